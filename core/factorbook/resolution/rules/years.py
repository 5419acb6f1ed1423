"""Factors for years that a set does not state: interpolated between two, or held after one."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.units import tidy
from factorbook.resolution.notes import Note
from factorbook.resolution.rules.ranking import highest


class FactorForYear(NamedTuple):
    """A factor that applies in the year asked for, and the stated factors that it was made from."""

    factor: Factor
    made_from: tuple[Factor, ...]
    note: Note | None = None


def in_year(factors: Sequence[Factor], year: int | None) -> list[FactorForYear]:
    """Find or make the factors that apply in a year. With no year, all of them do."""
    if year is None:
        return [FactorForYear(factor, (factor,)) for factor in factors]

    found = []
    all_series = defaultdict(list)
    for factor in factors:
        if factor.scope.has_year(year):
            found.append(FactorForYear(factor, (factor,)))
        if factor.scope.is_dated:
            all_series[series_of(factor)].append(factor)

    for series in all_series.values():
        if not any(factor.scope.has_year(year) for factor in series):
            found += _across_gap(series, year)
    return found


def series_of(factor: Factor) -> Hashable:
    """Give a key that is equal for the factors of one set that differ only in years and figures."""
    return (
        factor.home_set,
        factor.level,
        factor.scope._replace(from_year=None, to_year=None),
        factor.pollutant,
        factor.unit.per,
        factor.basis,
        factor.boundary or PROCESS_AND_FUEL,
        factor.parts,
        factor.codes,
        factor.tags,
    )


def _across_gap(series: list[Factor], year: int) -> Iterator[FactorForYear]:
    """Interpolate or hold. Each of two equal neighbours gives a result, so their tie is seen."""
    afterwards = _nearest_after(series, year)
    for before in _nearest_before(series, year):
        partners = [after for after in afterwards if _interpolates(before, after)]
        for after in partners:
            yield _interpolated(before, after, year)
        if before.hold and not partners:
            note = Note(f"held at its value for {before.scope.last_year}", assumed=True)
            yield FactorForYear(before, (before,), note)


def _nearest_before(series: list[Factor], year: int) -> list[Factor]:
    earlier = [factor for factor in series if factor.scope.last_year < year]
    return highest(earlier, lambda factor: factor.scope.last_year)


def _nearest_after(series: list[Factor], year: int) -> list[Factor]:
    later = [factor for factor in series if factor.scope.first_year > year]
    return highest(later, lambda factor: -factor.scope.first_year)


def _interpolates(before: Factor, after: Factor) -> bool:
    has_figures = before.value is not None and after.value is not None
    return has_figures and before.interpolate and after.interpolate


def _interpolated(before: Factor, after: Factor, year: int) -> FactorForYear:
    start = before.scope.last_year
    end = after.scope.first_year
    weight = (year - start) / (end - start)
    to_earlier_unit = after.unit.scale / before.unit.scale

    def between(earlier: float | None, later: float | None) -> float | None:
        if earlier is None or later is None:
            return None
        return tidy(earlier + (later * to_earlier_unit - earlier) * weight)

    factor = evolve(
        before,
        id=f"{before.id}..{end}",
        value=between(before.value, after.value),
        low=between(before.low, after.low),
        high=between(before.high, after.high),
        scope=before.scope._replace(from_year=year, to_year=year),
        confidential=before.confidential or after.confidential,
        neighbour=after.origin,
        upper_bound=before.upper_bound or after.upper_bound,
    )
    note = Note(f"interpolated between {start} and {end}", assumed=True)
    return FactorForYear(factor, (before, after), note)
