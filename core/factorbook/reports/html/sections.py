"""One sector's section of the chapter: what its tables, charts and lists show."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeVar

from factorbook.emissions.lines import activity_name
from factorbook.errors import listing
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.sector import Sector
from factorbook.reports.html.charts import Chart, Point, trend_chart
from factorbook.reports.html.explanations import Explanation
from factorbook.reports.html.rendering import mass_unit, spans
from factorbook.reports.html.totals import Shares, Total

T = TypeVar("T")

_MAIN_POLLUTANTS = 6


class Series(NamedTuple):
    """One pollutant's or product's totals, by year. `scale` is the size of `unit`."""

    name: str
    unit: str
    scale: float
    totals: dict[int, Total]
    # It is of something that the sector makes, and not of an emission or of recovery.
    is_product: bool = False

    @property
    def chart(self) -> Chart | None:
        """The chart of its trend, if there is one to draw."""
        points = []
        for year, total in self.totals.items():
            point = Point(
                year=year,
                value=self._in_unit(total.emission),
                low=self._in_unit(total.low),
                high=self._in_unit(total.high),
                follows_break=total.break_before is not None,
            )
            points.append(point)
        return trend_chart(points)

    @property
    def shares(self) -> dict[Shares, str]:
        """Each distinct division among the levels, with its years."""
        years = defaultdict(list)
        for year, total in self.totals.items():
            if total.shares:
                years[total.shares].append(year)
        return _as_spans(years)

    def _in_unit(self, tonnes: float | None) -> float | None:
        if tonnes is None:
            return None
        return tonnes / self.scale


class UsedFactor(NamedTuple):
    """A row of the table of factors. It stands for all the years that agree in these fields."""

    pollutant: str
    source: str
    factor: str
    interval: str
    level: str
    reference: str
    complete: bool


class Gap(NamedTuple):
    """A source whose emission of a pollutant is not estimated, or not all of it."""

    pollutant: str
    reason: str


class TotalsNote(NamedTuple):
    """What some totals say of themselves, such as that they cover less in some years."""

    pollutants: str
    years: str
    text: str


class SectorSection(NamedTuple):
    """All that the chapter shows of one sector."""

    id: str
    # It is None for a category that only holds figures that were moved into it.
    sector: Sector | None
    years: list[int]
    activity: list[Series]
    emissions: list[Series]
    notes: list[TotalsNote]
    assumptions: list[str]
    # Each factor and each gap has its years, as in "1990–1995, 2000".
    factors: dict[UsedFactor, str]
    gaps: dict[Gap, str]

    @property
    def main_pollutants(self) -> list[str]:
        """The names of the largest emissions. A hidden one has no size to go by, and comes next."""

        def size(series: Series) -> tuple[float, bool]:
            totals = series.totals.values()
            largest = max(total.emission or 0 for total in totals)
            return largest, any(total.has_figure for total in totals)

        largest_first = sorted(self.emissions, key=size, reverse=True)
        return [series.name for series in largest_first[:_MAIN_POLLUTANTS]]

    @property
    def title(self) -> str:
        """The name of the sector or category."""
        return self.sector.name if self.sector else self.id


class _Explained(NamedTuple):
    """An explanation, with the year of its total."""

    year: int
    explanation: Explanation


def sector_section(
    name: str, sector: Sector | None, totals: Sequence[Total], activity_names: Collection[str]
) -> SectorSection:
    """Arrange one sector's totals. `activity_names` tells products from pollutants."""
    products = {}
    if sector:
        recoveries = [recovery.name for recovery in sector.recoveries.values()]
        for product in (*sector.products, *recoveries):
            products[activity_name(name, product)] = product

    grouped: dict[tuple[str, str | None], dict[int, Total]] = defaultdict(dict)
    for total in totals:
        grouped[total.pollutant, total.basis][total.year] = total

    activity = []
    emissions = []
    for (pollutant, basis), by_year in grouped.items():
        if sector and pollutant in products:
            activity.append(_activity_series(sector, products[pollutant], by_year))
        # Another sector's product has a total here if it was moved. That one is not shown.
        elif pollutant not in activity_names:
            label = f"{pollutant} ({basis})" if basis else pollutant
            emissions.append(_series_of_masses(label, by_year))

    explained = _explanations_by_pollutant(emissions)
    return SectorSection(
        id=name,
        sector=sector,
        years=sorted({total.year for total in totals}),
        activity=activity,
        emissions=emissions,
        notes=_notes(emissions),
        assumptions=_assumptions(explained),
        factors=_used_factors(explained),
        gaps=_gaps(explained),
    )


