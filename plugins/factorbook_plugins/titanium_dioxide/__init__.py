"""Titanium dioxide: its factors, in `factors/titanium-dioxide`, and its green-design standard."""

from typing import TYPE_CHECKING

from factorbook import SectorFolder, hookimpl
from factorbook_plugins.packaged import folder

if TYPE_CHECKING:
    from factorbook import Standard


class _TitaniumDioxide(SectorFolder):
    @hookimpl
    def factorbook_standards(self) -> list["Standard"]:
        from factorbook_plugins.titanium_dioxide.green_design import GreenDesign

        return [GreenDesign()]


plugin = _TitaniumDioxide("titanium-dioxide", folder("titanium-dioxide"))
