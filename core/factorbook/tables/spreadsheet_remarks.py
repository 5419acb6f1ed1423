"""Where a table's cells are not what a person sees in the spreadsheet."""

from collections.abc import Collection

import polars as pl

from factorbook.errors import counted, listing
from factorbook.tables.grids import NO_RESULT, ROW, Grid
from factorbook.tables.tables import RowProblems, Table

_MOST_ROWS_SHOWN = 5


def with_remarks_on_hidden(table: Table, sheet: Grid, place: str = "") -> Table:
    """Say what is counted although a spreadsheet does not show it."""
    if sheet.is_hidden:
        table = table.with_remark(f"counted the hidden sheet {sheet.name}")

    hidden = sheet.hidden()
    if hidden.rows:
        rows = table.frame.filter(pl.col(ROW).is_in(hidden.rows))[ROW].unique().sort()
        if len(rows):
            numbers = listing(map(str, rows), "and", _MOST_ROWS_SHOWN)
            count = counted(len(rows), "hidden or filtered row")
            table = table.with_remark(f"counted {count}{place}: {numbers}")

    headings = []
    for number, heading in enumerate(table.headings, 1):
        if number in hidden.columns and heading.name and not heading.passed_over:
            headings.append(heading.text)
    if headings:
        table = table.with_remark(f"read the hidden columns {listing(headings, 'and')}")
    return table


def refuse_unreadable(table: Table, names: Collection[str]) -> None:
    """Stop for an error, or a formula with no result, in the columns with these names."""
    positions = []
    for position, heading in enumerate(table.headings):
        if heading.name in names and not heading.passed_over:
            positions.append(position)
    refuse_unreadable_under(table, positions)


def refuse_unreadable_under(table: Table, positions: Collection[int]) -> None:
    """Do the same for the columns at these positions in the header."""
    headings = {position + 1: table.headings[position] for position in positions}
    if table.header is None or not headings:
        return
    cells = [cell for cell in table.header.grid.unreadable() if cell.column in headings]
    if not cells:
        return

    in_use = set(table.frame[ROW])
    problems = RowProblems(table)
    for row, column, text in cells:
        if row not in in_use:
            continue
        fault = f"the error {text}. Correct the formula, or write what is meant"
        if text == NO_RESULT:
            fault = f"{NO_RESULT}. Open the workbook in a spreadsheet program, and save it"
        problems.add(f'the cell under "{headings[column].text}" holds {fault}.', row)
    problems.raise_any()
