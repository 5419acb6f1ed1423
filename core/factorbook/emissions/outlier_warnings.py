"""Warning where a run implies a factor unlike other countries'. That is usually a wrong unit."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from factorbook.activity.columns import IS_ABSENT, IS_ACTIVITY, IS_RECOVERY, NATION_YEAR, TEXT
from factorbook.activity.summary import Log
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.line import Line
from factorbook.emissions.other_countries import Implied, OtherCountries
from factorbook.errors import listing
from factorbook.factor_sets.documents import FIRST_USER_LAYER
from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import FUEL, PROCESS

_MOST_WARNINGS = 5
_PLANT_YEAR = [*NATION_YEAR, "plant"]
_OF_ENTRIES = (
    "pollutant",
    "emission",
    "basis",
    "boundary_in_total",
    "complete",
    "is_net",
    "covers_less",
    "confidential",
)


def warn_of_outliers(emissions: EmissionTable, store: FactorStore, log: Log) -> None:
    """Warn where reports or the user's factors imply a factor unlike other countries'."""
    years = defaultdict(list)
    for (sector, pollutant), lines in _with_own_figures(emissions).items():
        others = OtherCountries(store.sector_index(sector))
        nations = _in_doubt(lines, others) if others.has_enough(pollutant) else set()
        if not nations:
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


def _with_own_figures(emissions: EmissionTable) -> dict[tuple[str, str], list[Line]]:
    """Give the lines of each sector and pollutant that rest on a report or on a user's factor."""
    lines = defaultdict(list)
    for line in emissions.lines:
        case, rank = line.case, line.shape.rank
        # A parameter in a wrong unit has been stopped by its bounds.
        is_own_factor = rank and rank.layer >= FIRST_USER_LAYER and not case.given
        if case.is_reported or is_own_factor:
            lines[case.sector, line.pollutant].append(line)
    return lines


def _in_doubt(lines: Sequence[Line], others: OtherCountries) -> set[tuple[str, int]]:
    """Give the countries and years with a report, or with a factor that is an outlier itself."""
    nations = set()
    rates = defaultdict(list)
    for line in lines:
        case, answer = line.case, line.shape
        if case.is_reported:
            nations.add((case.country, case.year))
        elif answer.value is not None:
            kind = (line.pollutant, case.product, answer.basis, answer.boundary == PROCESS)
            rates[case.country, case.year, kind].append(line.rate or 0.0)

    for (country, year, kind), own in rates.items():
        for rate in (min(own), max(own)):
            if others.outlier(Implied(rate, *kind, may_be_less=False), [country]):
                nations.add((country, year))
    return nations


def _implied_factors(emissions: EmissionTable, sector: str, pollutant: str) -> pl.DataFrame:
    """Give the fields of `Implied` for each country, year and product, and then for plants."""
    rows = emissions.rows.lazy().filter(~IS_ABSENT, sector=sector)
    made = rows.filter(IS_ACTIVITY, ~IS_RECOVERY, pl.col("amount") > 0)
    made = made.group_by(*_PLANT_YEAR, "product").agg(pl.sum("amount"), pl.any("confidential"))
    made = made.collect().lazy()
    entries = emissions.sums(["plant"]).filter(sector=sector, pollutant=pollutant).drop("product")
    entries = entries.select(*_PLANT_YEAR, *_OF_ENTRIES).collect().lazy()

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
        is_process=(boundary == PROCESS).all(),
        has_fuel_only=(boundary == FUEL).all(),
        may_be_less=(~pl.col("complete") | pl.col("is_net") | pl.col("covers_less")).any(),
        confidential=(pl.col("confidential") | pl.col("is_secret")).any(),
    )
    return implied.filter(~pl.col("has_fuel_only"))
