"""Grouping rows into cases: all the rows of one case get the same answers, so each is resolved once."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from factorbook.inventory.overlaps import months
from factorbook.inventory.rows import unpack
from factorbook.model.source import Source
from factorbook.registry.resolver import Resolver

_TEXT = pl.Categorical()


class Case(NamedTuple):
    sector: str
    country: str
    # The plant's key, where some set names it.
    named: str | None
    year: int
    product: str
    basis: str | None
    qualifiers: str
    beside: str | None
    replaced: str | None
    gives: str | None
    reported: str | None
    key: str | None
    note: str | None
    assumed: bool
    confidential: bool
    rows: int

    @property
    def source(self) -> Source:
        return Source(self.sector, self.country, self.named, unpack(self.qualifiers))

    def others(self) -> Iterator[tuple[Source, str]]:
        """The other products of the same source and period."""
        for other in self.beside.split("\x1d") if self.beside else []:
            product, plant, qualifiers = other.split("\x1e")
            yield Source(self.sector, self.country, plant or None, unpack(qualifiers)), product


def into_cases(rows: pl.DataFrame, resolver: Resolver) -> tuple[pl.DataFrame, list[Case]]:
    """The rows with a `case` column, and the cases that it numbers."""
    names = {plant for sector in rows["sector"].unique() for plant in resolver.named_plants(sector)}
    named = pl.col("plant_key").is_in(pl.Series(sorted(names), dtype=_TEXT).implode())
    rows = _with_other_products(rows.with_columns(named=pl.when(named).then("plant_key")))
    keys = list(Case._fields[:-1])
    cases = rows.group_by(keys, maintain_order=True).len().with_row_index("case")
    index = rows.select(keys).join(cases.drop("len"), on=keys, how="left", nulls_equal=True, maintain_order="left")
    return rows.with_columns(index["case"]), [Case(*case) for case in cases.drop("case").iter_rows()]


def _with_other_products(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `beside`: the rows of other products whose place and period overlap this one's."""
    activity = pl.col("gives").is_null()
    products = rows.lazy().filter(activity).select("sector", "product").unique().collect()
    if not products["sector"].is_duplicated().any():
        return rows.with_columns(beside=pl.lit(None, _TEXT))
    nation = ["sector", "country", "year"]
    own = [*nation, "plant_key", "product", "months"]
    rows = rows.with_columns(months=months())
    several = products.filter(pl.col("sector").is_duplicated()).lazy()
    lazy = rows.lazy().filter(activity).join(several, on="sector", how="semi")
    described = pl.concat_str("product", pl.col("named").cast(pl.String).fill_null(""), "qualifiers", separator="\x1e")
    others = (
        lazy.filter(pl.col("amount").is_not_null())
        .group_by(*nation, "plant_key", "product", "named", "qualifiers")
        .agg(other_months=pl.col("months").bitwise_or())
        .select(*nation, "plant_key", "other_months", other="product", described=described)
    )
    anywhere = others.group_by(*nation, "other", "described").agg(pl.col("other_months").bitwise_or())
    national = others.filter(pl.col("plant_key").is_null()).drop("plant_key")
    mine = lazy.select(own).unique()
    pairs = [
        mine.join(others, on=[*nation, "plant_key"]),
        mine.filter(pl.col("plant_key").is_not_null()).join(national, on=nation),
        mine.filter(pl.col("plant_key").is_null()).join(anywhere, on=nation),
    ]
    beside = (
        pl.concat(pairs, how="diagonal")
        .filter(pl.col("product") != pl.col("other"), (pl.col("months") & pl.col("other_months")) > 0)
        .group_by(own)
        .agg(beside=pl.col("described").unique().sort().str.join("\x1d").cast(_TEXT))
    )
    return rows.join(beside.collect(), on=own, how="left", nulls_equal=True, maintain_order="left").drop("months")
