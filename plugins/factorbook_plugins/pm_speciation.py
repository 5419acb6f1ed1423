"""PM speciation. Its rules and figures are data, in `factors/pm-speciation`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("pm-speciation", folder("pm-speciation"))
