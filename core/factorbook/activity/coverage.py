"""Finding the rows that a table should have, and has not.

Each becomes an absent row: an NE that no table of rows shows. It passes through the run like any
other row, so every total, trend and report that would have held it knows that it is lacking.
`lack_text` says what is lacking, and is empty in all other rows.
"""

from collections.abc import Collection, Sequence

import polars as pl

from factorbook.activity.columns import (
    IS_ACTIVITY,
    IS_NATIONAL,
    IS_PLANT,
    IS_PRODUCTION,
    IS_RECOVERY,
    NATION_YEAR,
    SCHEMA,
    SOURCE_NAME,
    SOURCE_YEAR,
    conformed,
)
from factorbook.activity.months import MONTHS, WHOLE_YEAR
from factorbook.activity.packing import qualifiers_as_text
from factorbook.activity.plants import while_open
from factorbook.activity.qualifiers import compatible
from factorbook.activity.series import SERIES, years_between, years_of_series
from factorbook.model.places import former_country

_NATION = ["sector", "country"]
_SOURCE = [*_NATION, "plant_key"]
_SOURCE_PRODUCT = [*_SOURCE, "product"]


def absent_rows(
    stated: pl.DataFrame,
    reports: pl.DataFrame,
    plants: pl.DataFrame,
    unselected: Sequence[int],
    extrapolated: Collection[int],
) -> pl.DataFrame:
    """Make an absent row for each month or year that a series of activity or of reports lacks.

    Nothing is lacking in the `unselected` years. Every nation should reach the `extrapolated` ones.
    """
    present = pl.concat([years_of_series(stated), years_of_series(reports)])
    short_years = present.filter(pl.col("months") != WHOLE_YEAR)
    activity = present.filter(IS_ACTIVITY)
    empty_years = [
        _skipped_years(present, unselected),
        _years_of_open_plants(present if len(plants) else present.clear(), plants),
        _years_not_extrapolated(activity, extrapolated),
    ]
    lacking = pl.concat([short_years, _as_empty(empty_years, present)], how="diagonal")
    if lacking.is_empty():
        return pl.DataFrame(schema=SCHEMA)

    absent = _one_row_for_each_period(lacking).with_row_index("id")
    absent = while_open(absent, plants)
    absent = _outside_national_rows(absent, activity)
    absent = _without_successors(absent, activity)

    absent = absent.with_columns(
        pl.col("makes_no_total").fill_null(False), key=pl.lit("NE"), lack_text=_lack_text()
    )
    return conformed(absent.sort(*SERIES, "year", "month"))


def with_months_lacking(rows: pl.DataFrame, absent: pl.DataFrame) -> pl.DataFrame:
    """Tell each row of activity, in `months_lacking`, how many months its source's year lacks."""
    months = absent.drop_nulls("month")
    if months.is_empty():
        return rows.with_columns(months_lacking=pl.lit(None, pl.UInt32))
    same = [*SOURCE_YEAR, "product"]
    counts = months.group_by(same).agg(months_lacking=pl.col("month").n_unique())
    return rows.join(counts, on=same, how="left", nulls_equal=True, maintain_order="left")


def with_national_figures(rows: pl.DataFrame, stated: pl.DataFrame) -> pl.DataFrame:
    """Say in `is_of_whole_nation` whether a row is its nation's, or lies within its figure."""
    nations = stated.filter(IS_NATIONAL, ~IS_RECOVERY).select(NATION_YEAR).unique()
    if nations.is_empty() or not rows["plant_key"].count():
        return rows.with_columns(is_of_whole_nation=IS_NATIONAL)
    nations = nations.with_columns(is_of_whole_nation=True)
    rows = rows.join(nations, on=NATION_YEAR, how="left", maintain_order="left")
    return rows.with_columns(pl.col("is_of_whole_nation").fill_null(IS_NATIONAL))


def _skipped_years(present: pl.DataFrame, unselected: Sequence[int]) -> pl.DataFrame:
    """Find the years that a series skips, or that its plant or its whole nation does.

    A plant may have activity before such a year and only a report after it. A nation may have one
    plant before it and another after. The series on both sides are then lacking.
    """
    found = []
    for keys in (SERIES, _SOURCE, _NATION):
        gaps = years_between(present, keys, unselected)
        neighbours = present.rename({"year": "neighbour"})
        found.append(gaps.join(neighbours, on=[*keys, "neighbour"], nulls_equal=True))

    return pl.concat(found, how="diagonal").sort("neighbour")


