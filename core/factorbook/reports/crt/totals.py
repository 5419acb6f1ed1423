"""One country's masked totals, by year and row of the table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from factorbook.activity.cases import Case
from factorbook.emissions.line import Line
from factorbook.emissions.lines import activity_line, recovery_line
from factorbook.emissions.recovery import is_netted
from factorbook.errors import InputError
from factorbook.inventory.run_state import RunState
from factorbook.model.recovery import RECOVERED_GAS
from factorbook.model.sector import Sector
from factorbook.resolution.answers import missing
from factorbook.resolution.rules.elements import as_gas
from factorbook.tables.crt.layout import Category, category_of, layout

# The names that these two totals have in place of a pollutant. Only a row with recovery has them.
RECOVERY = "recovery of CO2"
GROSS = "gross CO2"


class Total(NamedTuple):
    """The total of one gas or one product, in tonnes. Without a figure it has a `key`."""

    emission: float | None
    key: str | None
    complete: bool
    # These two are described at CAVEAT_FLAGS.
    moved_here: bool
    moved_away: bool


class RowTotals(NamedTuple):
    """All that one row of the table holds in one year."""

    year: int
    category: Category
    sectors: list[Sector]
    # By gas, and for each product by its `activity_name`.
    totals: dict[str, Total]
    # What the totals are made of. Its figures are not masked.
    lines: list[Line]


def row_totals(state: RunState, country: str) -> list[RowTotals]:
    """Add up a country's activity and emissions, and mask them together as one table.

    Any two of the gross emission, the net one and the recovery give the third, so all are in it.
    """
    emissions = list(_emission_lines(state, country))
    lines = [
        *emissions,
        *_activity_lines(state, country),
        *_recovery_lines(state, country, emissions),
    ]
    years = {line.case.year for line in lines if not line.case.is_absent}
    lines = [line for line in lines if line.case.year in years]
    if not lines:
        raise InputError(
            f"nothing of {country} belongs in table {layout().name}.",
            *dict.fromkeys(state.log.left_out),
        )
    # A gas that has no cell is no gap.
    state.summarise_only(emissions)

    lines_by_row = defaultdict(list)
    for line in lines:
        lines_by_row[line.case.year, line.category].append(line)

    rows = []
    for (year, code), totals in _masked_totals(state.for_country(country), lines).items():
        category = category_of(code)
        assert category
        own = lines_by_row[year, code]
        sector_ids = sorted({line.case.sector for line in own})
        sectors = [state.resolver.store.sector(sector_id) for sector_id in sector_ids]
        rows.append(RowTotals(year, category, sectors, totals, own))
    return rows


def _emission_lines(state: RunState, country: str) -> Iterator[Line]:
    for line in state.emissions.lines:
        if line.case.country != country or line.pollutant not in layout().gases:
            continue
        category = _row_of_case(line.case, state)
        if category is None:
            continue

        if line.pollutant in category.gases:
            yield _as_plain_mass(line, state)._replace(category=category.code)
        elif line.answer.value and not line.case.is_recovery:
            state.log.left_out.append(
                f"{line.case.sector} {line.pollutant}: {category.code} has no cell for that gas"
            )


def _activity_lines(state: RunState, country: str) -> Iterator[Line]:
    for number, case in enumerate(state.cases):
        if case.country != country or case.is_reported or case.is_recovery:
            continue
        category = _row_of_case(case, state)
        if category:
            yield activity_line(number, case, state.resolver)._replace(category=category.code)


def _recovery_lines(state: RunState, country: str, emissions: Sequence[Line]) -> Iterator[Line]:
    """Give the recovery, and the gross emission, of each row that has recovery."""
    rows = set()
    for number, case in enumerate(state.cases):
        if case.country != country or not case.is_recovery:
            continue
        category = _row_of_case(case, state)
        if category is None or RECOVERED_GAS not in category.gases:
            continue
        rows.add((case.year, category.code))
        line = recovery_line(number, case, RECOVERY, state.resolver)
        line = line._replace(category=category.code)
        yield line
        if is_netted(case, RECOVERED_GAS):
            yield line.with_answer(line.answer.times(-1))._replace(pollutant=GROSS)

    for line in emissions:
        is_gross = line.pollutant == RECOVERED_GAS and not line.case.is_recovery
        if is_gross and (line.case.year, line.category) in rows:
            yield line._replace(pollutant=GROSS)


def _row_of_case(case: Case, state: RunState) -> Category | None:
    category = _row_for(state.resolver.store.sector(case.sector).nfr)
    if category is None:
        state.log.left_out.append(
            f"{case.sector}: it has no row in table {layout().name}. "
            "If it belongs in one, give its declaration that code as `nfr`."
        )
    return category


def _row_for(code: str | None) -> Category | None:
    """Find a code's own row, or else the row "Other" that it lies under."""
    own = category_of(code)
    if own:
        return own if own.gases else None
    for category in layout().categories:
        if category.is_other and category.gases and category.holds(code or ""):
            return category
    return None


def _as_plain_mass(line: Line, state: RunState) -> Line:
    """The table has masses of the gases. A figure on another basis becomes a gap."""
    answer = as_gas(line.answer, line.pollutant)
    if answer.value is None or not answer.basis:
        return line.with_answer(answer._replace(basis=None))
    reason = f"{line.case.sector} {line.pollutant} is {answer.basis}, so it is not entered"
    state.log.left_out.append(reason)
    return line.with_answer(missing(reason))


def _masked_totals(
    state: RunState, lines: Sequence[Line]
) -> dict[tuple[int, str], dict[str, Total]]:
    disclosure = _for_the_table(state).with_lines(lines).disclosure
    frame = disclosure.totals(["category", "year", "pollutant"], flagged=True)

    totals: dict[tuple[int, str], dict[str, Total]] = defaultdict(dict)
    for record in frame.iter_rows(named=True):
        total = Total(*[record[field] for field in Total._fields])
        totals[record["year"], record["category"]][record["pollutant"]] = total
    return totals


def _for_the_table(state: RunState) -> RunState:
    """Let hidden totals move to rows, and leave out the ranges, for which the table has no room."""
    store = state.resolver.store
    moves = []
    for move in state.policy.moves:
        code = store.sector(move.to).nfr if move.to in store.sector_ids() else move.to
        destination = _row_for(code)
        if destination:
            moves.append(move._replace(to=destination.code))
        else:
            state.log.remark(f'"{move.to}" is no row of the table, so nothing moves to it')
    return evolve(
        state,
        policy=state.policy._replace(moves=moves),
        uncertainty=state.uncertainty._replace(method=None),
    )
