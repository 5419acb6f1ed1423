"""Plants whose reports and activity differ only in their figures. One is matched for all."""

import polars as pl

from factorbook.activity.cases import named_plant
from factorbook.activity.columns import (
    HAS_AMOUNT,
    IS_ABSENT,
    IS_NATIONAL,
    IS_PLANT,
    NATION_YEAR,
    SOURCE_YEAR,
)
from factorbook.activity.followers import followed_pollutants
from factorbook.activity.frames import distinct
from factorbook.resolution.resolver import Resolver

# What matching reads of a report, and what it may change in one that it simply uses.
_KIND_OF_REPORT = ["reported_pollutant", "boundary", "qualifiers", "key", "note", "assumed"]
_OUTCOME = ["qualifiers", "note", "gives", "reported", "stands_alone", "has_complement"]
_FIRST = [*NATION_YEAR, "first"]


class Twins:
    """Knows for each plant that has an earlier twin in its nation and year which one that is.

    Its `reports` have their kind in `kind_of_report`. A nation that reports as a whole has no
    twins, since its report is set against each of its plants.
    """

    def __init__(self, activity: pl.DataFrame, reports: pl.DataFrame, resolver: Resolver) -> None:
        marked = reports.with_columns(
            is_absent=IS_ABSENT, asks_about=_asks_about(reports, resolver)
        )
        kinds = distinct(marked, [*_KIND_OF_REPORT, "is_absent", "asks_about"]).numbers
        self.reports = reports.with_columns(kind_of_report=kinds)

        nations = reports.group_by(NATION_YEAR).agg(is_divided=~IS_NATIONAL.any())
        nations = nations.filter("is_divided")
        activity = activity.filter(IS_PLANT).join(nations, on=NATION_YEAR, how="semi")
        # The kinds of activity count down from -1, so that none has the number of a report's.
        of_activity = activity.select(*SOURCE_YEAR, kind=-1 - _kinds_of(activity).cast(pl.Int64))
        of_reports = self.reports.join(nations, on=NATION_YEAR, how="semi", maintain_order="left")
        of_reports = of_reports.select(*SOURCE_YEAR, kind=pl.col("kind_of_report").cast(pl.Int64))

        rows = pl.concat([of_reports, of_activity]).lazy().with_row_index("position")
        rows = rows.group_by(*SOURCE_YEAR, "kind").agg(pl.min("position"))
        plants = rows.group_by(SOURCE_YEAR).agg(pl.col("kind").sort(), pl.min("position"))
        first = pl.first("plant_key").over(*NATION_YEAR, "kind")
        plants = plants.sort("position").select(*SOURCE_YEAR, first=first)
        self._twins = plants.filter(pl.col("plant_key") != pl.col("first")).collect()

    def part_with(self, sources: pl.DataFrame) -> bool:
        """Have the twins of these sources matched on their own. Tell whether they had any."""
        before = len(self._twins)
        self._twins = self._twins.join(sources.rename({"plant_key": "first"}), _FIRST, how="anti")
        return len(self._twins) < before

    def without_twins(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Keep the rows that must be matched."""
        return rows.join(self._twins, on=SOURCE_YEAR, how="anti", maintain_order="left")

    def reports_as_used(self, used: pl.DataFrame) -> pl.DataFrame:
        """Give the twins' reports, with what matching has made of the `used` ones."""
        same = [*_FIRST, "kind_of_report"]
        outcomes = used.rename({"plant_key": "first"}).select(*same, *_OUTCOME).unique(same)
        reports = self.reports.drop(_OUTCOME, strict=False)
        reports = reports.join(self._twins, on=SOURCE_YEAR, maintain_order="left")
        return reports.join(outcomes, on=same, maintain_order="left").drop("first")

    def marks_as(self, marks: pl.DataFrame) -> pl.DataFrame:
        """Give the twins the marks that the activity of their first has."""
        of_first = marks.rename({"plant_key": "first"})
        return self._twins.join(of_first, on=_FIRST).select(marks.columns)


def _asks_about(reports: pl.DataFrame, resolver: Resolver) -> pl.Expr:
    """Give a report's plant, where matching asks the rules and some set names that plant."""
    sectors = reports["sector"].unique().to_list()
    followed: set[str] = set()
    for sector in sectors:
        followed |= followed_pollutants(sector, resolver)
    is_followed = pl.col("reported_pollutant").cast(pl.String).is_in(sorted(followed))
    asks = is_followed | pl.col("boundary").is_not_null()
    return pl.when(asks).then(named_plant(sectors, resolver))


def _kinds_of(activity: pl.DataFrame) -> pl.Series:
    read = activity.select(
        "qualifiers", "product", "key", has_amount=HAS_AMOUNT, is_absent=IS_ABSENT
    )
    return distinct(read, read.columns).numbers
