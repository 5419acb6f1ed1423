"""The chapter's totals. They are masked together, as one table, so that none gives another away."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from factorbook.emissions.comparability import compared, compared_with_previous
from factorbook.emissions.line import Line
from factorbook.emissions.lines import activity_line
from factorbook.inventory.run_state import RunState
from factorbook.model.boundaries import FUEL
from factorbook.model.factor import LEVELS
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.reports.html.explanations import Explanation, explanations

# The per cent of a total that rests on each of the LEVELS, or "C" where that is hidden.
Shares = tuple[float | str, ...]

# A row of `DisclosureFilter.totals`.
_Record = Mapping[str, Any]


class Total(NamedTuple):
    """One sector's total of a pollutant in one year, in tonnes, or its total of a product."""

    # The id of its explanation in the page.
    id: str
    sector: str
    year: int
    # For a product, this is its `activity_name`.
    pollutant: str
    basis: str | None
    emission: float | None
    key: str | None
    low: float | None
    high: float | None
    # The fractions of the total for which no uncertainty is stated.
    activity_unstated: float | None
    factor_unstated: float | None
    complete: bool
    confidence: str | None
    notes: str | None
    moved_away: bool
    moved_here: bool
    # All its figures are of the process, or all are of the fuel.
    is_process: bool
    is_fuel: bool
    # A factor in it covers less than its source, or recovery is taken off.
    is_reduced: bool
    # Why it cannot be compared with the total before it, if it cannot.
    break_before: str | None
    # There are none if the total is zero or has no figure.
    shares: Shares
    explanations: list[Explanation]

    @property
    def has_figure(self) -> bool:
        """Whether it has one, shown or hidden."""
        return self.emission is not None or self.key == CONFIDENTIAL


class MaskedTable(NamedTuple):
    """The totals by sector, year and pollutant, each whole and by level."""

    frame: pl.DataFrame
    # The lines that were added up, and the run with just these.
    emissions: Sequence[Line]
    activity: Sequence[Line]
    state: RunState


def masked_table(state: RunState, country: str | None) -> MaskedTable:
    """Add up and mask the emissions and the activity of one country, or of all if none is named."""
    emissions = []
    for line in state.emissions.lines:
        if not line.silent and country in (None, line.case.country):
            emissions.append(line)
    activity = []
    for number, case in enumerate(state.cases):
        if not case.is_reported and country in (None, case.country):
            activity.append(activity_line(number, case, state.resolver))
    if not emissions:
        return MaskedTable(pl.DataFrame(), emissions, activity, state)

    state = state.for_country(country).with_lines([*emissions, *activity], state.emissions.unshown)
    state = state.on_common_bases(["sector"])
    frame = state.disclosure.totals(["sector", "year", "pollutant"], split="level", flagged=True)
    return MaskedTable(frame, emissions, activity, state)


def chapter_totals(table: MaskedTable) -> list[Total]:
    """Give each total of the table with its shares by level, and explain those of emissions."""
    frame = _with_breaks(table.frame, table.state)
    explained = explanations(table.state, line_count=len(table.emissions))

    wholes = []
    levels_of_whole: dict[tuple[object, ...], dict[str | None, _Record]] = defaultdict(dict)
    for record in frame.to_dicts():
        if record["total_over"]:
            wholes.append(record)
        else:
            levels_of_whole[_identity(record)][record["level"]] = record

    totals = []
    for number, record in enumerate(wholes):
        shares = _shares(record["emission"], levels_of_whole[_identity(record)])
        sources = explained.get((record["sector"], record["year"], record["pollutant"]), [])
        totals.append(_total(f"why-{number}", record, shares, sources))
    return totals


def comparable_totals(table: MaskedTable, first: int, last: int) -> set[tuple[object, ...]]:
    """Give the sector, pollutant and basis of the totals that have a trend between these years."""
    by = ["sector", "pollutant"]
    wholes = table.frame.filter(pl.col("total_over").is_not_null())
    pairs = compared(wholes, table.state.emissions, by, first, last)
    return set(pairs.filter(pl.col("break").is_null()).select(*by, "basis").rows())


def _with_breaks(frame: pl.DataFrame, state: RunState) -> pl.DataFrame:
    """Add `break`, which says why a total cannot be compared with the one before it."""
    by = ["sector", "pollutant"]
    wholes = frame.filter(pl.col("total_over").is_not_null())
    pairs = compared_with_previous(wholes, state.emissions, by)
    breaks = pairs.select(*by, "basis", "break", year="year_to")
    on = [*by, "basis", "year"]
    return frame.join(breaks, on=on, how="left", nulls_equal=True, maintain_order="left")


def _identity(record: _Record) -> tuple[object, ...]:
    """Give what a whole total has in common with its totals by level."""
    return record["sector"], record["year"], record["pollutant"], record["basis"]


def _shares(whole: float | None, by_level: Mapping[str | None, _Record]) -> Shares:
    """Recovery has no level, so the shares are of the emission before it is taken off."""
    recovery = by_level.get(None)
    if whole is not None and recovery and recovery["is_net"]:
        if recovery["key"] == CONFIDENTIAL:
            return (CONFIDENTIAL,) * len(LEVELS)
        whole -= recovery["emission"] or 0
    if not whole:
        return ()

    shares: list[float | str] = []
    for level in LEVELS:
        record = by_level.get(level)
        if record is None:
            shares.append(0.0)
        elif record["key"] == CONFIDENTIAL:
            shares.append(CONFIDENTIAL)
        else:
            shares.append(round((record["emission"] or 0) / whole * 100, 1))
    return tuple(shares)


def _total(page_id: str, record: _Record, shares: Shares, sources: list[Explanation]) -> Total:
    boundaries = {source.boundary for source in sources if source.level and source.complete}
    return Total(
        id=page_id,
        sector=record["sector"],
        year=record["year"],
        pollutant=record["pollutant"],
        basis=record["basis"],
        emission=record["emission"],
        key=record["key"],
        # A run without uncertainty lacks these four columns.
        low=record.get("low"),
        high=record.get("high"),
        activity_unstated=record.get("activity_unstated"),
        factor_unstated=record.get("factor_unstated"),
        complete=record["complete"],
        confidence=record["confidence"],
        notes=record["notes"],
        moved_away=record["moved_away"],
        moved_here=record["moved_here"],
        is_process=boundaries == {"process"},
        is_fuel=boundaries == {FUEL},
        is_reduced=record["covers_less"] or record["is_net"],
        break_before=record["break"],
        shares=shares,
        explanations=sources,
    )
