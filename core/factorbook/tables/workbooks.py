"""Reading workbooks: XLSX, XLS and ODS."""

import zipfile
import zlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal

import fastexcel
import polars as pl

from factorbook.errors import InputError, unknown
from factorbook.tables import archives, typed_numbers
from factorbook.tables.grids import HEAD_ROWS, ROW, Grid, Hidden, RowSpan, Unreadable
from factorbook.tables.hidden import hidden_in
from factorbook.tables.merged import merged_in
from factorbook.tables.unreadable import unreadable_in

# What the parser and zipfile raise for a file that is damaged or has a password.
_READING_ERRORS = (
    fastexcel.FastExcelError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    NotImplementedError,
)


def open_workbook(label: str, source: Path | bytes, sheet: str | None) -> list[Grid]:
    """Give all the sheets of a workbook, or only the one that `sheet` names."""
    # The parser gets bytes, since it would otherwise tell the format by the suffix.
    data = source.read_bytes() if isinstance(source, Path) else source
    try:
        if archives.is_archive(data):
            archives.check_unpacked_size(label, data)
        workbook = fastexcel.read_excel(data)
    except _READING_ERRORS:
        raise _damaged(label) from None

    grids: list[Grid] = []
    for name in workbook.sheet_names:
        if sheet is None or name.strip().casefold() == sheet.strip().casefold():
            grids.append(Worksheet(label, name, workbook, data))
    if not grids:
        raise InputError(f"{label}: {unknown('sheet', sheet or '', workbook.sheet_names)}")
    return grids


class Worksheet(Grid):
    """One sheet of a workbook. It is loaded when its cells are first needed."""

    has_typed_numbers = True
    was_read = False

    def __init__(self, file: str, name: str, workbook: fastexcel.ExcelReader, data: bytes) -> None:
        super().__init__(file, name)
        self._workbook = workbook
        self._data = data
        self.has_other_sheets = len(workbook.sheet_names) > 1
        # The parser leaves out the empty columns on the left.
        self._columns_before = 0

    @cached_property
    def head(self) -> Sequence[Sequence[str]]:
        """The first rows as text. An empty sheet has none."""
        if not self._as_text.width:
            return []
        return self._texts(self._as_text.head(HEAD_ROWS).with_row_index(ROW).lazy())

    def cells(self, start: int = 0) -> pl.LazyFrame:
        """Give the rows after the first `start`, with every digit of their numbers."""
        self.was_read = True
        return self._with_typed_numbers.lazy().slice(start)

    def merged_rows(self) -> list[RowSpan]:
        """List the cells that are merged over several rows."""
        return merged_in(self._data, self.name)

    def hidden(self) -> Hidden:
        """Find the hidden rows, and the hidden columns by their place among those of `cells`."""
        rows, columns = hidden_in(self._data, self.name)
        return Hidden(rows, [number - self._columns_before for number in columns])

    def may_format_percentages(self) -> bool:
        """Whether a cell that shows 75 % may be stored as 0.75."""
        return archives.may_have_percent_format(self._data)

    def comments(self) -> list[str]:
        """Give the comments on the cells of an XLSX file, in any of its sheets."""
        return archives.comments_in(self._data)

    def unreadable(self) -> list[Unreadable]:
        """Find the cells that hold an error, with their columns' places among those of `cells`."""
        cells = unreadable_in(self._data, self.name)
        return [cell._replace(column=cell.column - self._columns_before) for cell in cells]

    @cached_property
    def _as_text(self) -> pl.DataFrame:
        return self._load("string")

    @cached_property
    def _with_typed_numbers(self) -> pl.DataFrame:
        """The cells as text, in which each number with a fraction is written in full and marked.

        The parser's own text cuts a number to nine decimals, and does not tell the number 1.234
        from the text "1.234".
        """
        as_numbers = self._load("float")
        as_booleans = self._load("boolean")

        columns = []
        for text, number, boolean in zip(self._as_text, as_numbers, as_booleans, strict=True):
            # The parser converts a number to a boolean, but not a text that looks like a number.
            is_number = boolean.is_not_null()
            has_fraction = (number != number.floor()).fill_null(False)
            column = typed_numbers.mark_all(number).zip_with(is_number & has_fraction, text)
            columns.append(column.alias(text.name))
        return pl.DataFrame(columns).with_row_index(ROW, 1)

    def _load(self, dtype: Literal["string", "float", "boolean"]) -> pl.DataFrame:
        """Load the whole sheet with every cell converted to one type."""
        try:
            sheet = self._workbook.load_sheet(self.name, header_row=None, skip_rows=0, dtypes=dtype)
            frame = sheet.to_polars()
        except fastexcel.FastExcelError:
            raise _damaged(self.label) from None

        self.is_hidden = sheet.visible != "visible"
        if sheet.selected_columns:
            self._columns_before = sheet.selected_columns[0].absolute_index
        return frame.rename({name: str(position) for position, name in enumerate(frame.columns)})


def _damaged(label: str) -> InputError:
    return InputError(
        f"{label}: this is no workbook, or is damaged or has a password. "
        "Save it again as XLSX or CSV."
    )
