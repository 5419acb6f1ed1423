"""Methanol. Its rules and figures are data, in `factors/methanol`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("methanol", folder("methanol"))
