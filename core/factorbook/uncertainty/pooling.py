"""Pooling the independent amounts of one case, so that propagation need not carry each of them.

Their shifts add up in quadrature (IPCC 2006, volume 1, equation 3.2). So a pool is one amount, with
its members' mean uncertainty, and with the `independence` by which that overstates its range.
"""

import polars as pl

from factorbook.activity.columns import IS_ACTIVITY, THIS_ROW
from factorbook.activity.frames import exact_sum
from factorbook.uncertainty.propagation import LEAST_SHARE, MOST_NAMED, POOL

# The spread of an amount, in its own unit.
_SPREAD = pl.col("amount") * pl.col("uncertainty") / 100


def is_poolable(rows: pl.DataFrame, group: list[str]) -> pl.Series:
    """Tell for each row whether it moves with no other, and no total would name it."""
    # An amount cannot fall below zero, so the two sides of a wider range differ.
    is_own = pl.col("quantity").is_null() & (pl.col("uncertainty") <= 100) & (_SPREAD > 0)
    # The reports of the process and of the fuel move together.
    is_own &= IS_ACTIVITY | pl.col("boundary").is_null()
    rows = rows.with_columns(is_own=is_own.fill_null(False))

    made_from = rows["quantity"].unique().drop_nulls().cast(pl.String)
    if len(made_from):
        is_origin = rows.filter("is_own").select(THIS_ROW.is_in(made_from.implode())).to_series()
        positions = rows["is_own"].arg_true().filter(is_origin)
        rows = rows.with_columns(rows["is_own"].clone().scatter(positions, False))

    variances = rows.lazy().select(*group, variance=pl.when("is_own").then(_SPREAD**2))
    variance = pl.col("variance")
    least_named = pl.max_horizontal(
        variance.top_k(MOST_NAMED).min(), variance.sum() * LEAST_SHARE / 100
    )
    # What differs only by rounding is not told apart.
    bars = variances.group_by(group).agg(bar=least_named * 0.999)
    judged = variances.join(bars, on=group, how="left", nulls_equal=True, maintain_order="left")
    return judged.select((variance < pl.col("bar")).fill_null(False)).collect().to_series()


def pools(rows: pl.DataFrame, group: list[str]) -> pl.LazyFrame:
    """Give one amount for each group of these rows."""
    spreads = rows.lazy().select(*group, "amount", spread=_SPREAD, variance=_SPREAD**2)
    sums = spreads.group_by(group).agg(
        exact_sum("amount"), exact_sum("spread"), exact_sum("variance")
    )
    return sums.select(
        *group,
        "amount",
        quantity=pl.lit(POOL) + pl.int_range(pl.len()).cast(pl.String),
        uncertainty=pl.col("spread") / pl.col("amount") * 100,
        independence=pl.col("variance").sqrt() / pl.col("spread"),
    )
