"""A user's table with its columns named, before any cell is interpreted."""

from collections import Counter
from typing import NamedTuple

import polars as pl

from factorbook.errors import InputError, counted, without_figures
from factorbook.tables.grids import ROW, plain_text, reporting_damage
from factorbook.tables.header_row import Header
from factorbook.tables.headings import Heading

_MOST_PROBLEMS = 20


class Remark(NamedTuple):
    """A note for the user on how a table was read. `left_out` marks one about dropped rows."""

    text: str
    left_out: bool = False


class Table(NamedTuple):
    """A user's table under our column names.

    `frame` has each row's number in `row`. The columns that `figures` names are text, or numbers
    if the file stores them so. All other columns are categories, but for an unknown one whose cells
    seldom repeat, which is text.
    """

    label: str
    frame: pl.DataFrame
    figures: tuple[str, ...]
    # The decimal mark that the user stated, or else the one that the format implies.
    decimal: str | None
    decimal_is_stated: bool
    remarks: tuple[Remark, ...] = ()
    # Rows that were left out for want of a sector, and could belong in a total.
    unsettled: pl.DataFrame | None = None
    # The file's header, unless a plugin's reader made the table.
    header: Header | None = None
    # The years and months that the mapping selected away, as they are written.
    periods_left_out: tuple[str, ...] = ()
    # For each row: "estimated" or "provisional", if its period or a flag says so.
    marks: pl.Series | None = None
    # The lines of text under the table.
    notes_below: tuple[str, ...] = ()

    @property
    def may_be_confidential(self) -> bool:
        """Whether the table has a column `confidential`, even a misspelt one."""
        return any(map(may_mean_confidential, self.frame.columns))

    @property
    def headings(self) -> list[Heading]:
        """The file's own headings. A table that a plugin's reader made has none."""
        return self.header.headings if self.header else []

    def unit_in_heading(self, name: str) -> str:
        """Give the unit in the brackets of a column's heading, or an empty text."""
        for heading in self.headings:
            if heading.name == name and heading.unit and not heading.passed_over:
                return heading.unit
        return ""

    def column(self, name: str) -> pl.Series:
        """Give a column as text. An empty cell, and each of an absent column, is an empty text."""
        if name not in self.frame:
            return pl.repeat("", len(self.frame), dtype=pl.String, eager=True)
        return self.frame[name].cast(pl.String).fill_null("")

    def distinct(self, name: str) -> list[str]:
        """List the texts in a column. An absent column has none."""
        if name not in self.frame:
            return []
        return self.frame[name].unique().drop_nulls().cast(pl.String).to_list()

    def cells_of_file(self, positions: list[int]) -> pl.DataFrame:
        """Load columns by their positions in the header, with one text for each of our rows."""
        assert self.header is not None
        columns = [str(position) for position in positions]
        cells = self.header.grid.cells(self.header.row + 1).select(ROW, plain_text(pl.col(columns)))
        with reporting_damage(self.label):
            loaded = cells.collect(engine="streaming")
        return loaded.drop(ROW)[loaded[ROW].search_sorted(self.frame[ROW])]

    def with_marks(self, marks: pl.Series) -> "Table":
        """Give the same table with more of its rows marked. No row may be left out afterwards."""
        if marks.null_count() == len(marks):
            return self
        if self.marks is not None:
            marks = self.marks.fill_null(marks)
        return self._replace(marks=marks)

    def with_frame(self, frame: pl.DataFrame) -> "Table":
        """Give the same table with other cells."""
        return self._replace(frame=frame)

    def with_remark(self, text: str, *, left_out: bool = False) -> "Table":
        """Give the same table with one more remark."""
        return self._replace(remarks=(*self.remarks, Remark(text, left_out)))


def may_mean_confidential(column: str) -> bool:
    """Tell whether a column's name is `confidential`, or could be a misspelling of it."""
    return column.startswith("conf")


class RowProblems:
    """The problems in a table's rows. Each is told once, with the first row that has it."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._first_rows: dict[str, int] = {}
        self._row_counts: Counter[str] = Counter()

    def add(self, message: str, row: int, rows: int = 1) -> None:
        """Keep a problem that `rows` rows have, of which `row` is the first."""
        if self._table.may_be_confidential:
            message = without_figures(message)
        self._first_rows[message] = min(self._first_rows.get(message, row), row)
        self._row_counts[message] += rows

    def add_where(self, frame: pl.DataFrame, wrong: pl.Expr, message: str) -> None:
        """Keep a problem for the rows of `frame` in which `wrong` is true."""
        rows = frame.select(pl.col(ROW).filter(wrong))[ROW]
        if not rows.is_empty():
            self.add(message, rows[0], len(rows))

    def raise_any(self) -> None:
        """If there are problems, raise one InputError that tells them in the order of the rows."""
        if not self._first_rows:
            return

        messages = sorted(
            self._first_rows, key=lambda message: (self._first_rows[message], message)
        )
        lines = [self._with_place(message) for message in messages[:_MOST_PROBLEMS]]

        further = len(messages) - _MOST_PROBLEMS
        if further > 0:
            lines.append(f"{self._table.label}: and {counted(further, 'further problem')}.")
        raise InputError(*lines)

    def _with_place(self, message: str) -> str:
        place = f"{self._table.label}, row {self._first_rows[message]}"
        other_rows = self._row_counts[message] - 1
        if other_rows > 0:
            place += f" and {other_rows:,} more"
        return f"{place}: {message}"
