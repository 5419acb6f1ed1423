"""A sheet as a grid of text, which every file format is brought to."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import polars as pl

from factorbook.errors import InputError
from factorbook.files.reading import read_bytes
from factorbook.tables import typed_numbers

# How many rows are searched for the header.
HEAD_ROWS = 60
# The column that holds each row's number in the file.
ROW = "row"


class RowSpan(NamedTuple):
    """The numbers of the first and the last row that a merged cell covers."""

    first: int
    last: int


class Hidden(NamedTuple):
    """The numbers of a sheet's hidden rows and columns, from 1. A filter hides rows too."""

    rows: list[int]
    columns: list[int]


NO_RESULT = "a formula with no stored result"


class Unreadable(NamedTuple):
    """A cell that reads as empty, and is not. `text` is its error, such as #N/A, or NO_RESULT."""

    row: int
    # Counted from 1.
    column: int
    text: str


class Grid:
    """One sheet of a file. Each file format has a subclass, which provides `cells`."""

    # The decimal mark that the format implies, where a figure such as 1.234 shows none.
    decimal: str | None = None
    has_typed_numbers = False
    # Only a workbook has hidden sheets, and sheets whose cells nobody has asked for.
    is_hidden = False
    was_read = True
    has_other_sheets = False

    def __init__(self, file: str, name: str = "") -> None:
        self.file = file
        self.name = name

    @property
    def label(self) -> str:
        """The file and the sheet, as a message names them."""
        if self.name:
            return f"{self.file}, sheet {self.name}"
        return self.file

    def cells(self, start: int = 0) -> pl.LazyFrame:
        """Give the rows after the first `start`, in columns named `0`, `1` and so on.

        The column `row` has each row's number, as a spreadsheet shows it.
        """
        raise NotImplementedError

    @cached_property
    def head(self) -> Sequence[Sequence[str]]:
        """The first rows as text, among which the header is looked for."""
        return self._texts(self.cells().head(HEAD_ROWS))

    def merged_rows(self) -> list[RowSpan]:
        """List the cells that are merged over several rows.

        Such a cell has its value in its first row, and reads as empty in the others.
        """
        return []

    def hidden(self) -> Hidden:
        """Find the rows and columns that a spreadsheet does not show."""
        return Hidden([], [])

    def may_format_percentages(self) -> bool:
        """Whether a cell that shows 75 % may be stored as 0.75."""
        return False

    def comments(self) -> list[str]:
        """Give the comments on the cells of the whole file."""
        return []

    def unreadable(self) -> list[Unreadable]:
        """Find the cells that hold an error, or a formula with no stored result."""
        return []

    def rows(self) -> Sequence[Sequence[str]]:
        """Give every row as text."""
        return self._texts(self.cells())

    def below(self, header: int) -> pl.LazyFrame:
        """Give the rows under `head[header]`, in columns that are named by that row."""
        positions: dict[str, int] = {}
        for position, name in enumerate(self.head[header]):
            if name and name != ROW:
                # A repeated heading gives the cells of its first column, in the place of its last.
                first_position = positions.pop(name, position)
                positions[name] = first_position

        columns = []
        for name, position in positions.items():
            columns.append(plain_text(pl.col(str(position))).alias(name))
        return self.cells(header + 1).select(ROW, *columns)

    def _texts(self, cells: pl.LazyFrame) -> list[list[str]]:
        with reporting_damage(self.label):
            frame = cells.drop(ROW).select(plain_text(pl.all())).collect()
            return [list(row) for row in frame.iter_rows()]


def plain_text(cell: pl.Expr) -> pl.Expr:
    """Give cells as text without the spaces around it. An empty cell is an empty text."""
    text = cell.cast(pl.String).fill_null("").str.strip_chars()
    return typed_numbers.without_mark(text)


def first_bytes(source: Path | bytes, count: int) -> bytes:
    """Give the start of a file that is on disk or already in memory."""
    if isinstance(source, Path):
        return read_bytes(source, count)
    return source[:count]


@contextmanager
def reporting_damage(label: str) -> Iterator[None]:
    """Turn an error of Polars into an InputError that says the file is damaged.

    A parser's own message quotes the line that it failed on, which may be confidential.
    """
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(
            f"{label}: the file is damaged, or a quotation mark in it is not closed. Save it again."
        ) from None
