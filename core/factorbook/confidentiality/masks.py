"""Taking the confidential figures out of rows and totals, and putting the key C in their place."""

import polars as pl

from factorbook.activity.columns import SCHEMA
from factorbook.model.notation_keys import CONFIDENTIAL, NOT_ESTIMATED
from factorbook.uncertainty.ranges import UNSTATED, Uncertainty

# This note is part of the format of result files. `earlier_results` reads it back.
_HOLDS_SECRETS = "holds confidential figures"

_KEY_C = pl.lit(CONFIDENTIAL, SCHEMA["key"])
_IS_CONFIDENTIAL = pl.col("confidential")


def masked_entries(
    entries: pl.LazyFrame, parameters: list[str], uncertainty: Uncertainty | None
) -> pl.LazyFrame:
    """Mask the emission, the amount, the parameters and the range of each confidential entry."""
    figures = ["emission", "amount", *parameters]
    if uncertainty:
        figures += [*uncertainty.masses, *UNSTATED]
    return _masked_rows(entries, figures, key_is_secret=~pl.col("key_is_public"))


def masked_amounts(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Mask the amount, the capacity and the uncertainty of each confidential row of activity."""
    figures = ["amount", "capacity", "uncertainty"]
    return _masked_rows(rows, figures, key_is_secret=pl.col("key").ne_missing(NOT_ESTIMATED))


def _masked_rows(rows: pl.LazyFrame, figures: list[str], key_is_secret: pl.Expr) -> pl.LazyFrame:
    return rows.with_columns(
        pl.when(~_IS_CONFIDENTIAL).then(pl.col(figures)),
        key=pl.when(_IS_CONFIDENTIAL, key_is_secret).then(_KEY_C).otherwise("key"),
    )


def masked_cells(
    totals: pl.DataFrame,
    contributions: pl.DataFrame,
    reasons: dict[int, str],
    uncertainty: Uncertainty | None,
) -> pl.DataFrame:
    """Mask the totals whose `cell` has a reason to be hidden, and any range that tells too much.

    `contributions` are the confidential ones, under the `cell` of each total that holds them.
    """
    reason = pl.col("cell").replace_strict(reasons, default=None, return_dtype=pl.String)
    is_shown = reason.is_null()
    holds_secrets = pl.col("cell").is_in(contributions["cell"].implode())
    notes = [reason, pl.when(is_shown, holds_secrets).then(pl.lit(_HOLDS_SECRETS))]

    if uncertainty:
        range_tells = _range_tells_secret(contributions, uncertainty)
        totals = totals.with_columns(
            pl.when(is_shown, ~range_tells).then(pl.col(*uncertainty.masses, *UNSTATED)),
            pl.when(~holds_secrets).then("most_uncertain"),
        )
        note = pl.lit("its range would give away a hidden figure")
        notes.append(pl.when(is_shown, range_tells).then(note))

    all_notes = pl.concat_str(*notes, "notes", separator="; ", ignore_nulls=True)
    return totals.with_columns(
        emission=pl.when(is_shown).then("emission"),
        key=pl.when(is_shown).then("key").otherwise(_KEY_C),
        notes=pl.when(all_notes != "").then(all_notes),
    )


def _range_tells_secret(contributions: pl.DataFrame, uncertainty: Uncertainty) -> pl.Expr:
    """Test whether a total's range would tell more of its confidential figures than it does itself.

    It does not if all of them have the same public uncertainties, and move together. The range
    then follows from the total and from public figures alone.
    """
    with_kinds = contributions.select("cell", "line", "uncertainty", "moves_with").join(
        uncertainty.kinds(contributions["line"].unique()), on="line"
    )
    differs = pl.struct("kind", "uncertainty", "moves_with").n_unique() > 1
    cells = with_kinds.group_by("cell").agg(tells=differs | pl.col("kind").has_nulls())
    return pl.col("cell").is_in(cells.filter("tells")["cell"].implode())