def _years_of_open_plants(present: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """Find the years of its nation in which a listed plant has no row, though it has others.

    Those in which the plants table has it closed are dropped later.
    """
    present = present.filter(~IS_RECOVERY)
    listed = present.filter(IS_ACTIVITY).join(plants, on=_SOURCE, how="semi")
    series = listed.sort("year").unique(SERIES, keep="last").drop("year")
    years = present.filter(IS_ACTIVITY).select(NATION_YEAR).unique()
    return series.join(years, on=_NATION).join(present, on=SOURCE_YEAR, how="anti")


def _years_not_extrapolated(activity: pl.DataFrame, years: Collection[int]) -> pl.DataFrame:
    """Find the years that an index has, and that a nation's last rows were not carried on to."""
    later = pl.DataFrame({"later": sorted(years)}, schema={"later": SCHEMA["year"]})
    last = activity.filter(IS_PRODUCTION).filter(pl.col("year") == pl.max("year").over(_NATION))
    pairs = last.join(later, how="cross").filter(pl.col("later") > pl.col("year"))
    for code in pairs["country"].unique():
        former = former_country(code)
        if former:
            pairs = pairs.filter(
                (pl.col("country") != code) | (pl.col("later") <= former.last_year)
            )
    return pairs.with_columns(year="later", makes_no_total=True)


def _as_empty(found: list[pl.DataFrame], present: pl.DataFrame) -> pl.DataFrame:
    """Give each of these series and years once, with no month."""
    series = pl.concat(found, how="diagonal").unique([*SERIES, "year"], keep="first")
    return series.with_columns(months=pl.lit(0, pl.Int32)).select(
        *present.columns, "makes_no_total"
    )


def _one_row_for_each_period(lacking: pl.DataFrame) -> pl.DataFrame:
    all_months = pl.DataFrame({"month": range(1, 13)}, schema={"month": SCHEMA["month"]})
    months = lacking.filter("is_monthly").join(all_months, how="cross")
    months = months.filter((MONTHS & pl.col("months")) == 0)
    years = lacking.filter(~pl.col("is_monthly"))
    return pl.concat([months, years], how="diagonal")


def _outside_national_rows(absent: pl.DataFrame, activity: pl.DataFrame) -> pl.DataFrame:
    """What a plant made without a row of its own is in the national figure, if there is one."""
    same = [*NATION_YEAR, "product"]
    national = activity.filter(IS_NATIONAL).select(
        *same, nation_qualifiers="qualifiers", nation_months="months"
    )
    pairs = absent.filter(IS_PLANT).join(national, on=same)
    pairs = pairs.filter((MONTHS & pl.col("nation_months")) > 0)
    inside = compatible(pairs, "qualifiers", "nation_qualifiers")
    return absent.join(inside, on="id", how="anti")


def _without_successors(absent: pl.DataFrame, activity: pl.DataFrame) -> pl.DataFrame:
    """A series lacks nothing while another has taken its place, as when a plant changes its fuel.

    Two series take turns if they never share a period. If they do, they stand side by side.
    """
    own = activity.join(absent, on=SERIES, how="semi", nulls_equal=True)
    same = [*_SOURCE_PRODUCT, "year"]
    others = activity.join(absent, on=_NATION, how="semi")
    others = others.select(*same, other="qualifiers", other_months="months")
    is_another = pl.col("qualifiers") != pl.col("other")

    side_by_side = own.join(others, on=same, nulls_equal=True).filter(
        is_another, (pl.col("months") & pl.col("other_months")) > 0
    )
    in_its_place = absent.join(others, on=same, nulls_equal=True).filter(
        is_another, (MONTHS & pl.col("other_months")) > 0
    )
    taking_turns = in_its_place.join(
        side_by_side, on=[*SERIES, "other"], how="anti", nulls_equal=True
    )
    return absent.join(taking_turns, on="id", how="anti")


def _lack_text() -> pl.Expr:
    """Say what a row's series lacks in its year, as in "lime, FIN has no row for 2020"."""
    given = pl.col("months").bitwise_count_ones()
    lacking = pl.len().over(*SERIES, "year")
    what = (
        pl.when(~IS_ACTIVITY)
        .then(pl.format("no report of {} for {}", "reported_pollutant", "year"))
        .when(given == 0)
        .then(pl.format("no row of {} for {}", "product", "year"))
        .when(given + lacking == 12)
        .then(pl.format("{} for only {} of 12 months in {}", "product", given, "year"))
        .otherwise(pl.format("no row of {} for {} of the months in {}", "product", lacking, "year"))
    )
    qualifiers = qualifiers_as_text(pl.col("qualifiers"), ", ")
    name = pl.concat_str(SOURCE_NAME, qualifiers, separator=", ", ignore_nulls=True)
    return pl.format("{} has {}", name, what)
