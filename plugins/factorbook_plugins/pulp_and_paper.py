"""Pulp and paper. Its rules and figures are data, in `factors/pulp-and-paper`."""

from factorbook import SectorFolder
from factorbook_plugins.packaged import folder

plugin = SectorFolder("pulp-and-paper", folder("pulp-and-paper"))
