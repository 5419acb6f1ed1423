"""The cells of a workbook that hold an error, or a formula with no stored result.

The parser reads them as empty. Where an empty cell has a meaning, they must not be taken for one.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any
from xml.etree import ElementTree

from factorbook.tables import archives
from factorbook.tables.grids import NO_RESULT, Unreadable

_ANY_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s>/]|\st=["']e["']""")
_WORKBOOK = "xl/workbook.xml"
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_CELL_NAME = re.compile(r"(?P<letters>[A-Za-z]+)\d+")
ODS_CONTENT = "content.xml"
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
            found += _in_xlsx(archive.read(member), is_calculated=_is_calculated(archive))
        elif ODS_CONTENT in archive.namelist():
            with archive.open(ODS_CONTENT) as content:
                found += _in_ods(content, sheet)
    return found


def _local(name: str) -> str:
    """Give an XML name without its namespace."""
    return name.rpartition("}")[2]


def _is_calculated(archive: zipfile.ZipFile) -> bool:
    """A library that writes formulas stores 0 for each, and asks for them to be calculated."""
    if _WORKBOOK not in archive.namelist():
        return True
    return not _TO_CALCULATE.search(archive.read(_WORKBOOK))


def _in_xlsx(xml: bytes, *, is_calculated: bool) -> Iterator[Unreadable]:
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
            text = _fault_of_xlsx_cell(cell, is_calculated=is_calculated)
            if text:
                yield Unreadable(row, column, text)
        element.clear()


def _fault_of_xlsx_cell(cell: ElementTree.Element, *, is_calculated: bool) -> str | None:
    parts = {_local(part.tag): part.text for part in cell}
    if cell.get("t") == "e":
        return parts.get("v") or NO_RESULT
    if "f" in parts and parts.get("v") == "0" and not is_calculated:
        return NO_RESULT
    is_empty_text = cell.get("t") == "str" and "v" in parts
    has_result = parts.get("v") or is_empty_text or "is" in parts
    return NO_RESULT if "f" in parts and not has_result else None


def _in_ods(content: IO[bytes], sheet: str) -> Iterator[Unreadable]:
    for numbers, row in ods_rows(content, sheet):
        for column, text in _faults_of_ods_row(row):
            for number in numbers:
                yield Unreadable(number, column, text)


def ods_rows(content: IO[bytes], sheet: str) -> Iterator[tuple[range, ElementTree.Element]]:
    """Yield each row of a sheet, with the numbers of the rows that it stands for."""
    is_its_sheet = False
    number = 1
    for event, element in ElementTree.iterparse(content, events=("start", "end")):
        tag = _local(element.tag)
        if event == "start" and tag == "table":
            is_its_sheet = attributes_of(element).get("name") == sheet
        if event != "end" or tag != "table-row":
            continue
        if is_its_sheet:
            repeats = _repeats(element, "rows")
            yield range(number, number + repeats), element
            number += repeats
        element.clear()


def _faults_of_ods_row(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    columns_before = 0
    for cell in row:
        if _local(cell.tag) not in _ODS_CELLS:
            continue
        types = {value for name, value in cell.items() if _local(name) == "value-type"}
        shown = "".join(cell.itertext())
        has_no_result = "formula" in attributes_of(cell) and not types and not len(cell)
        repeats = _repeats(cell, "columns")
        if "error" in types or has_no_result:
            for column in range(columns_before + 1, columns_before + repeats + 1):
                yield column, shown or NO_RESULT
        columns_before += repeats


def attributes_of(element: ElementTree.Element) -> dict[str, str]:
    """Give an element's attributes by their names without the namespace."""
    return {_local(name): value for name, value in element.items()}


def _repeats(element: ElementTree.Element, what: str) -> int:
    return min(int(attributes_of(element).get(f"number-{what}-repeated", "1")), _MOST_REPEATS)


def xls_sheet(data: bytes, name: str, *, with_formats: bool = False) -> Any:
    """Open one sheet of an XLS file with xlrd. Give None if only our own parser can read it."""
    import xlrd

    with suppress(Exception):
        book = xlrd.open_workbook(
            file_contents=data, on_demand=True, formatting_info=with_formats, logfile=io.StringIO()
        )
        return book.sheet_by_name(name)
    return None


def _in_xls(data: bytes, name: str) -> list[Unreadable]:
    import xlrd

    sheet = xls_sheet(data, name)
    found = []
    for row in range(sheet.nrows if sheet else 0):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), NO_RESULT)
                found.append(Unreadable(row + 1, column + 1, text))
    return found
