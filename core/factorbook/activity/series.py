"""Which periods the rows of each series cover, and which years lie between them.

A series is all the rows of one source that differ only in their year and month.
"""

from collections.abc import Collection, Sequence

import polars as pl

from factorbook.activity.months import MONTHS

SERIES = [
    "sector",
    "country",
    "plant_key",
    "product",
    "reported_pollutant",
    "boundary",
    "qualifiers",
]


def years_of_series(rows: pl.DataFrame) -> pl.DataFrame:
    """Give one row for each series and year, with the bits of its `months`."""
    groups = rows.lazy().group_by(*SERIES, "year")
    return groups.agg(
        pl.first("plant", "file", "row", "recovers"),
        months=MONTHS.bitwise_or(),
        is_monthly=pl.col("month").count() > 0,
    ).collect()


def unselected_years(years: Collection[int]) -> list[int]:
    """List the years that a table of selected years, such as 1990, 2005 and 2020, passes over.

    Nothing is lacking in those. A table that has most of the years from its first to its last is
    no selection.
    """
    if not years:
        return []
    span = range(min(years), max(years) + 1)
    if len(set(years)) > len(span) / 2:
        return []
    return sorted(set(span).difference(years))


def years_between(
    present: pl.DataFrame, keys: list[str], unselected: Sequence[int]
) -> pl.DataFrame:
    """Find each `year` in which a group has no row, though it has some before and after.

    `neighbour` is the nearest year with rows. So each year is listed twice, once for each side.
    """
    year = pl.col("year")
    groups = present.lazy().group_by(keys).agg(year.unique())
    has_gap = year.list.max() - year.list.min() >= year.list.len()
    years = groups.filter(has_gap).explode("year").sort("year")
    steps = years.with_columns(after=year.shift(-1).over(keys)).filter(pl.col("after") > year + 1)
    gaps = steps.select(
        *keys,
        neighbour=pl.concat_list("year", "after"),
        year=pl.int_ranges(year + 1, "after", dtype=pl.Int32),
    )
    return gaps.explode("year").filter(~year.is_in(unselected)).explode("neighbour").collect()
