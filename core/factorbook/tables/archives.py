"""Looking into the ZIP archive that an XLSX or ODS file is, for what the parser does not tell."""

import io
import posixpath
import re
import zipfile
from typing import IO
from xml.etree import ElementTree

from factorbook.errors import InputError
from factorbook.tables import limits
from factorbook.tables.grids import RowSpan

# The member of an XLSX file that lists its sheets.
WORKBOOK_MEMBER = "xl/workbook.xml"
_LINKS_MEMBER = "xl/_rels/workbook.xml.rels"

# Ratios say little about small files, so any file may unpack to this size.
_SMALL_BYTES = 8 * limits.MEBIBYTE
# The size of a sheet is measured only beyond column Z and from row 10,000 on.
_NEAR_COLUMNS = 26
_NEAR_ROWS = 10_000
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb'<c r="[A-Z]+(\d{5,})"[^>/]*>')
_STYLES = "xl/styles.xml"
# One of the two built-in formats, or one of the workbook's own.
_PERCENT_FORMAT = re.compile(rb"""numFmtId=["'](?:9|10)["']|formatCode=["'][^>]*%""")
_MERGED_CELL = re.compile(rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(\d+)"')
_COMMENTS = re.compile(r"xl/(?:[^/_]+/)?(?:threadedC|c)omments?\d*\.xml")


def is_archive(data: bytes) -> bool:
    """Tell whether a workbook is a ZIP archive. XLSX and ODS are, and XLS is not."""
    return data.startswith(b"PK")


def sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Give each sheet's name with the member of an XLSX file that holds the sheet.

    The result is empty for any other kind of archive.
    """
    try:
        workbook = ElementTree.fromstring(archive.read(WORKBOOK_MEMBER))
        links = ElementTree.fromstring(archive.read(_LINKS_MEMBER))
    except (KeyError, ElementTree.ParseError):
        return {}

    members_by_link = {}
    for link in links:
        # A target is either absolute, or relative to the folder "xl".
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))
        members_by_link[link.get("Id")] = path.removeprefix("/")

    members = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        members[sheet.get("name", "")] = members_by_link.get(_link_id(sheet), "")

    present = archive.namelist()
    return {name: member for name, member in members.items() if member in present}


def _link_id(sheet: ElementTree.Element) -> str | None:
    """Give the attribute `r:id` of a sheet, whichever namespace `r` stands for."""
    for attribute, value in sheet.items():
        if attribute.endswith("}id"):
            return value
    return None


def merged_rows(data: bytes, sheet: str) -> list[RowSpan]:
    """List the cells of a sheet that are merged over several rows. Only XLSX files are searched."""
    if not is_archive(data):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        member = sheet_members(archive).get(sheet)
        if not member:
            return []
        xml = archive.read(member)

    spans = set()
    for first, last in _MERGED_CELL.findall(xml):
        if first != last:
            spans.add(RowSpan(first=int(first), last=int(last)))
    return sorted(spans)


def may_have_percent_format(data: bytes) -> bool:
    """Tell whether any cell can be formatted as per cent. Only an XLSX file can rule that out."""
    if not is_archive(data):
        return True
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if _STYLES not in archive.namelist():
            return True
        return _PERCENT_FORMAT.search(archive.read(_STYLES)) is not None


def check_unpacked_size(label: str, data: bytes) -> None:
    """Refuse an archive that would take too much memory when it is unpacked and parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check(label, unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        if unpacked > max(_SMALL_BYTES, limits.UNPACKED_RATIO * len(data)):
            raise InputError(
                f"{label}: it unpacks to more than {limits.UNPACKED_RATIO} times its size, "
                "which is factorbook's limit. Save the sheet as CSV."
            )

        # Reading each member also shows that its stated size is true.
        for member in archive.infolist():
            with archive.open(member) as content:
                _check_sheet_size(label, content)


def _check_sheet_size(label: str, content: IO[bytes]) -> None:
    """Refuse a sheet with a value far out, because the parser holds every cell up to that one."""
    columns = _NEAR_COLUMNS
    rows = _NEAR_ROWS
    while chunk := content.read(4 * limits.MEBIBYTE):
        for letters in set(_FAR_COLUMN.findall(chunk)):
            columns = max(columns, column_number(letters))
        if columns > _NEAR_COLUMNS:
            last_row = max(map(int, _FAR_ROW.findall(chunk)), default=0)
            rows = max(rows, last_row)

    limits.check(label, columns, limits.COLUMNS, "columns")
    limits.check(label, columns * rows, limits.SHEET_CELLS, "cells in one sheet")


def column_number(letters: bytes) -> int:
    """Give 1 for the column A, 27 for AA, and so on."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number


def comments_in(data: bytes) -> list[str]:
    """Give the text of each part of an XLSX file that holds comments."""
    if not is_archive(data):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if _COMMENTS.fullmatch(name)]
        parts = [archive.read(name).decode(errors="replace") for name in names]
    return [re.sub(r"<[^>]*>", "", part) for part in parts]
