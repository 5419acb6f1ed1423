"""factorbook picks the emission factor that applies, says why, and applies it.

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from factorbook.errors import FactorbookError, InputError, PluginError
from factorbook.hooks.manager import PluginInfo
from factorbook.hooks.methods import Method, method
from factorbook.hooks.reading import Reader, Reading, Sheet
from factorbook.hooks.sector_folder import SectorFolder
from factorbook.hooks.specs import FactorProvider, hookimpl
from factorbook.model.factor import Factor, Reference, Scope
from factorbook.model.parameters import Parameter
from factorbook.model.places import find_country
from factorbook.model.qualifiers import Condition, Qualifier
from factorbook.model.recovery import Recovery
from factorbook.model.resolution import Candidate, Resolution
from factorbook.model.sector import Product, Ratio, Sector
from factorbook.model.source import Source
from factorbook.model.units import FactorUnit, unit_size
from factorbook.project.project import Project, open_project
from factorbook.project.settings import Setting
from factorbook.resolution.registry import Registry, open_registry
from factorbook.version import VERSION as __version__

if TYPE_CHECKING:
    from factorbook.activity.summary import Summary
    from factorbook.authoring.check.checking import Findings
    from factorbook.authoring.crt.importing import ImportedCountry, import_crt
    from factorbook.authoring.derive.deriving import Derived
    from factorbook.authoring.emep.importing import Imported, import_emep
    from factorbook.authoring.exporting import Exported
    from factorbook.authoring.scaffolds import init_project, new_plugin
    from factorbook.hooks.assessment import Assessment, Private, Section, Standard, Submission
    from factorbook.hooks.report_kind import ReportKind
    from factorbook.inventory.result import Result
    from factorbook.inventory.run import run
    from factorbook.model.activity import Activity
    from factorbook.project.overrides import Override
    from factorbook.project.publication import Consent, HiddenTotal, Publication, PublishedFile
    from factorbook.recalculation.diff import Difference, diff
    from factorbook.reports.reporting import Report
    from factorbook.resolution.factor_list import Factors

# Imported on first use: Polars alone takes longer to import than a question takes to answer.
_ON_DEMAND = {
    "Activity": "factorbook.model.activity",
    "Assessment": "factorbook.hooks.assessment",
    "Consent": "factorbook.project.publication",
    "Derived": "factorbook.authoring.derive.deriving",
    "Difference": "factorbook.recalculation.diff",
    "Exported": "factorbook.authoring.exporting",
    "Factors": "factorbook.resolution.factor_list",
    "Findings": "factorbook.authoring.check.checking",
    "HiddenTotal": "factorbook.project.publication",
    "Imported": "factorbook.authoring.emep.importing",
    "ImportedCountry": "factorbook.authoring.crt.importing",
    "Override": "factorbook.project.overrides",
    "Private": "factorbook.hooks.assessment",
    "Publication": "factorbook.project.publication",
    "PublishedFile": "factorbook.project.publication",
    "Report": "factorbook.reports.reporting",
    "ReportKind": "factorbook.hooks.report_kind",
    "Result": "factorbook.inventory.result",
    "Section": "factorbook.hooks.assessment",
    "Standard": "factorbook.hooks.assessment",
    "Submission": "factorbook.hooks.assessment",
    "Summary": "factorbook.activity.summary",
    "diff": "factorbook.recalculation.diff",
    "import_crt": "factorbook.authoring.crt.importing",
    "import_emep": "factorbook.authoring.emep.importing",
    "init_project": "factorbook.authoring.scaffolds",
    "new_plugin": "factorbook.authoring.scaffolds",
    "run": "factorbook.inventory.run",
}

__all__ = [
    "Activity",
    "Assessment",
    "Candidate",
    "Condition",
    "Consent",
    "Derived",
    "Difference",
    "Exported",
    "Factor",
    "FactorProvider",
    "FactorUnit",
    "FactorbookError",
    "Factors",
    "Findings",
    "HiddenTotal",
    "Imported",
    "ImportedCountry",
    "InputError",
    "Method",
    "Override",
    "Parameter",
    "PluginError",
    "PluginInfo",
    "Private",
    "Product",
    "Project",
    "Publication",
    "PublishedFile",
    "Qualifier",
    "Ratio",
    "Reader",
    "Reading",
    "Recovery",
    "Reference",
    "Registry",
    "Report",
    "ReportKind",
    "Resolution",
    "Result",
    "Scope",
    "Section",
    "Sector",
    "SectorFolder",
    "Setting",
    "Sheet",
    "Source",
    "Standard",
    "Submission",
    "Summary",
    "__version__",
    "diff",
    "find_country",
    "hookimpl",
    "import_crt",
    "import_emep",
    "init_project",
    "method",
    "new_plugin",
    "open_project",
    "open_registry",
    "run",
    "unit_size",
]


def __dir__() -> list[str]:
    """Offer the public names, and none of the subpackages, when a user presses Tab."""
    return [
        *__all__,
        *[name for name in globals() if name.startswith("__") and name not in __all__],
    ]


# A type checker that saw this function would accept every misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'factorbook' has no attribute '{name}'")
        module = import_module(_ON_DEMAND[name])
        return getattr(module, name)
