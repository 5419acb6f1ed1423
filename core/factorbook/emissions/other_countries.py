"""Setting an implied factor, which is emission over production, against other countries'."""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal, NamedTuple

import polars as pl

from factorbook.activity.columns import IS_ABSENT, IS_ACTIVITY, IS_RECOVERY, NATION_YEAR, TEXT
from factorbook.activity.summary import Log
from factorbook.emissions.emission_table import EmissionTable
from factorbook.errors import listing
from factorbook.factor_sets.documents import FIRST_USER_LAYER
from factorbook.factor_sets.sector_index import SectorIndex
from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import FUEL, category_holds_all
from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.formatting import format_number
from factorbook.model.series import expanded, template_of
from factorbook.model.units import NOISE, FactorUnit

# With fewer other countries than this, there is no range to speak of.
_FEWEST_COUNTRIES = 3
# A total that covers more or less than the others' factors do may lie so many times beyond them.
_LEEWAY = 10
_MOST_WARNINGS = 5
_PLANT_YEAR = [*NATION_YEAR, "plant"]


class Implied(NamedTuple):
    """An implied factor, in tonnes for each base unit of its product."""

    rate: float
    pollutant: str
    product: str
    basis: str | None
    # Its total is of the process alone.
    is_process: bool
    # Its total lacks something, or has recovery taken off.
    may_be_less: bool
    # One plant can lie well outside the range of whole countries.
    is_of_plant: bool = False


class Outlier(NamedTuple):
    """Where an implied factor lies, beside the other countries' lowest and highest of any year."""

    side: Literal["above", "below"]
    low: float
    high: float
    countries: int
    # The unit of one of their factors. `low` and `high` are in tonnes.
    unit: FactorUnit
    # Theirs are of the process, and the implied factor is not.
    is_wider: bool

    @property
    def others(self) -> str:
        """The range in words."""
        low, high = (format_number(end / self.unit.scale, 3) for end in (self.low, self.high))
        covering = " for the process" if self.is_wider else ""
        return (
            f"the range of {self.countries} other countries{covering} ({low} to {high} {self.unit})"
        )


class OtherCountries:
    """The public factors that a sector's sets have for whole countries."""

    def __init__(self, index: SectorIndex) -> None:
        self._sector = index.sector
        self._entries = defaultdict(list)
        for entry in index.entries:
            template = template_of(entry)
            if template.level == "country" and _is_for_a_whole_country(template):
                self._entries[template.pollutant].append(entry)
        self._ends: dict[object, dict[str, list[Factor]]] = {}

    def has_enough(self, pollutant: str) -> bool:
        """Whether any implied factor of this pollutant could be compared."""
        places = {template_of(entry).scope.place for entry in self._entries[pollutant]}
        return len(places) >= _FEWEST_COUNTRIES

    def outlier(self, implied: Implied, own: Collection[str]) -> Outlier | None:
        """Say how a factor that these countries imply lies outside the others', if it does."""
        has_no_fuel = category_holds_all(self._sector, implied.pollutant)
        for is_process in [True] if implied.is_process else [False, True]:
            by_country = self._by_country(implied, is_process=is_process)
            others = [ends for country, ends in by_country.items() if country not in own]
            if len(others) >= _FEWEST_COUNTRIES:
                is_wider = is_process and not implied.is_process and not has_no_fuel
                return _outlier(implied, others, is_wider=is_wider)
        return None

    def _by_country(self, implied: Implied, *, is_process: bool) -> dict[str, list[Factor]]:
        """Give each country's lowest and highest factor of this kind."""
        boundary = "process" if is_process else PROCESS_AND_FUEL
        kind = (implied.product, implied.basis, boundary)
        if (implied.pollutant, kind) not in self._ends:
            factors: dict[str, list[Factor]] = defaultdict(list)
            for entry in self._entries[implied.pollutant]:
                like = template_of(entry)
                if (like.unit.per, like.basis, like.boundary or PROCESS_AND_FUEL) == kind:
                    factors[like.scope.place] += [each for each in expanded(entry) if each.value]
            self._ends[implied.pollutant, kind] = {
                country: [min(own, key=_rate), max(own, key=_rate)]
                for country, own in factors.items()
                if own
            }
        return self._ends[implied.pollutant, kind]


def _is_for_a_whole_country(factor: Factor) -> bool:
    is_partial = factor.conditions or factor.scope.plant or factor.separate or factor.covers
    is_usable = factor.unit.is_per_product and not (factor.confidential or factor.listed_only)
    return len(factor.scope.countries) == 1 and is_usable and not is_partial


def _rate(factor: Factor) -> float:
    return (factor.value or 0) * factor.unit.scale


def _outlier(implied: Implied, others: list[list[Factor]], *, is_wider: bool) -> Outlier | None:
    low = min(_rate(lowest) for lowest, _ in others)
    high = max(_rate(highest) for _, highest in others)
    leeway = _LEEWAY if implied.is_of_plant else 1 + NOISE

    side: Literal["above", "below"] = "above"
    if implied.rate <= high * leeway * (_LEEWAY if is_wider else 1):
        side = "below"
        if implied.rate >= low / leeway / (_LEEWAY if implied.may_be_less else 1):
            return None
    return Outlier(side, low, high, len(others), others[0][0].unit, is_wider)


