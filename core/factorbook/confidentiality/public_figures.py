"""What is public of a contributor whose figures are confidential: its capacity, or its past."""

import polars as pl

from factorbook.activity.columns import SECRET_INPUT
from factorbook.confidentiality.contributions import HOLDER_OF_AMOUNT
from factorbook.confidentiality.firms import PLANT
from factorbook.confidentiality.sums import PUBLIC_SCHEMA, UNKNOWN_SCHEMA, unknown_of

_FIGURE = {
    "holder": HOLDER_OF_AMOUNT,
    "counted": pl.coalesce("reported_pollutant", "product").cast(pl.String),
    "year": pl.col("year").cast(pl.Int32),
}
_IS_STATED = pl.col("quantity").is_null() & pl.col("amount").is_not_null()


def public_figures(rows: pl.DataFrame) -> pl.DataFrame:
    """List whose amounts and reports are public, and for which years."""
    figures = rows.lazy().filter(_IS_STATED).select("confidential", **_FIGURE).drop_nulls()
    marks = figures.group_by(PUBLIC_SCHEMA.names()).agg(pl.any("confidential"))
    return marks.filter(~pl.col("confidential")).drop("confidential").collect()


def public_before(rows: pl.DataFrame, public: pl.DataFrame) -> pl.DataFrame:
    """Find the confidential figures that were among these public ones, as unknowns."""
    secret = rows.filter("confidential", _IS_STATED).select(
        **_FIGURE,
        unknown=unknown_of(SECRET_INPUT),
        input=SECRET_INPUT,
        secret=pl.lit(None, pl.String),
        is_zero=pl.col("amount") == 0,
        is_implied_product=False,
    )
    known = secret.join(public, on=PUBLIC_SCHEMA.names(), how="semi").unique("unknown")
    return known.select(UNKNOWN_SCHEMA.names())


def bounded_by_capacity(rows: pl.DataFrame, plants: pl.DataFrame, p: float) -> list[str]:
    """Name the holders of confidential production that lies within `p` % of a public capacity."""
    if plants.is_empty():
        return []
    amount = pl.col("amount")
    is_close = pl.col("capacity").is_between(amount, amount * (1 + p / 100), closed="left")
    public_plants = plants.filter(~pl.col("confidential")).select(PLANT).to_series()
    is_its_own = ~pl.col("dependent") & PLANT.is_in(public_plants.implode())
    close = rows.filter("confidential", is_close).filter(is_its_own)
    return sorted(close.select(HOLDER_OF_AMOUNT).to_series().drop_nulls().unique())
