"""Telling each row which other products its source has, since their factors compete."""

from collections.abc import Collection
from typing import cast

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    IS_NATIONAL,
    IS_PLANT,
    IS_PRODUCTION,
    NATION_YEAR,
    TEXT,
)
from factorbook.activity.given import given_of
from factorbook.activity.lone_products import KIND, LONE, lone_kinds
from factorbook.activity.months import MONTHS
from factorbook.activity.packing import (
    pack_record,
    records_of_group,
    unpack_qualifiers,
    unpack_records,
)
from factorbook.activity.qualifiers import contradict
from factorbook.model.source import Source
from factorbook.resolution.questions import Extent, Lone, OtherProduct

# In a packed row: its source is the plant of the row in question, which some set names.
OWN_PLANT = "own"


def with_other_products(
    rows: pl.DataFrame, stated: pl.DataFrame, independent_sectors: Collection[str]
) -> pl.DataFrame:
    """Add `lone_product`, and the packed column `other_products`, for `other_products_of`.

    A plant that has no row of another product lies within the national row of that product. The
    national rows are taken from `stated`, since their plants may have used them up.
    """
    sectors = _with_several_products(stated) - set(independent_sectors)
    alone = pl.lit(Lone.ALONE.value, LONE)
    if not sectors:
        return rows.with_columns(other_products=pl.lit(None, TEXT), lone_product=alone)

    rows = rows.with_columns(months=MONTHS)
    in_sectors = pl.col("sector").is_in(pl.Series(sorted(sectors), dtype=TEXT).implode())
    activity = rows.lazy().filter(IS_PRODUCTION, in_sectors)
    pairs = _pairs(activity.select(KIND).unique(), _products_made(activity, stated))
    pairs = pairs.collect().lazy()
    lone = lone_kinds(activity, stated, pairs).collect()

    covered = pl.col("other_months").bitwise_or().over(*KIND, "other") & pl.col("months")
    extent = pl.when(covered != pl.col("months")).then(pl.lit("shorter")).otherwise("extent")
    plant = pl.when(pl.col("named_plant").is_not_null()).then(pl.lit(OWN_PLANT))
    columns = [pl.col("other"), plant, pl.col("other_qualifiers"), pl.col("given")]
    record = pack_record(*columns, extent)
    packed = (
        pairs.with_columns(record=record)
        .group_by(KIND)
        .agg(other_products=records_of_group(pl.col("record")).cast(TEXT))
        .collect()
    )
    joined = rows.join(packed, on=KIND, how="left", nulls_equal=True, maintain_order="left")
    joined = joined.join(lone, on=KIND, how="left", nulls_equal=True, maintain_order="left")
    lone_product = pl.when(in_sectors).then("lone_product").otherwise(alone)
    return joined.with_columns(lone_product=lone_product).drop("months")


def other_products_of(
    packed: str | None, sector: str, country: str, qualifiers: str
) -> tuple[OtherProduct, ...]:
    """Unpack a row's other products, apart from those that its qualifiers contradict."""
    if not packed:
        return ()
    others = []
    for product, plant, other_qualifiers, given, extent in unpack_records(packed):
        if not contradict(other_qualifiers, qualifiers):
            source = Source(sector, country, plant or None, unpack_qualifiers(other_qualifiers))
            others.append(
                OtherProduct(source, product, cast(Extent, extent), given_of(given, None))
            )
    return tuple(others)


def _with_several_products(stated: pl.DataFrame) -> set[str]:
    sectors = stated.lazy().select("sector", "product").unique().collect()["sector"]
    return set(sectors.filter(sectors.is_duplicated()))


def _products_made(activity: pl.LazyFrame, stated: pl.DataFrame) -> pl.LazyFrame:
    """List what each plant and each nation has amounts of, and in which months."""
    national = stated.lazy().filter(IS_NATIONAL)
    national = national.with_columns(months=MONTHS, named_plant=pl.lit(None, TEXT))
    made = pl.concat([activity.filter(IS_PLANT), national], how="diagonal").filter(HAS_AMOUNT)
    groups = made.group_by(
        *NATION_YEAR,
        "plant_key",
        "named_plant",
        "given",
        other="product",
        other_qualifiers="qualifiers",
    )
    is_converted = pl.col("converted_from").is_not_null().all()
    return groups.agg(other_months=pl.col("months").bitwise_or(), is_converted=is_converted)


def _pairs(own: pl.LazyFrame, made: pl.LazyFrame) -> pl.LazyFrame:
    """Pair each kind of row with its source's other products, or else with its nation's."""
    is_other_product = pl.col("product") != pl.col("other")
    shares_a_month = (pl.col("months") & pl.col("other_months")) > 0

    same = own.join(made, on=[*NATION_YEAR, "plant_key"], nulls_equal=True)
    same = same.filter(is_other_product, shares_a_month)

    # A set's ratio converts each plant that its nation includes, so that row holds no others.
    holding = made.filter(IS_NATIONAL, ~pl.col("is_converted")).drop("plant_key")
    wider = own.filter(IS_PLANT).join(holding, on=NATION_YEAR)
    wider = wider.filter(is_other_product, shares_a_month)
    wider = wider.join(same, on=[*KIND, "other"], how="anti")

    same = same.with_columns(extent=pl.lit("same"))
    wider = wider.with_columns(extent=pl.lit("wider"))
    return pl.concat([same, wider], how="diagonal")
