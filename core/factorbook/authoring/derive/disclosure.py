"""Whether a sum over plants would give away a confidential plant's figure."""

from collections.abc import Callable, Iterable

import polars as pl

from factorbook.authoring.derive.loads import Load
from factorbook.confidentiality.primary_suppression import apply_rule
from factorbook.model.disclosure_rule import DisclosureRule

_CONTRIBUTIONS = pl.Schema({"cell": pl.Int8, "owner": pl.String, "value": pl.Float64})


def sum_is_confidential(
    loads: Iterable[Load], figure: Callable[[Load], float | None], rule: DisclosureRule
) -> bool:
    """Tell whether the sum of one figure of these plants fails the rule for totals."""
    rows = []
    for load in loads:
        if load.confidential:
            rows.append({"cell": 0, "owner": load.contributor, "value": figure(load) or 0.0})

    contributions = pl.DataFrame(rows, _CONTRIBUTIONS)
    return bool(apply_rule(contributions, ["cell"], rule)["fails"].any())
