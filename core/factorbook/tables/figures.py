"""Columns of figures, in which a notation key may stand for a number."""

from collections.abc import Sequence

import polars as pl

from factorbook.errors import listing
from factorbook.model.notation_keys import MEANINGS
from factorbook.tables.grids import ROW
from factorbook.tables.tables import RowProblems, Table

KEYS = pl.Enum(list(MEANINGS))


def read_figures(table: Table, columns: Sequence[str], problems: RowProblems) -> pl.DataFrame:
    """The frame with each column as numbers, and its notation keys in `<column>_key`."""
    frame = table.frame
    for name in (name for name in columns if name in frame):
        text = frame[name]
        numbers = text.cast(pl.Float64, strict=False)
        keys = pl.repeat(None, len(text), dtype=KEYS, eager=True)
        if numbers.null_count() > text.null_count():
            text = text.str.strip_chars()
            numbers = text.cast(pl.Float64, strict=False)
            keys = text.str.to_uppercase().cast(KEYS, strict=False)
            wrong = frame.select(ROW, text).filter(numbers.is_null() & keys.is_null() & (text != ""))
            for row, cell in wrong.head(50).iter_rows():
                remedy = f"Write a figure, or one of the keys {listing(MEANINGS)}."
                problems.add(f'the {name} "{cell}" is not a number. {remedy}', row)
        frame = frame.with_columns(numbers.alias(name), keys.alias(f"{name}_key"))
        problems.add_where(frame, ~(pl.col(name).abs() < 1e200), f"the {name} is not a finite number. Write a figure.")
        problems.add_where(frame, pl.col(name) < 0, f"the {name} is negative. Check the sign.")
    return frame
