"""The opening of the chapter: each sector's latest totals and their change.

It is made from the sections' masked totals alone, so it tells nothing that they do not.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.reports.html.sections import SectorSection, Series
from factorbook.reports.html.totals import MaskedTable, Total, comparable_totals

# A change in per cent, or what stands in its place.
Change = float | str


class Latest(NamedTuple):
    """One pollutant's total in a sector's latest year."""

    series: Series
    total: Total
    since_previous: Change
    since_first: Change


class Overview(NamedTuple):
    """One sector's latest totals. `main` has the largest, and `further` the others."""

    section: SectorSection
    year: int
    # Each is None if the sector has no such other year.
    previous_year: int | None
    first_year: int | None
    main: list[Latest]
    further: list[Latest]


# Gives the totals that can be compared between two years.
_Comparable = Callable[[int, int], set[tuple[object, ...]]]


def overviews(sections: Sequence[SectorSection], table: MaskedTable) -> list[Overview]:
    """Describe the latest year of each sector that has a figure."""
    comparable = cache(partial(comparable_totals, table))
    return list(filter(None, [_overview(section, comparable) for section in sections]))


def _overview(section: SectorSection, comparable: _Comparable) -> Overview | None:
    years: set[int] = set()
    for series in section.emissions:
        years.update(year for year, total in series.totals.items() if total.has_figure)
    if not years:
        return None

    *earlier, year = sorted(years)
    previous_year = earlier[-1] if earlier else None
    first_year = earlier[0] if len(earlier) > 1 else None

    main = []
    further = []
    for series in section.emissions:
        if year not in series.totals:
            continue
        changes = [
            _change(series, start, year, comparable) for start in (previous_year, first_year)
        ]
        latest = Latest(series, series.totals[year], *changes)
        if series.name in section.main_pollutants:
            main.append(latest)
        else:
            further.append(latest)
    return Overview(section, year, previous_year, first_year, main, further)


def _change(series: Series, start: int | None, end: int, comparable: _Comparable) -> Change:
    if start not in series.totals:
        return ""
    before, after = series.totals[start], series.totals[end]
    if CONFIDENTIAL in (before.key, after.key):
        return CONFIDENTIAL
    if not before.emission or after.emission is None:
        return "–"
    if (after.sector, after.pollutant, after.basis) not in comparable(start, end):
        return "break"
    return (after.emission / before.emission - 1) * 100
