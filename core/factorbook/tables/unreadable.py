"""The cells of a workbook that hold an error, or a formula with no stored result.

The parser reads them as empty. Where an empty cell has a meaning, they must not be taken for one.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO
from xml.etree import ElementTree

from factorbook.tables import archives
from factorbook.tables.grids import NO_RESULT, Unreadable

_ANY_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s>/]|\st=["']e["']""")
_CELL_NAME = re.compile(r"(?P<letters>[A-Za-z]+)\d+")
_ODS_CONTENT = "content.xml"
_ODS_CELLS = ("table-cell", "covered-table-cell")
# An ODS file writes its empty remainder as one cell that is repeated a million times.
_MOST_REPEATS = 2**20


def unreadable_in(data: bytes, sheet: str) -> list[Unreadable]:
    """Find such cells in one sheet of an XLSX, ODS or XLS file."""
    if not archives.is_archive(data):
        return _in_xls(data, sheet)

    found: list[Unreadable] = []
    # The cells have been read, so a fault that their parser put up with is no reason to stop.
    with zipfile.ZipFile(io.BytesIO(data)) as archive, suppress(ElementTree.ParseError, ValueError):
        member = archives.sheet_members(archive).get(sheet)
        if member:
            found += _in_xlsx(archive.read(member))
        elif _ODS_CONTENT in archive.namelist():
            with archive.open(_ODS_CONTENT) as content:
                found += _in_ods(content, sheet)
    return found


def _local(name: str) -> str:
    """Give an XML name without its namespace."""
    return name.rpartition("}")[2]


def _in_xlsx(xml: bytes) -> Iterator[Unreadable]:
    if not _ANY_FORMULA_OR_ERROR.search(xml):
        return
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row = int(element.get("r", row + 1))
        column = 0
        for cell in element:
            name = _CELL_NAME.fullmatch(cell.get("r", ""))
            column = (
                archives.column_number(name["letters"].upper().encode()) if name else column + 1
            )
            text = _fault_of_xlsx_cell(cell)
            if text:
                yield Unreadable(row, column, text)
        element.clear()


def _fault_of_xlsx_cell(cell: ElementTree.Element) -> str | None:
    parts = {_local(part.tag): part.text for part in cell}
    if cell.get("t") == "e":
        return parts.get("v") or NO_RESULT
    is_empty_text = cell.get("t") == "str" and "v" in parts
    has_result = parts.get("v") or is_empty_text or "is" in parts
    return NO_RESULT if "f" in parts and not has_result else None


def _in_ods(content: IO[bytes], sheet: str) -> Iterator[Unreadable]:
    is_its_sheet = False
    rows_before = 0
    for event, element in ElementTree.iterparse(content, events=("start", "end")):
        tag = _local(element.tag)
        if event == "start" and tag == "table":
            is_its_sheet = _attributes(element).get("name") == sheet
        if event != "end" or tag != "table-row":
            continue
        if is_its_sheet:
            repeats = _repeats(element, "rows")
            for column, text in _faults_of_ods_row(element):
                for row in range(rows_before + 1, rows_before + repeats + 1):
                    yield Unreadable(row, column, text)
            rows_before += repeats
        element.clear()


def _faults_of_ods_row(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    columns_before = 0
    for cell in row:
        if _local(cell.tag) not in _ODS_CELLS:
            continue
        types = {value for name, value in cell.items() if _local(name) == "value-type"}
        shown = "".join(cell.itertext())
        has_no_result = "formula" in _attributes(cell) and not types and not len(cell)
        repeats = _repeats(cell, "columns")
        if "error" in types or has_no_result:
            for column in range(columns_before + 1, columns_before + repeats + 1):
                yield column, shown or NO_RESULT
        columns_before += repeats


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _repeats(element: ElementTree.Element, what: str) -> int:
    return min(int(_attributes(element).get(f"number-{what}-repeated", "1")), _MOST_REPEATS)


def _in_xls(data: bytes, name: str) -> list[Unreadable]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())
        sheet = book.sheet_by_name(name)
    except Exception:
        return []

    found = []
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), NO_RESULT)
                found.append(Unreadable(row + 1, column + 1, text))
    return found
