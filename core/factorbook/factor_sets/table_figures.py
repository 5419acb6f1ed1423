"""The figures of a factor table. An empty value is no factor, and never zero."""

import polars as pl

from factorbook.factor_sets.table_layout import DeclaredNames
from factorbook.model.names import column_name
from factorbook.model.notation_keys import NOT_ESTIMATED
from factorbook.tables.cell_remarks import CellRemarks
from factorbook.tables.cell_words import is_sign
from factorbook.tables.figures import read_figures
from factorbook.tables.grids import ROW
from factorbook.tables.tables import RowProblems, Table

_KEY = pl.col("key").cast(pl.String).str.strip_chars().replace("", None)


def with_figures(
    table: Table, names: DeclaredNames, problems: RowProblems, remarks: CellRemarks
) -> pl.DataFrame:
    """Give the rows that have a value or a notation key, with numbers for their figures."""
    frame = table.frame
    for name, dtype in (("value", pl.Float64), ("key", pl.String)):
        if name not in frame:
            frame = frame.with_columns(pl.lit(None, dtype).alias(name))
    written = frame["value"]
    frame = read_figures(table.with_frame(frame), table.figures, problems, "factors")
    if "value" in table.frame:
        remarks.on_figures(frame)

    # A sign such as ".." says that there is no value. Only NE itself says that nothing applies.
    is_gap = frame["value_key"].eq_missing(NOT_ESTIMATED)
    signs = [cell for cell in written.filter(is_gap).cast(pl.String).unique() if _is_sign(cell)]
    is_sign_of_gap = written.cast(pl.String).is_in(signs) if signs else pl.lit(False)
    in_value = pl.when(~is_sign_of_gap).then(pl.col("value_key").cast(pl.String))
    problems.add_where(frame, in_value != _KEY, "it has two notation keys. Keep one.")
    frame = frame.with_columns(key=pl.coalesce(_KEY, in_value))

    frame = _with_marks_as_notes(frame, table)
    _check_ranges(frame, table, problems)
    _warn_of_small_percentages(frame, table, names, remarks)
    frame = frame.drop(f"{name}_key" for name in table.figures if name in frame)
    return frame.filter(pl.col("value").is_not_null() | pl.col("key").is_not_null())


def _is_sign(cell: str) -> bool:
    return is_sign(cell.strip())


def _with_marks_as_notes(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A figure that is flagged, as "123 e" is, says so in its note."""
    marks = []
    if "value_flags" in frame:
        marks.append(pl.col("value_flags").cast(pl.String).str.replace_all(";", ", "))
    if table.marks is not None:
        marks.append(pl.lit(table.marks.cast(pl.String)))
    if not marks:
        return frame
    notes = [pl.col("note").cast(pl.String).replace("", None)] if "note" in frame else []
    note = pl.concat_str(*notes, pl.coalesce(marks), separator="; ", ignore_nulls=True)
    return frame.with_columns(note=note).drop("value_flags", strict=False)


def _check_ranges(frame: pl.DataFrame, table: Table, problems: RowProblems) -> None:
    ends = [name for name in ("low", "high") if name in frame]
    if not ends:
        return
    has_range = pl.any_horizontal(pl.col(ends).is_not_null())
    if sum(heading.name == "value" for heading in table.headings) > 1:
        message = "one range cannot hold for several columns of values. Give each value a row."
        problems.add_where(frame, has_range, message)
    is_alone = has_range & pl.col("value").is_null() & pl.col("key").is_null()
    problems.add_where(
        frame, is_alone, "it has a range, but no value. Give one, or remove the row."
    )


def _warn_of_small_percentages(
    frame: pl.DataFrame, table: Table, names: DeclaredNames, remarks: CellRemarks
) -> None:
    """A workbook stores a cell that shows 75 % as 0.75. A parameter is often typed so too."""
    if "unit" not in frame:
        return
    is_percent = pl.col("unit").cast(pl.String).str.contains("%")
    small = table.with_frame(frame.filter(is_percent, pl.col("value").is_between(0, 1, "right")))
    subjects = map(column_name, [*small.distinct("pollutant"), *small.distinct("parameter")])
    may_be_formatted = table.header is not None and table.header.grid.may_format_percentages()
    if len(small.frame) and (may_be_formatted or not names.parameters.isdisjoint(subjects)):
        remarks.warnings.append(
            f"the value in row {small.frame[ROW][0]} is read as 1 % or less. If it is a fraction, "
            'or its cell is formatted as per cent, write "fraction" in place of the % in its unit.'
        )
