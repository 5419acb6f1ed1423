"""Converting one product into another by a ratio that a set or the plants table gives.

A ratio in the activity table has converted its own row already, in amounts.py. An amount that is
stated always stands.
"""

from collections.abc import Iterator
from typing import Any

import polars as pl

from factorbook.activity.cases import named_plant
from factorbook.activity.columns import (
    HAS_AMOUNT,
    IS_NATIONAL,
    IS_PLANT,
    IS_PRODUCTION,
    NATION_YEAR,
    NATIONAL_PRODUCT,
    QUANTITY,
    SCHEMA,
    SECRET_INPUT,
    SOURCE_YEAR,
    TEXT,
    times_secret,
    with_figure,
)
from factorbook.activity.given import given_of, names_given, value_column, values_of
from factorbook.activity.months import periods_overlap
from factorbook.activity.packing import unpack_qualifiers
from factorbook.activity.qualifiers import compatible
from factorbook.model.sector import Ratio, Sector
from factorbook.model.source import Source
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.rules.ratios import ratio_for

# A source that says it makes none of a product, as a grinding plant does, gets none by a ratio.
_IS_SETTLED = HAS_AMOUNT | pl.col("key").is_in(["NO", "NA", "IE"])

# The rows that agree in these columns have the same ratio.
_KIND = ["sector", "country", "named_plant", "year", "qualifiers", "product", "given", "own_ratio"]
_RATIO_SCHEMA = {
    "other": TEXT,
    "scale": pl.Float64(),
    "ratio_level": pl.String(),
    "ratio_is_secret": pl.Boolean(),
}


def converted_before_remainders(
    stated: pl.DataFrame, plants: pl.DataFrame, resolver: Resolver
) -> pl.DataFrame:
    """Convert the rows whose other product must take part in remainders and allocation.

    These are the plants with a ratio of their own, and the nations whose converted figure includes
    some plants' own, each with all its plants.
    """
    found = [pl.DataFrame(schema=SCHEMA)]
    for rows in _lacking_other_product(stated, resolver):
        with_own_ratio = rows.filter(ratio_level="plant")
        nations = _including_plants(rows.filter(IS_NATIONAL), stated, with_own_ratio, plants)
        within = rows.filter(IS_PLANT).join(nations, on=[*NATION_YEAR, "product"], how="semi")
        early = pl.concat([nations, with_own_ratio, within])
        found.append(_converted(early.unique("id", maintain_order=True)))
    return pl.concat(found)


def _including_plants(
    national: pl.DataFrame, stated: pl.DataFrame, with_own_ratio: pl.DataFrame, plants: pl.DataFrame
) -> pl.DataFrame:
    """Find the national rows to convert whole, and not only what their plants leave of them."""
    same = [*NATION_YEAR, "product"]
    known = stated.filter(IS_PLANT, IS_PRODUCTION, HAS_AMOUNT)
    only_one_product = known.filter(pl.col("product").n_unique().over(SOURCE_YEAR) == 1)

    # A country's own ratio is the mean of all its plants. A default is good only for the rest.
    means = national.filter(pl.col("ratio_level") != "literature")
    means = means.join(plants, on=NATIONAL_PRODUCT, how="anti")
    return pl.concat(
        [
            _with_other_in(national, only_one_product, same),
            _with_other_in(national, plants, NATIONAL_PRODUCT),
            _with_other_in(means, known, same),
            means.join(with_own_ratio, on=same, how="semi"),
        ]
    )


def converted_after_allocation(
    rows: pl.DataFrame, stated: pl.DataFrame, resolver: Resolver
) -> pl.DataFrame:
    """Convert each row that still lacks the other product, unless its nation's figure holds it."""
    found = [pl.DataFrame(schema=SCHEMA)]
    for lacking in _lacking_other_product(rows, resolver):
        national = stated.filter(IS_NATIONAL, _IS_SETTLED)
        found.append(_converted(_not_covered(lacking, national, NATION_YEAR)))
    return pl.concat(found)


