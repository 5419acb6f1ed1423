"""Soda ash. Its rules and figures are data, in `factors/soda-ash`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("soda-ash", folder("soda-ash"))
