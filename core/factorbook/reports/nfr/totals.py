"""One country's masked totals, by year and row of the NFR table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from factorbook.activity.summary import Log
from factorbook.emissions.line import Line
from factorbook.errors import InputError, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.inventory.run_state import RunState
from factorbook.model.sector import Sector
from factorbook.reports.nfr.layout import Column, row_for
from factorbook.reports.nfr.rows import lines_in_rows


class Total(NamedTuple):
    """The total of one pollutant in tonnes, or of one product. Without a figure it has a `key`."""

    emission: float | None
    key: str | None
    complete: bool
    # These three are described at CAVEAT_FLAGS.
    covers_less: bool
    moved_here: bool
    moved_away: bool


class RowTotals(NamedTuple):
    """All that one row of the table holds in one year."""

    year: int
    code: str
    sectors: list[Sector]
    # By pollutant, and for each product by its `activity_name`.
    totals: dict[str, Total]


def row_totals(state: RunState, country: str, columns: Mapping[str, Column]) -> list[RowTotals]:
    """Add up a country's emissions and activity, and mask them together as one table."""
    lines = _in_rows_with_entries(list(lines_in_rows(state, country, columns)))
    if not columns:
        raise InputError(
            "no pollutant that is asked for has a column in the NFR table. Ask for others."
        )
    if not lines:
        raise InputError(*dict.fromkeys(state.log.left_out))

    sector_ids: dict[tuple[int, str | None], set[str]] = defaultdict(set)
    for line in lines:
        sector_ids[line.case.year, line.category].add(line.case.sector)

    rows = []
    for (year, code), totals in _masked_totals(state.for_country(country), lines).items():
        sectors = [state.resolver.store.sector(name) for name in sorted(sector_ids[year, code])]
        rows.append(RowTotals(year, code, sectors, totals))

    _warn_of_incomplete_figures(rows, state.log)
    _warn_of_narrow_factors(rows, columns, state.log)
    return rows


def _in_rows_with_entries(lines: Sequence[Line]) -> list[Line]:
    """Drop the lines of a row that is only absent. Its NE could replace a team's own figures."""
    entered = {(line.case.year, line.category) for line in lines if not line.case.is_absent}
    return [line for line in lines if (line.case.year, line.category) in entered]


def _masked_totals(
    state: RunState, lines: Sequence[Line]
) -> dict[tuple[int, str], dict[str, Total]]:
    """Give the totals of each year and code."""
    disclosure = _for_the_table(state).with_lines(lines).disclosure
    frame = disclosure.totals(["category", "year", "pollutant"], flagged=True)

    totals: dict[tuple[int, str], dict[str, Total]] = defaultdict(dict)
    for record in frame.iter_rows(named=True):
        totals[record["year"], record["category"]][record["pollutant"]] = Total(
            emission=record["emission"],
            key=record["key"],
            complete=record["complete"],
            covers_less=record["covers_less"],
            moved_here=record["moved_here"],
            moved_away=record["moved_away"],
        )
    return totals


def _for_the_table(state: RunState) -> RunState:
    """Let hidden totals move to rows, and leave out the ranges, for which the table has no room."""
    moves = []
    for move in state.policy.moves:
        moves.append(move._replace(to=_destination_row(move.to, state.resolver.store)))
    return evolve(
        state,
        policy=state.policy._replace(moves=moves),
        uncertainty=state.uncertainty._replace(method=None),
    )


def _destination_row(destination: str, store: FactorStore) -> str:
    """Find the row for the destination of a move, which is a sector or an NFR code."""
    if destination in store.sector_ids():
        row = row_for(store.sector(destination).nfr)
    else:
        row = row_for(destination)
    if row is None:
        raise InputError(
            f'the project moves totals to "{destination}", which is no row of the NFR table. '
            "Name an NFR code."
        )
    return row


def _warn_of_incomplete_figures(rows: Sequence[RowTotals], log: Log) -> None:
    incomplete_years = defaultdict(list)
    for row in rows:
        for name, total in row.totals.items():
            if total.emission is not None and not total.complete:
                incomplete_years[row.code, name].append(str(row.year))

    for (code, name), years in incomplete_years.items():
        log.warnings.append(f"{code}, {name}: the figure is incomplete in {listing(years, 'and')}.")


def _warn_of_narrow_factors(
    rows: Sequence[RowTotals], columns: Mapping[str, Column], log: Log
) -> None:
    narrow_pollutants = defaultdict(list)
    for row in rows:
        for name, total in row.totals.items():
            if total.emission and total.covers_less and name in columns:
                narrow_pollutants[row.code].append(name)

    for code, names in narrow_pollutants.items():
        pollutants = listing(dict.fromkeys(names), "and")
        log.warnings.append(
            f"{code}: the factor for {pollutants} covers less than the whole source."
        )
