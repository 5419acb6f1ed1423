"""A result as a notebook shows it: its first rows, always masked, and what needs attention."""

from typing import Any

import polars as pl

from factorbook.activity.summary import Summary
from factorbook.errors import counted
from factorbook.model.formatting import format_number
from factorbook.model.notebook import MOST_ROWS, html_table

_FIGURES = ("emission", "low", "high", "factor")
# The columns after `pollutant` that are shown.
_SHOWN = ("emission", "low", "high", "unit", "factor", "factor_unit", "level", "reference", "notes")
_MOST_WARNINGS = 5


def result_as_html(rows: pl.DataFrame, summary: Summary) -> str:
    """Write the first of these masked rows."""
    columns = rows.columns[: rows.columns.index("pollutant") + 1]
    columns += [name for name in _SHOWN if name in rows]

    cells = []
    for row in rows.head(MOST_ROWS).iter_rows(named=True):
        if row["emission"] is None:
            row |= {"emission": row["key"], "unit": None}
        cells.append([cell_text(row[name]) for name in columns])

    notes = []
    if len(rows) > MOST_ROWS:
        notes.append(f"The first {MOST_ROWS}. rows() gives them all, and totals() adds them up.")
    warnings = [*summary.left_out, *summary.incomplete, *summary.warnings]
    notes += [f"Warning: {text}" for text in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        notes.append("The summary has further warnings.")

    gaps = sum(summary.gaps.values())
    caption = f"{counted(summary.rows, 'result row')}, {gaps:,} of them NE or incomplete"
    return html_table(caption, columns, cells, right=_FIGURES, notes=notes)


def cell_text(value: Any) -> str:
    """Write one cell of a frame."""
    if isinstance(value, float):
        return format_number(value, 6, exponent_below=1e-4)
    return "" if value is None else str(value)
