"""What needs a reviewer's attention in a sector. It is made from the masked totals alone."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from factorbook.emissions.other_countries import Implied, OtherCountries, Outlier
from factorbook.errors import listing
from factorbook.model.formatting import format_change, format_number
from factorbook.model.notation_keys import NOT_ESTIMATED
from factorbook.reports.html.rendering import spans
from factorbook.reports.html.sections import SectorSection, Series
from factorbook.reports.html.totals import Total

# An implied factor that changes by this many per cent from one year to the next has jumped.
JUMP = 25
# The gravest first.
KINDS = ("Outlier", "Break", "Gap", "Jump")
_MOST_NAMED = 8


class Finding(NamedTuple):
    """One thing to look at. Its `kind` is one of KINDS."""

    kind: str
    sector: str
    years: str
    text: str


def findings(
    section: SectorSection,
    others: OtherCountries | None,
    countries: Collection[str],
    years: Collection[int],
) -> list[Finding]:
    """List the outlying factors, the breaks, the gaps and the jumps of one sector.

    `countries` and `years` are those of the whole chapter.
    """
    outliers = _outliers(section, others, countries) if others else []
    return [*outliers, *_breaks(section), *_gaps(section, years), *_jumps(section)]


def _outliers(
    section: SectorSection, others: OtherCountries, countries: Collection[str]
) -> Iterator[Finding]:
    for series in section.emissions:
        rates: dict[Outlier, dict[int, float]] = defaultdict(dict)
        for product in section.activity:
            for year, rate in _implied_factors(series, product).items():
                total = series.totals[year]
                implied = _as_implied(total, rate, product.name)
                outlier = None if total.is_fuel else others.outlier(implied, countries)
                if outlier:
                    rates[outlier][year] = rate

        for outlier, by_year in rates.items():
            latest = format_number(by_year[max(by_year)] / outlier.unit.scale, 3)
            text = (
                f"The implied factor of {series.name} lies {outlier.side} {outlier.others}. "
                f"In {max(by_year)} it is {latest}."
            )
            yield Finding("Outlier", section.title, spans(by_year), text)


def _as_implied(total: Total, rate: float, product: str) -> Implied:
    return Implied(rate, total.pollutant, product, total.basis, total.is_process, total.is_reduced)


def _breaks(section: SectorSection) -> Iterator[Finding]:
    """A year beside an incomplete one cannot be compared either, but that is a gap."""
    pollutants = defaultdict(list)
    for series in section.emissions:
        previous = None
        for year, total in sorted(series.totals.items()):
            if total.break_before and total.complete and previous and previous.complete:
                pollutants[year, total.break_before].append(series.name)
            previous = total

    for (year, reason), names in sorted(pollutants.items()):
        text = f"{_named(names)} cannot be compared with the year before: {reason}."
        yield Finding("Break", section.title, str(year), text)


def _gaps(section: SectorSection, chapter_years: Collection[int]) -> Iterator[Finding]:
    """A pollutant that has no figure in any year has no series, and so no gap."""
    all_years = _expected_years(section.years[0], chapter_years)
    pollutants = defaultdict(list)
    for series in section.emissions:
        if not any(total.has_figure for total in series.totals.values()):
            continue
        years = defaultdict(list)
        for year in all_years:
            total = series.totals.get(year)
            if total is None or total.key == NOT_ESTIMATED:
                years["There is no figure for {}."].append(year)
            elif not total.complete:
                years["The total is incomplete for {}."].append(year)
        for wording, when in years.items():
            pollutants[spans(when), wording].append(series.name)

    for (when_in_words, wording), names in pollutants.items():
        yield Finding("Gap", section.title, when_in_words, wording.format(_named(names)))


def _expected_years(first: int, chapter_years: Collection[int]) -> list[int]:
    """A series runs on to the chapter's end. With at most half of the years, they are selected."""
    span = range(min(chapter_years), max(chapter_years) + 1)
    are_selected = 2 * len(chapter_years) <= len(span)
    return [year for year in span if year >= first and (year in chapter_years or not are_selected)]


def _jumps(section: SectorSection) -> Iterator[Finding]:
    """Where there are several products, an emission jumps only if it does so beside each."""
    jumps = defaultdict(list)
    for series in section.emissions:
        changes = defaultdict(list)
        for product in section.activity:
            rates = _implied_factors(series, product)
            for year, rate in rates.items():
                if rates.get(year - 1) and not series.totals[year].break_before:
                    changes[year].append((rate / rates[year - 1] - 1) * 100)
        for year, percents in changes.items():
            if min(map(abs, percents)) >= JUMP:
                jumps[year].append(f"{series.name} ({format_change(percents[0])} %)")

    for year, named in sorted(jumps.items(), reverse=True):
        text = f"The implied factor changes from {year - 1} for {_named(named)}."
        yield Finding("Jump", section.title, str(year), text)


def _implied_factors(series: Series, product: Series) -> dict[int, float]:
    """Divide the emission by the production, for the years in which both are shown and whole."""
    rates = {}
    for year, total in series.totals.items():
        made = product.totals.get(year)
        if made is None or made.key or not made.emission or total.emission is None:
            continue
        if made.complete and total.complete and not total.moved_here and product.is_product:
            rates[year] = total.emission / made.emission
    return rates


def _named(names: list[str]) -> str:
    return listing(names, "and", _MOST_NAMED)
