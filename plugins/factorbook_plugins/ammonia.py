"""Ammonia. Its rules and figures are data, in `factors/ammonia`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("ammonia", folder("ammonia"))
