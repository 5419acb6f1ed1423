"""Weighted sums of unknowns, as frames. An unknown is a confidential input or a product of such."""

from collections.abc import Sequence

import polars as pl

# A sum has one row for each of its unknowns. The weight is the unknown's true contribution.
SUM_SCHEMA = pl.Schema({"sum": pl.UInt32(), "unknown": pl.UInt64(), "weight": pl.Float64()})

UNKNOWN_SCHEMA = pl.Schema(
    {
        "unknown": pl.UInt64(),
        # The names of its confidential amount and its confidential factors. Each holds the value,
        # so that a corrected input is a new unknown, and an unchanged one is the same next year.
        "input": pl.String(),
        "secret": pl.String(),
        # Whose figure it is. What a national figure leaves, or an implied factor, is nobody's.
        "holder": pl.String(),
        "is_zero": pl.Boolean(),
        # It is a confidential amount times an implied factor.
        "is_implied_product": pl.Boolean(),
    }
)

# Whose figure was public in a publication: an amount of a product, or a report of a pollutant.
PUBLIC_SCHEMA = pl.Schema({"holder": pl.String(), "counted": pl.String(), "year": pl.Int32()})

_NONE = pl.lit(None, pl.String)


def unknown_of(amount: pl.Expr = _NONE, secret: pl.Expr = _NONE) -> pl.Expr:
    """Give the number of the unknown with these names. It holds only within one process."""
    return pl.struct(amount=amount, secret=secret).hash()


def added_up(summands: pl.DataFrame, key: str) -> pl.DataFrame:
    """Make a sum of the summands with each value of `key`, which becomes its number."""
    groups = summands.lazy().group_by("unknown", sum=pl.col(key).cast(pl.UInt32))
    sums = groups.agg(pl.sum("weight"), size=pl.col("weight").abs().max())
    # What is left of two summands that cancel is no weight.
    sums = sums.filter(pl.col("weight").abs() > pl.col("size") * 1e-12)
    return sums.select(SUM_SCHEMA.names()).collect()


def one_after_another(lists: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Join lists of sums, and number them anew from 0 in their order."""
    joined = [pl.DataFrame(schema=SUM_SCHEMA)]
    count = 0
    for sums in lists:
        joined.append(sums.with_columns(pl.col("sum").rank("dense").cast(pl.UInt32) - 1 + count))
        count += sums["sum"].n_unique()
    return pl.concat(joined)


def directions(sums: pl.DataFrame) -> pl.DataFrame:
    """Give each `sum` a `direction`, which is equal for sums that are multiples of each other."""
    weight = pl.col("weight")
    leading = weight.get(pl.col("unknown").arg_min())
    scales = sums.lazy().group_by("sum").agg(scale=leading)
    relative = (weight / pl.col("scale")).round_sig_figs(11)
    marks = (
        sums.lazy().join(scales, on="sum").select("sum", mark=pl.struct("unknown", relative).hash())
    )
    return marks.group_by("sum").agg(direction=pl.col("mark").bitwise_xor()).sort("sum").collect()