def _activity_series(sector: Sector, product: str, totals: Mapping[int, Total]) -> Series:
    shown = {}
    for year, total in totals.items():
        if total.moved_away:
            # An amount does not move with its emissions; it is just hidden.
            total = total._replace(key=CONFIDENTIAL)
        shown[year] = total

    unit = sector.units.get(product, "t")
    series = _series_of_masses(product, shown)._replace(is_product=product in sector.products)
    return series if unit == "t" else series._replace(unit=unit, scale=1.0)


def _series_of_masses(name: str, totals: dict[int, Total]) -> Series:
    unit = mass_unit(total.emission for total in totals.values())
    return Series(name=name, unit=unit.symbol, scale=unit.tonnes, totals=totals)


def _explanations_by_pollutant(emissions: Sequence[Series]) -> list[_Explained]:
    """List the explanations so that each pollutant's are together, even if it has several bases."""
    by_pollutant: dict[str, list[_Explained]] = {}
    for series in emissions:
        for year, total in series.totals.items():
            of_pollutant = by_pollutant.setdefault(total.pollutant, [])
            for explanation in total.explanations:
                of_pollutant.append(_Explained(year, explanation))

    explained = []
    for of_pollutant in by_pollutant.values():
        explained += of_pollutant
    return explained


def _notes(emissions: Sequence[Series]) -> list[TotalsNote]:
    """Give each note once for all the pollutants that have it in the same years."""
    years = defaultdict(list)
    for series in emissions:
        for year, total in series.totals.items():
            if total.notes:
                years[series.name, total.notes].append(year)
            # An incomplete total has said so itself.
            if total.break_before and total.complete:
                years[series.name, f"a break in the series: {total.break_before}"].append(year)

    pollutants = defaultdict(list)
    for (name, text), when in _as_spans(years).items():
        pollutants[when, text].append(name)

    notes = []
    for (when, text), names in pollutants.items():
        notes.append(TotalsNote(pollutants=listing(names, "and", 60), years=when, text=text))
    return notes


def _assumptions(explained: Sequence[_Explained]) -> list[str]:
    assumptions: set[str] = set()
    for _, explanation in explained:
        assumptions.update(explanation.assumptions)
    return sorted(assumptions)


def _used_factors(explained: Sequence[_Explained]) -> dict[UsedFactor, str]:
    years = defaultdict(list)
    for year, explanation in explained:
        if not explanation.level:
            continue
        used = UsedFactor(
            pollutant=explanation.pollutant,
            source=explanation.source,
            factor=explanation.factor,
            interval=explanation.interval,
            level=explanation.level,
            reference=explanation.reference,
            complete=explanation.complete,
        )
        years[used].append(year)
    return _as_spans(years)


def _gaps(explained: Sequence[_Explained]) -> dict[Gap, str]:
    years = defaultdict(list)
    for year, explanation in explained:
        if not explanation.complete:
            gap = Gap(explanation.pollutant, f"{explanation.source}: {explanation.notes}")
            years[gap].append(year)
    return _as_spans(years)


def _as_spans(years_of_item: Mapping[T, Sequence[int]]) -> dict[T, str]:
    return {item: spans(years) for item, years in years_of_item.items()}
