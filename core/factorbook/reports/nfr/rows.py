"""Which row of the NFR table each emission goes to."""

from collections.abc import Iterator, Mapping

from factorbook.activity.cases import Case
from factorbook.activity.summary import Log
from factorbook.emissions.line import Line
from factorbook.emissions.lines import activity_line, answer_for
from factorbook.emissions.sharing import shared_lines
from factorbook.inventory.run_state import RunState
from factorbook.model.boundaries import FUEL, SIDES, side_of_parts, side_of_undivided
from factorbook.model.sector import Sector
from factorbook.reports.nfr.layout import Column, rows_of
from factorbook.resolution.answers import Answer, missing
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.rules.division import Division, divides, in_ratio
from factorbook.resolution.rules.elements import as_gas

_ELSEWHERE = Answer("answered", key="IE")


def lines_in_rows(state: RunState, country: str, columns: Mapping[str, Column]) -> Iterator[Line]:
    """Yield a country's emissions and activity, each with the code of its row as its category.

    `columns` has the column of each pollutant to give.
    """
    resolver = state.resolver
    cases = list(_cases_with_rows(state, country))

    def emission_lines(number: int, case: Case, pollutant: str, resolver: Resolver) -> list[Line]:
        answer = answer_for(case, pollutant, resolver)
        if answer is None:
            return []
        line = Line(number, case, pollutant, answer)
        return _in_rows(_fitted_to_column(line, columns[pollutant], state.log), resolver)

    wanted = {case.sector: list(columns) for _, case in cases}
    yield from shared_lines(cases, wanted, resolver, emission_lines)

    for number, case in cases:
        if not case.is_reported:
            rows = rows_of(resolver.store.sector(case.sector))
            activity = activity_line(number, case, resolver)
            yield activity._replace(category=rows.own)
            if rows.combustion:
                yield activity._replace(category=rows.combustion)


def _cases_with_rows(state: RunState, country: str) -> Iterator[tuple[int, Case]]:
    for number, case in enumerate(state.cases):
        if case.country != country or case.is_recovery:
            continue
        if rows_of(state.resolver.store.sector(case.sector)).own:
            yield number, case
        else:
            state.log.left_out.append(
                f"{case.sector}: it has no row in the NFR table. "
                "Give its declaration an `nfr` code."
            )


def _fitted_to_column(line: Line, column: Column, log: Log) -> Line:
    """Drop the line's basis, which the column states. A figure on another basis becomes a gap."""
    answer = as_gas(line.answer, line.pollutant)
    basis = answer.basis or ""
    fits = basis.casefold() in map(str.casefold, column.bases)
    if answer.value is None or fits:
        return line.with_answer(answer._replace(basis=None))

    has = basis or "a plain mass"
    needs = column.bases[0] or "a plain mass"
    reason = (
        f"{line.case.sector} {line.pollutant} is {has}, and its column is {needs}, "
        "so it is not entered"
    )
    log.left_out.append(reason)
    return line.with_answer(missing(reason))


def _in_rows(line: Line, resolver: Resolver) -> list[Line]:
    """Put a line in its row, or its part from fuel in one row and the rest in the other."""
    sector = resolver.store.sector(line.case.sector)
    rows = rows_of(sector)
    if rows.combustion is None:
        if line.answer.boundary == FUEL:
            # The sector has no row for its fuel, which stands among other industries'.
            return []
        return [line._replace(category=rows.own)]

    side = side_of_parts(sector, dict(line.case.qualifiers))
    if side:
        return [line._replace(category=rows.combustion if side == FUEL else rows.own)]

    division = _division(line, sector, resolver)
    return [
        line.with_answer(division.fuel)._replace(category=rows.combustion),
        line.with_answer(division.process)._replace(category=rows.own),
    ]


def _division(line: Line, sector: Sector, resolver: Resolver) -> Division:
    """Divide an emission as its factors divide. If they do not, one row has it and the other IE."""
    answer = line.answer
    case = line.case
    side = case.boundary if case.is_reported else answer.boundary
    if side in SIDES:
        return _on_side(answer, side, _rest_of_side(line, sector, side))
    if answer.value is None:
        return Division(process=answer, fuel=answer)

    if case.is_reported:
        # A reported figure is divided as the estimate that it replaces would be.
        case = case.as_activity(sector.products[0])
    fuel_part = sector.reporting.get("combustion_part", {})
    fuel_qualifiers = tuple(sorted([*case.qualifiers, *fuel_part.items()]))
    whole = answer_for(case, line.pollutant, resolver)
    fuel = answer_for(case._replace(qualifiers=fuel_qualifiers), line.pollutant, resolver)
    if fuel_part and whole and fuel and divides(fuel, whole):
        return in_ratio(answer, whole, fuel, sector.id)
    return _on_side(answer, side_of_undivided(sector, line.pollutant), _ELSEWHERE)


def _rest_of_side(line: Line, sector: Sector, side: str) -> Answer:
    """Say what stands in the other row, for a figure of the process or the fuel alone."""
    case = line.case
    has_complement = case.has_complement or any(
        name == line.pollutant for name, _ in case.replaced_sides
    )
    takes_all = case.is_reported and side == side_of_undivided(sector, line.pollutant)
    if has_complement or takes_all:
        return _ELSEWHERE
    return missing(f"the figure covers the {side} only")


def _on_side(answer: Answer, side: str, other: Answer) -> Division:
    if side == FUEL:
        return Division(process=other, fuel=answer)
    return Division(process=answer, fuel=other)
