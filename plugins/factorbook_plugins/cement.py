"""Cement. Its rules and figures are data, in `factors/cement`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("cement", folder("cement"))
