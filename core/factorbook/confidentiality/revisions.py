"""Setting a recalculated total against the one that was published: the change must pass the rule.

A corrected figure is a new unknown, so any three corrections would seem to hide each other. They do
not, if two of them are only a new rounding. Nor is a figure new when it is restated by month.
"""

from collections.abc import Mapping

import polars as pl

from factorbook.confidentiality.kinds import SUBJECT
from factorbook.confidentiality.primary_suppression import apply_rule
from factorbook.model.disclosure_rule import DisclosureRule

_NAMES = pl.concat_str("input", "secret", separator=" ", ignore_nulls=True)
_FIGURE = pl.element().str.strip_prefix("=").cast(pl.Float64, strict=False)
# The product of the figures in an unknown's name.
_VALUE = _NAMES.str.extract_all(r"=\S+").list.eval(_FIGURE.product()).list.first()
_PAIR = ["sum", "sum_earlier"]
_NOISE = 1e-9


def telling_changes(
    wanted: pl.DataFrame,
    earlier: pl.DataFrame,
    unknowns: pl.DataFrame,
    firms: Mapping[str, str],
    rule: DisclosureRule,
) -> dict[int, tuple[str, ...]]:
    """Find the wanted sums whose difference from an earlier one fails. Name whose change it is."""
    described = unknowns.filter(pl.col("holder").is_not_null(), ~pl.col("is_zero")).select(
        "unknown", subject=SUBJECT, owner=pl.col("holder").replace(firms), size=_VALUE
    )
    now = wanted.join(described, on="unknown")
    before = earlier.join(described, on="unknown")
    revised = now.join(before, on="unknown", how="anti").join(before, on="subject", how="semi")
    if revised.is_empty():
        return {}

    now = _by_subject(now.join(revised, on="sum", how="semi"))
    before = _by_subject(before)
    pairs = _like_sums(now, before)
    changes = _changes(pairs, now, before)
    failing = apply_rule(changes, _PAIR, rule).filter("fails").sort(_PAIR)
    return {number: (owners[0],) for number, owners in failing.select("sum", "owners").rows()}


def _by_subject(sums: pl.DataFrame) -> pl.DataFrame:
    subjects = sums.group_by("sum", "subject", "owner").agg(pl.sum("weight", "size"))
    return subjects.with_columns(rate=pl.col("weight") / pl.col("size"), count=pl.len().over("sum"))


def _like_sums(now: pl.DataFrame, before: pl.DataFrame) -> pl.DataFrame:
    """Pair the sums that are mostly of the same figures. `scale` undoes a new public factor."""
    shared = now.lazy().join(before.lazy(), on="subject", suffix="_earlier").group_by(_PAIR)
    pairs = shared.agg(
        is_like=2 * pl.len() >= pl.max_horizontal("count", "count_earlier").first(),
        scale=(pl.col("rate") / pl.col("rate_earlier")).quantile(0.5, "lower"),
    )
    return pairs.filter("is_like", pl.col("scale").is_finite()).collect()


def _changes(pairs: pl.DataFrame, now: pl.DataFrame, before: pl.DataFrame) -> pl.DataFrame:
    new = pairs.join(now, on="sum").select(*_PAIR, "owner", "weight")
    old = pairs.join(before, left_on="sum_earlier", right_on="sum").select(
        *_PAIR, "owner", weight=-pl.col("weight") * pl.col("scale")
    )
    by_owner = pl.concat([new, old]).group_by(*_PAIR, "owner")
    changes = by_owner.agg(value=pl.sum("weight"), size=pl.col("weight").abs().max())
    return changes.filter(pl.col("value").abs() > pl.col("size") * _NOISE)
