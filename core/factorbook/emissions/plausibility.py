"""Warning of figures that contradict each other, as PM2.5 above PM10 does."""

from collections.abc import Iterable, Sequence

import polars as pl

from factorbook.activity.columns import NATION_YEAR, SOURCE_YEAR, TEXT
from factorbook.activity.summary import Log
from factorbook.emissions.activity_times_factor import activity_times_factor
from factorbook.emissions.line import Line
from factorbook.errors import counted, listing
from factorbook.model.pollutants import in_order, whole_of
from factorbook.model.units import NOISE

_MOST_WARNINGS = 5


def with_wholes(pollutants: Iterable[str]) -> list[str]:
    """List the pollutants, and after them those that they are to be checked against."""
    names = list(pollutants)
    # The list grows as it is read: PM2.5 brings in PM10, and that brings in TSP.
    for name in names:
        whole = whole_of(name)
        if whole and whole not in names:
            names.append(whole)
    return names


def check_size_fractions(rows: pl.DataFrame, lines: Sequence[Line], log: Log) -> None:
    """Warn of each source and year in which a pollutant exceeds the one that it is a part of."""
    present = {line.pollutant for line in lines}
    wholes = {}
    for part in in_order(present):
        whole = whole_of(part)
        if whole and whole in present:
            wholes[part] = whole
    if not wholes:
        return

    by_source = _emissions_by_source(rows, lines, {*wholes, *wholes.values()})
    # A national report of one pollutant can only be compared with the sum of the plants' other one.
    by_nation = by_source.group_by(*NATION_YEAR, "pollutant").agg(
        pl.sum("emission"), pl.all("known"), plant=pl.lit(None, TEXT)
    )
    for part, whole in wholes.items():
        sources = _exceeding(by_source, part, whole, SOURCE_YEAR)
        nations = _exceeding(by_nation, part, whole, NATION_YEAR).join(
            sources, on=NATION_YEAR, how="anti"
        )
        _warn(pl.concat([sources, nations]).sort(pl.all()), part, whole, log)


def _emissions_by_source(
    rows: pl.DataFrame, lines: Sequence[Line], pollutants: set[str]
) -> pl.DataFrame:
    records = []
    for line in lines:
        if line.pollutant in pollutants:
            records.append((line.case_number, line.pollutant, line.rate))
    schema = {"case": pl.UInt32(), "pollutant": TEXT, "rate": pl.Float64()}
    factors = pl.DataFrame(records, schema=schema, orient="row")

    amounts = rows.lazy().group_by("case", *SOURCE_YEAR).agg(pl.sum("amount"), pl.first("plant"))
    emissions = activity_times_factor(amounts, factors.lazy())
    sums = emissions.group_by(*SOURCE_YEAR, "pollutant").agg(
        pl.first("plant"), pl.sum("emission"), known=pl.col("rate").is_not_null().all()
    )
    return sums.collect()


def _exceeding(sums: pl.DataFrame, part: str, whole: str, source: list[str]) -> pl.DataFrame:
    parts = sums.filter(pl.col("pollutant") == part)
    wholes = sums.filter(pl.col("pollutant") == whole, "known")
    both = parts.join(wholes, on=source, nulls_equal=True, suffix="_of_whole")
    exceeding = both.filter(pl.col("emission") > pl.col("emission_of_whole") * (1 + NOISE))
    return exceeding.select("sector", "country", "plant", "year")


def _warn(sources: pl.DataFrame, part: str, whole: str, log: Log) -> None:
    for source in sources.head(_MOST_WARNINGS).iter_rows():
        name = ", ".join(str(word) for word in source if word)
        log.warnings.append(
            f"{name}: {part} exceeds {whole}, of which it is a part. Check both figures."
        )
    if len(sources) > _MOST_WARNINGS:
        further = counted(len(sources) - _MOST_WARNINGS, "further source")
        log.warnings.append(f"{part} exceeds {whole} for {further} or years.")


def warn_if_outside_range(totals: pl.DataFrame, log: Log) -> None:
    """Warn of masked totals that lie outside their own simulated range."""
    if "mean" not in totals:
        return
    emission = pl.col("emission")
    noise = pl.max_horizontal(pl.col("low", "high").abs()) * NOISE
    is_outside = (emission < pl.col("low") - noise) | (emission > pl.col("high") + noise)
    outside = totals.filter(is_outside)
    if len(outside):
        pollutants = listing(in_order(outside["pollutant"]), "and")
        log.warnings.append(
            f"{pollutants}: a total lies outside its own range. The total adds stated values, each "
            "of which is drawn as the median of a skewed range. A sum of many such draws gathers "
            "around the sum of their means, which `mean` gives. If the stated values are means, "
            "use --uncertainty propagate."
        )