def _with_other_in(rows: pl.DataFrame, others: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    own_keys = ["other" if name == "product" else name for name in keys]
    return rows.join(others, left_on=own_keys, right_on=keys, how="semi")


def _lacking_other_product(rows: pl.DataFrame, resolver: Resolver) -> Iterator[pl.DataFrame]:
    """For each ratio, give the rows that it can convert, with the columns of _RATIO_SCHEMA."""
    for sector_id in sorted(rows["sector"].unique()):
        sector = resolver.store.sector(sector_id)
        for name, ratio in sector.ratios.items():
            if not _may_have_ratio(rows, sector, name, resolver):
                continue
            of_sector = rows.filter(IS_PRODUCTION, _IS_SETTLED, sector=sector_id)
            own = of_sector.filter(HAS_AMOUNT, pl.col("product").is_in([ratio.product, ratio.per]))
            convertible = _with_ratios(own.with_row_index("id"), name, ratio, resolver)
            yield _not_covered(convertible, of_sector, SOURCE_YEAR)


def _may_have_ratio(rows: pl.DataFrame, sector: Sector, name: str, resolver: Resolver) -> bool:
    """Tell quickly whether any row could find the ratio. Most runs have none."""
    if name in names_given(rows):
        return True
    index = resolver.store.sector_index(sector.id)
    settled = {mix.qualifier for mix in index.mixes}
    for packed in rows["qualifiers"].unique():
        settled.update(dict(unpack_qualifiers(packed)))

    for parameter in index.templates:
        conditions = {condition.name for condition in parameter.scope.where}
        if parameter.pollutant == name and conditions <= settled:
            return True
    return False


def _with_ratios(rows: pl.DataFrame, name: str, ratio: Ratio, resolver: Resolver) -> pl.DataFrame:
    rows = rows.with_columns(values_of(rows, [name])).rename({value_column(name): "own_ratio"})
    rows = rows.with_columns(named_plant=named_plant(rows["sector"].unique(), resolver))
    kinds = rows.select(_KIND).unique()
    records = [_ratio_of(kind, name, ratio, resolver) for kind in kinds.iter_rows(named=True)]
    kinds = kinds.hstack(pl.DataFrame(records, schema=_RATIO_SCHEMA))
    return rows.join(kinds.drop_nulls("scale"), on=_KIND, nulls_equal=True, maintain_order="left")


def _ratio_of(kind: dict[str, Any], name: str, ratio: Ratio, resolver: Resolver) -> dict[str, Any]:
    qualifiers = unpack_qualifiers(kind["qualifiers"])
    source = Source(kind["sector"], kind["country"], kind["named_plant"], qualifiers)
    given = []
    for each in given_of(kind["given"], None):
        if each.name == name:
            given.append(each._replace(value=kind["own_ratio"]))
    question = resolver.question(source, name, kind["year"], kind["product"])
    answer = ratio_for(resolver.store, name, question._replace(given=tuple(given)))
    if answer.value is None:
        return {}

    return {
        "other": ratio.product if kind["product"] == ratio.per else ratio.per,
        "scale": answer.value,
        "ratio_level": answer.level,
        "ratio_is_secret": answer.confidential,
    }


def _not_covered(rows: pl.DataFrame, others: pl.DataFrame, same: list[str]) -> pl.DataFrame:
    """Drop the rows that overlap a row of their other product."""
    others = others.select(
        *same, other="product", other_month="month", other_qualifiers="qualifiers"
    )
    pairs = rows.select("id", *same, "other", "month", "qualifiers")
    pairs = pairs.join(others, on=[*same, "other"], nulls_equal=True)
    pairs = compatible(
        pairs.filter(periods_overlap("other_month")), "qualifiers", "other_qualifiers"
    )
    return rows.join(pairs, on="id", how="anti", maintain_order="left")


def _converted(rows: pl.DataFrame) -> pl.DataFrame:
    is_secret = pl.col("ratio_is_secret")
    # All that one confidential ratio converts is a multiple of one hidden figure.
    is_shared_secret = is_secret & (pl.col("ratio_level") != "plant")
    plant = pl.when(~is_shared_secret).then("plant_key")
    name = with_figure(pl.col("scale"), pl.lit("the ratio of"), "sector", "country", plant)
    converted = rows.with_columns(
        product="other",
        converted_from="product",
        amount=pl.col("amount") * pl.col("scale"),
        capacity=None,
        quantity=QUANTITY,
        estimates=pl.col("estimates") + 1,
        confidential=pl.col("confidential") | is_secret,
        dependent=pl.col("dependent") & ~is_secret,
        secret_input=pl.when(is_secret).then(times_secret(name)).otherwise(SECRET_INPUT),
        is_nations=pl.when(is_secret).then(is_shared_secret).otherwise("is_nations"),
        holder=pl.when(~is_secret).then("holder"),
        # The pool holds the amounts that these were converted from.
        pool=None,
    )
    return converted.select(SCHEMA.names()).cast(SCHEMA)