def warn_of_outliers(emissions: EmissionTable, store: FactorStore, log: Log) -> None:
    """Warn where reports or the user's factors imply a factor unlike other countries'."""
    years = defaultdict(list)
    for (sector, pollutant), nations in _resting_on_own_figures(emissions).items():
        others = OtherCountries(store.sector_index(sector))
        if not others.has_enough(pollutant):
            continue
        for row in _implied_factors(emissions, sector, pollutant).iter_rows(named=True):
            if (row["country"], row["year"]) not in nations:
                continue
            implied = Implied(**{name: row[name] for name in Implied._fields})
            outlier = others.outlier(implied, [row["country"]])
            if outlier:
                # One warning is enough for a country and year.
                nations.remove((row["country"], row["year"]))
                source = ", ".join(filter(None, [sector, row["country"], row["plant"]]))
                # To say on which side it lies would bound a confidential figure.
                side = "outside" if row["confidential"] else outlier.side
                years[source, pollutant, f"{side} {outlier.others}"].append(str(row["year"]))

    for (source, pollutant, where), when in list(years.items())[:_MOST_WARNINGS]:
        log.warnings.append(
            f"{source}, {listing(when, 'and', 4)}: the implied factor of {pollutant} "
            f"lies {where}. Check the units of the emissions, the factors and the activity."
        )
    if len(years) > _MOST_WARNINGS:
        further = len(years) - _MOST_WARNINGS
        log.warnings.append(f"{further:,} further implied factors lie outside other countries'.")


def _resting_on_own_figures(
    emissions: EmissionTable,
) -> dict[tuple[str, str], set[tuple[str, int]]]:
    """Give the countries and years of each sector and pollutant that the user has figures for."""
    nations = defaultdict(set)
    for line in emissions.lines:
        case, rank = line.case, line.shape.rank
        if case.is_reported or case.given or (rank and rank.layer >= FIRST_USER_LAYER):
            nations[case.sector, line.pollutant].add((case.country, case.year))
    return nations


def _implied_factors(emissions: EmissionTable, sector: str, pollutant: str) -> pl.DataFrame:
    """Give the fields of `Implied` for each country, year and product, and then for plants."""
    rows = emissions.rows.lazy().filter(~IS_ABSENT, sector=sector)
    made = rows.filter(IS_ACTIVITY, ~IS_RECOVERY, pl.col("amount") > 0)
    entries = emissions.sums(["plant"]).filter(sector=sector, pollutant=pollutant).drop("product")

    # A plant that only reports has no part in the production, unless that is the nation's.
    producing = made.select(_PLANT_YEAR).unique().with_columns(has_production=True)
    whole = made.filter(pl.col("plant").is_null()).select(NATION_YEAR).unique()
    entries = entries.join(producing, on=_PLANT_YEAR, how="left", nulls_equal=True)
    entries = entries.join(whole.with_columns(is_national=True), on=NATION_YEAR, how="left")
    counts = pl.col("has_production") | pl.col("is_national") | pl.col("plant").is_null()

    nations = _over_production(entries.filter(counts), made, NATION_YEAR)
    nations = nations.with_columns(plant=pl.lit(None, TEXT), is_of_plant=False)
    # Of each country's plants, the lowest and the highest are enough to look at.
    plants = _over_production(entries, made, _PLANT_YEAR).with_columns(is_of_plant=True)
    rank = pl.col("rate").rank("ordinal").over(*NATION_YEAR, "product")
    plants = plants.filter((rank == 1) | (rank == pl.len().over(*NATION_YEAR, "product")))

    recovering = rows.filter(IS_RECOVERY).select(NATION_YEAR).unique().with_columns(recovers=True)
    both = pl.concat([nations, plants], how="diagonal").join(recovering, on=NATION_YEAR, how="left")
    may_be_less = pl.col("may_be_less") | pl.col("recovers").is_not_null()
    return both.with_columns(may_be_less).sort("is_of_plant", *_PLANT_YEAR, "product").collect()


def _over_production(entries: pl.LazyFrame, made: pl.LazyFrame, by: list[str]) -> pl.LazyFrame:
    production = made.group_by(*by, "product").agg(
        production=pl.sum("amount"), is_secret=pl.any("confidential")
    )
    boundary = pl.col("boundary_in_total").filter(pl.col("emission").is_not_null())
    totals = entries.join(production, on=by).group_by(*by, "product", "pollutant")
    implied = totals.agg(
        rate=pl.sum("emission") / pl.first("production"),
        basis=pl.col("basis").drop_nulls().first(),
        is_process=(boundary == "process").all(),
        has_fuel_only=(boundary == FUEL).all(),
        may_be_less=(~pl.col("complete") | pl.col("is_net") | pl.col("covers_less")).any(),
        confidential=(pl.col("confidential") | pl.col("is_secret")).any(),
    )
    return implied.filter(~pl.col("has_fuel_only"))
