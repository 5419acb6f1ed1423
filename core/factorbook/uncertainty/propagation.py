"""IPCC Approach 1 (2006 Guidelines, volume 1, equations 3.1 and 3.2), for each side of a range.

A shift is how far a figure moves when one quantity is at the low end of its range (`down`), or at
the high end (`up`).
"""

from collections.abc import Sequence

import polars as pl

from factorbook.activity.frames import exact_sum
from factorbook.uncertainty.quantities import UncertainTerm

# How many quantities `most_uncertain` names, and the share of the variance in % that each needs.
MOST_NAMED = 3
LEAST_SHARE = 0.5
# Begins the id of a pool of amounts, which is never named. See pooling.py.
POOL = "\0"

_RATE_SHIFT_SCHEMA = {
    "line": pl.UInt32(),
    "quantity": pl.String(),
    "name": pl.String(),
    "down": pl.Float64(),
    "up": pl.Float64(),
}


def shifts_of_rates(terms_by_line: Sequence[Sequence[UncertainTerm]]) -> pl.DataFrame:
    """Give the shift of each line's rate by each of its factors."""
    records = []
    for line, terms in enumerate(terms_by_line):
        for term in terms:
            for quantity, down, up in term.shifts():
                records.append((line, quantity.id, f"factor {quantity.name}", down, up))
    return pl.DataFrame(records, schema=_RATE_SHIFT_SCHEMA, orient="row")


def shifts_of_cells(entries: pl.DataFrame, rate_shifts: pl.DataFrame) -> pl.DataFrame:
    """Give the shift of each `cell` by each quantity, in tonnes. Its uses add up in full."""
    by_activity = _shifts_by_activity(entries)
    by_factors = _shifts_by_factors(entries, rate_shifts)

    # Most amounts stand once in a total, and adding up groups of one would be most of the work.
    quantity_in_cell = pl.col("quantity").hash() ^ pl.col("cell").hash()
    is_repeated = by_activity.select(quantity_in_cell.is_duplicated()).to_series()

    to_add = pl.concat([by_activity.filter(is_repeated).lazy(), by_factors])
    added = to_add.group_by("cell", "quantity").agg(
        pl.min("name"), exact_sum("down"), exact_sum("up"), pl.first("independence")
    )
    return pl.concat([by_activity.filter(~is_repeated), added.collect()])


def _shifts_by_activity(entries: pl.DataFrame) -> pl.DataFrame:
    share = pl.col("uncertainty") / 100
    amounts = entries.select("cell", "quantity", "uncertainty", "emission", "independence")
    return amounts.drop_nulls("uncertainty").select(
        "cell",
        "quantity",
        name="quantity",
        # An amount cannot fall below zero.
        down=-pl.col("emission") * share.clip(upper_bound=1),
        up=pl.col("emission") * share,
        independence="independence",
    )


def _shifts_by_factors(entries: pl.DataFrame, rate_shifts: pl.DataFrame) -> pl.LazyFrame:
    amounts = entries.lazy().group_by("cell", "line").agg(exact_sum("amount"))
    return amounts.join(rate_shifts.lazy(), on="line").select(
        "cell",
        "quantity",
        "name",
        pl.col("down", "up") * pl.col("amount"),
        independence=pl.lit(1.0),
    )


def shifts_of_ratios(shifts: pl.DataFrame, pairs: pl.DataFrame) -> pl.DataFrame:
    """Give the shifts of later / earlier, to first order, with each `pair` as the `cell`.

    A quantity that both years share cancels as far as it is shared.
    """
    of_years = []
    for side, sign in (("from", -1), ("to", 1)):
        relative = pl.col("down", "up") / pl.col(f"emission_{side}")
        of_year = shifts.join(pairs, left_on="cell", right_on=f"cell_{side}")
        shift = relative * pl.col("ratio") * sign
        of_years.append(of_year.select("quantity", "independence", shift, cell="pair"))
    quantities = pl.concat(of_years).group_by("cell", "quantity")
    return quantities.agg(exact_sum("down"), exact_sum("up"), pl.first("independence"))


def ranges_around(figures: pl.DataFrame, shifts: pl.DataFrame, *, plain_sum: bool) -> pl.DataFrame:
    """Give the `low` and `high` of each cell's `emission`.

    The shifts of independent quantities add up in quadrature, or with `plain_sum` as they are.
    """
    below = -pl.min_horizontal("down", "up", 0)
    above = pl.max_horizontal("down", "up", 0)
    if plain_sum:
        sides = shifts.with_columns(below=below, above=above)
        widths = sides.group_by("cell").agg(exact_sum("below"), exact_sum("above"))
    else:
        independence = pl.col("independence")
        squares = shifts.with_columns(
            below=(below * independence) ** 2, above=(above * independence) ** 2
        )
        widths = squares.group_by("cell").agg(exact_sum("below").sqrt(), exact_sum("above").sqrt())

    low = pl.col("emission") - pl.col("below")
    high = pl.col("emission") + pl.col("above")
    return figures.join(widths, on="cell").select("cell", low=low, high=high)


def most_uncertain(shifts: pl.DataFrame) -> pl.DataFrame:
    """Name the quantities that contribute most to each cell, with their share of its variance."""
    variance = ((pl.col("up") - pl.col("down")) * pl.col("independence") / 2) ** 2
    share = (variance / variance.sum().over("cell") * 100).round(6)
    notable = shifts.with_columns(share=share).filter(
        pl.col("share") >= LEAST_SHARE,
        pl.col("share").is_not_nan(),
        ~pl.col("quantity").str.starts_with(POOL),
    )

    # An amount is named by its id alone. A factor's name already says that it is a factor.
    is_activity = pl.col("name") == pl.col("quantity")
    prefix = pl.when(is_activity).then(pl.lit("activity ")).otherwise(pl.lit(""))
    text = pl.format("{}{} ({} %)", prefix, "name", pl.col("share").round().cast(pl.Int32))

    largest_first = notable.sort("share", "name", descending=[True, False])
    return largest_first.group_by("cell").agg(most_uncertain=text.head(MOST_NAMED).str.join("; "))
