"""A national row's ratio gives way to its plants' parameters, where the row is to be allocated.

A ratio in the activity table converts its row as it is read. The national clinker would then stay
national while its cement goes to the plants, and no plant's parameter could reach it.
"""

import polars as pl

from factorbook.activity.columns import (
    IS_NATIONAL,
    IS_PLANT,
    IS_PRODUCTION,
    NATION_YEAR,
    NATIONAL_PRODUCT,
    SCHEMA,
)
from factorbook.activity.given import (
    names_given,
    origin_column,
    origin_of_row,
    packed,
    unpacked,
    value_column,
)
from factorbook.model.names import plant_key
from factorbook.resolution.resolver import Resolver

# A row and the one that its ratio made agree in these.
_PLACE = ["file", "row", "year", "month"]


def with_ratios_as_parameters(
    stated: pl.DataFrame, plants: pl.DataFrame, resolver: Resolver
) -> pl.DataFrame:
    """Take back such rows' conversions, and give them their ratio as a parameter instead."""
    for sector_id in sorted(plants["sector"].unique()):
        for name, ratio in resolver.store.sector(sector_id).ratios.items():
            having = _plants_with_parameters(plants.filter(sector=sector_id), sector_id, resolver)
            if having.is_empty():
                continue
            national = stated.filter(IS_NATIONAL, IS_PRODUCTION, sector=sector_id)
            # A plant's own row lies within the converted one, which must then stay.
            national = national.join(stated.filter(IS_PLANT), on=NATION_YEAR, how="anti")
            own = national.filter(pl.col("amount") > 0, product=ratio.per)
            own = own.join(having, on=NATIONAL_PRODUCT, how="semi")
            converted = national.filter(pl.col("quantity").is_not_null(), product=ratio.product)
            converted = converted.join(plants, on=NATIONAL_PRODUCT, how="anti")
            stated = _taken_back(stated, own, converted, name)
    return stated


def _plants_with_parameters(
    plants: pl.DataFrame, sector_id: str, resolver: Resolver
) -> pl.DataFrame:
    named = set()
    for parameter in resolver.store.sector_index(sector_id).templates:
        if parameter.unit.is_parameter and parameter.scope.plant:
            named.add(plant_key(parameter.scope.plant))
    is_named = pl.col("plant_key").cast(pl.String).is_in(sorted(named))
    return plants.filter(pl.col("given").is_not_null() | is_named)


def _taken_back(
    stated: pl.DataFrame, own: pl.DataFrame, converted: pl.DataFrame, name: str
) -> pl.DataFrame:
    pairs = own.join(converted, on=_PLACE, nulls_equal=True, suffix="_converted")
    pairs = pairs.filter(pl.col("estimates_converted") > pl.col("estimates"))
    if pairs.is_empty():
        return stated
    ratio = (pl.col("amount_converted") / pl.col("amount")).round_sig_figs(12)
    ratios = pairs.select(*_PLACE, "product", own_ratio=ratio)
    made = pairs.select(*_PLACE, product="product_converted")

    same = [*_PLACE, "product"]
    names = sorted({name, *names_given(stated)})
    rows = stated.join(made, on=same, how="anti", nulls_equal=True, maintain_order="left")
    rows = rows.join(ratios, on=same, how="left", nulls_equal=True, maintain_order="left")

    has_ratio = pl.col("own_ratio").is_not_null()
    origin = pl.when(has_ratio).then(origin_of_row()).otherwise(origin_column(name))
    rows = unpacked(rows, names).with_columns(
        pl.coalesce("own_ratio", value_column(name)).alias(value_column(name)),
        origin.alias(origin_column(name)),
    )
    return packed(rows, names).select(SCHEMA.names())
