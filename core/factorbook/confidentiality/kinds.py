"""Telling a contributor's unknowns apart by what they are figures of.

A plant's own NOx less the NOx that a default would give it is no figure of the plant's, and bounds
none from above. So a difference between unknowns of two kinds may follow from what is shown.
A difference within one kind may not, such as that between two years or two submissions.
"""

import polars as pl

# The kind of an unknown that may not be set against any other of its holder's.
EVERY_KIND = -1

_AMOUNT = pl.col("input").str.replace(r"=.*$", "")
_YEAR = _AMOUNT.str.extract(r"^.*\b(\d{4})\b")
# The product or the reported pollutant, and what the factors are for.
_KIND = pl.struct(
    counted=_AMOUNT.str.replace(r"^.*\b\d{4}(?: \d{1,2})?\b", ""),
    factors=pl.col("secret").str.replace_all(r" ?\d*=\S*", ""),
)
# Equal for the unknowns that are the same figure of one holder and year, whatever their values.
SUBJECT = pl.struct("holder", year=_YEAR, kind=_KIND.hash()).hash()
YEAR = _YEAR.cast(pl.Int64).fill_null(0)


def kinds_of(unknowns: pl.DataFrame, sums: pl.DataFrame, recorded: pl.DataFrame) -> pl.Series:
    """Number the kinds of the unknowns of these sums. `recorded` are those published earlier."""
    # What is taken off, as recovery is, makes a figure of the plant's with what it is taken from.
    is_taken_off = pl.col("unknown").is_in(sums.filter(pl.col("weight") < 0)["unknown"].implode())

    # The difference between a recalculated figure and the earlier one is the plant's too.
    plant_year = pl.struct("holder", year=_YEAR).hash()
    is_revision = plant_year.is_in(recorded.select(plant_year).to_series().implode())
    is_revision &= ~pl.col("unknown").is_in(recorded["unknown"].implode())

    number = _KIND.hash().rank("dense").cast(pl.Int64)
    kind = pl.when(is_taken_off | is_revision).then(EVERY_KIND).otherwise(number)
    return unknowns.select(kind).to_series()
