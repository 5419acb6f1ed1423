"""A run beside an earlier result, for the chapter."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from attrs import evolve

from factorbook.emissions.totals import columns_to_total_by
from factorbook.inventory.result import Result, state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.formatting import MassUnit
from factorbook.recalculation.causes import CAUSES, compare, total_changes
from factorbook.recalculation.earlier_results import comparable_of_run, read_result
from factorbook.reports.html.rendering import mass_unit

_DIMENSIONS = ("sector", "country", "plant", "year", "month", "product")


class Recalculation(NamedTuple):
    """The change in one total. Masses are in tonnes, and None where they are hidden."""

    pollutant: str
    basis: str | None
    # It is None if the earlier result does not go by year.
    year: int | None
    # The unit in which to show the masses. All years of a pollutant share it.
    unit: MassUnit
    old: float | None
    new: float | None
    change: float | None
    percent: float | None
    # Each cause, with the change that is due to it.
    causes: dict[str, float]
    # What either side lacks, or covers differently.
    notes: str | None


def recalculations(
    path: Path, result: Result, country: str | None
) -> dict[str | None, list[Recalculation]]:
    """Give each sector's totals that differ from the earlier result at `path`, or are hidden.

    They are all under None if the earlier result does not go by sector.
    """
    state = state_of(result)
    state.input_paths.append(path)
    old = read_result(path, state.resolver.store)
    new = _in_form_of(old, state)

    # What this run was not asked for has not been removed.
    for name, values in _selection(result, country).items():
        if values and name in old:
            old = old.filter(pl.col(name).is_in(values))
            new = new.filter(pl.col(name).is_in(values))

    changes = compare(old, new, reveal=state.emissions.reveal)
    by = [name for name in ("sector", "pollutant", "year") if name in changes]

    totals = total_changes(changes, by).to_dicts()
    masses: dict[object, list[float | None]] = defaultdict(list)
    for total in totals:
        masses[total.get("sector"), total["pollutant"]] += [total["old"], total["new"]]

    by_sector = defaultdict(list)
    for total in totals:
        unit = mass_unit(masses[total.get("sector"), total["pollutant"]])
        recalculation = _recalculation(total, unit)
        if recalculation.causes or not total["is_all_shown"]:
            by_sector[total.get("sector")].append(recalculation)
    return dict(by_sector)


def _in_form_of(old: pl.DataFrame, state: RunState) -> pl.DataFrame:
    """Give this run as rows if the earlier result has rows, or else as the same kind of totals."""
    has_rows = "amount" in old and old["factor_id"].is_not_null().any()
    if has_rows:
        frame = state.disclosure.rows(marked=True)
    else:
        shared = [name for name in (*_DIMENSIONS, *state.emissions.qualifiers) if name in old]
        by = columns_to_total_by(shared, state.emissions)
        # The page shows none of these totals that holds a confidential figure.
        frame = evolve(state, review=None).disclosure.totals(by, marked=True).lazy()
    return comparable_of_run(frame, state.emissions)


def _selection(result: Result, country: str | None) -> dict[str, list[Any]]:
    """Give the values that the user asked for, in each column where there was a choice."""
    options = result.provenance["options"]
    selection = {}
    if country:
        selection["country"] = [country]
    if options["years"]:
        selection["year"] = options["years"]
    if options["pollutants"]:
        answers = state_of(result).emissions.answers
        selection["pollutant"] = answers["pollutant"].unique().to_list()
    return selection


def _recalculation(total: Mapping[str, Any], unit: MassUnit) -> Recalculation:
    causes = {}
    for cause in CAUSES:
        change = total[f"from_{cause}"]
        if change:
            causes[cause] = change

    return Recalculation(
        pollutant=total["pollutant"],
        basis=total.get("basis"),
        year=total.get("year"),
        unit=unit,
        old=total["old"],
        new=total["new"],
        change=total["change"],
        percent=total["percent"],
        causes=causes,
        notes=total["notes"],
    )
