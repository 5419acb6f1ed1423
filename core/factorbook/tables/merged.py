"""The cells of an ODS or XLS workbook that are merged over several rows."""

import io
import zipfile
from contextlib import suppress
from xml.etree import ElementTree

from factorbook.tables import archives
from factorbook.tables.grids import RowSpan
from factorbook.tables.unreadable import ODS_CONTENT, attributes_of, ods_rows, xls_sheet


def merged_in(data: bytes, sheet: str) -> list[RowSpan]:
    """List such cells in one sheet of a workbook of any format."""
    if not archives.is_archive(data):
        found = xls_sheet(data, sheet, with_formats=True)
        areas = found.merged_cells if found else []
        return sorted({RowSpan(top + 1, end) for top, end, _, _ in areas if end - top > 1})

    spans = set(archives.merged_rows(data, sheet))
    with zipfile.ZipFile(io.BytesIO(data)) as archive, suppress(ElementTree.ParseError, ValueError):
        content = archive.read(ODS_CONTENT) if ODS_CONTENT in archive.namelist() else b""
        if b"number-rows-spanned" in content:
            for numbers, row in ods_rows(io.BytesIO(content), sheet):
                for cell in row:
                    height = int(attributes_of(cell).get("number-rows-spanned", "1"))
                    if height > 1:
                        spans.add(RowSpan(numbers.start, numbers.start + height - 1))
    return sorted(spans)
