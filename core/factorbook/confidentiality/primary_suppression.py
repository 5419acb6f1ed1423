"""The disclosure rule of statistical offices: a minimum of contributors, and the p % rule."""

import polars as pl

from factorbook.confidentiality.verdicts import Ground, Hidden
from factorbook.model.disclosure_rule import DisclosureRule

# A total that meets the p % rule exactly must not fail it through rounding.
_NOISE = 1e-12


def apply_rule(contributions: pl.DataFrame, keys: list[str], rule: DisclosureRule) -> pl.DataFrame:
    """Apply the rule to each group of contributions, which have an `owner` and a `value`.

    The result says whether the group `fails`, and lists its `owners`, the largest first.
    `shields_others` is true if it holds a figure that is hidden only for another's sake.
    """
    has_owner = pl.col("owner").is_not_null()
    values = pl.col("value").filter(has_owner).sort(descending=True)

    has_too_few = has_owner.sum() < rule.min_contributors
    # The second largest contributor must not be able to estimate the largest within p %.
    all_but_two_largest = values.slice(2).sum()
    is_dominated = all_but_two_largest * 100 < rule.p * values.max() * (1 - _NOISE)
    is_all_zero = (values.max() == 0) & (rule.min_contributors > 1)

    # Recovery is negative. What an owner gives away, or hides of others, goes by its size.
    by_owner = contributions.group_by(*keys, "owner").agg(pl.sum("value").abs())
    largest_first = by_owner.sort("value", "owner", descending=True)
    return largest_first.group_by(keys).agg(
        owners=pl.col("owner").drop_nulls(),
        shields_others=(~has_owner).any(),
        fails=(has_too_few | is_dominated | is_all_zero).fill_null(True),
    )


def why_it_fails(failing: pl.DataFrame, rule: DisclosureRule) -> dict[int, Hidden]:
    """Give the reason for each `cell` that `apply_rule` has found to fail."""
    hidden = {}
    for cell, owners in failing.select("cell", "owners").iter_rows():
        is_dominated = len(owners) >= max(rule.min_contributors, 1)
        holders = tuple(owners[:1] if is_dominated else sorted(owners))
        hidden[cell] = Hidden(Ground.FAILS_RULE, holders, is_dominated)
    return hidden
