"""Naming the parameters that a table gives, and that no figure of their source rests on."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from factorbook.activity.cases import Case
from factorbook.activity.columns import SOURCE_NAME, SOURCE_YEAR
from factorbook.activity.summary import Log
from factorbook.emissions.line import Line
from factorbook.errors import listing
from factorbook.resolution.rules.parameters import GIVEN, why_unused

_MOST_SOURCES = 3


def warn_of_unused_parameters(
    rows: pl.DataFrame, cases: Sequence[Case], lines: Sequence[Line], log: Log
) -> None:
    """Warn once for each parameter and reason. One that another product's row uses is used."""
    cases_giving = defaultdict(set)
    for number, case in enumerate(cases):
        for given in case.given:
            if case.key is None:
                cases_giving[given.name].add(number)

    for name, giving in sorted(cases_giving.items()):
        using, reasons = _outcomes(name, lines)
        idle = rows.filter(pl.col("case").is_in(sorted(giving - using)))
        if idle.is_empty():
            continue
        used = rows.filter(pl.col("case").is_in(sorted(using))).select(SOURCE_YEAR)
        idle = idle.join(used, on=SOURCE_YEAR, how="anti", nulls_equal=True)

        sources = defaultdict(set)
        for number, source in idle.select("case", SOURCE_NAME).unique().iter_rows():
            sources[reasons.get(number) or _why_never_asked(cases[number])].add(source)
        for reason, names in sorted(sources.items()):
            named = listing([f"({source})" for source in sorted(names)], "and", _MOST_SOURCES)
            log.warnings.append(f"{name} is not used for {named}: {reason}")


def _outcomes(name: str, lines: Sequence[Line]) -> tuple[set[int], dict[int, str]]:
    """Give the cases that rest on their given value, and why it lost in others."""
    factor_id = f"{GIVEN}:{name}"
    using = set()
    reasons = {}
    for line in lines:
        if not line.case.given:
            continue
        for candidate in line.shape.candidates:
            if candidate.factor.id == factor_id and candidate.outcome == "chosen":
                using.add(line.case_number)
            elif candidate.factor.id == factor_id:
                reasons[line.case_number] = why_unused(candidate)
    return using, reasons


def _why_never_asked(case: Case) -> str:
    if case.is_recovery:
        return "it has no effect in a row of recovery"
    if case.replaced or case.replaced_sides:
        return "a report stands in place of the estimate"
    return f"no method for the pollutants of this run needs it for an amount of {case.product}"
