"""Titanium dioxide. Its rules and figures are data, in `factors/titanium-dioxide`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("titanium-dioxide", folder("titanium-dioxide"))
