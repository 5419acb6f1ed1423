"""Opening a file as sheets of cells. Its content tells the format, whatever its name is."""

import codecs
import io
import sys
from pathlib import Path
from typing import BinaryIO

from factorbook.errors import InputError
from factorbook.files.reading import decode, marked_encoding, opened, read_bytes
from factorbook.model.table_specs import STANDARD_INPUT, MappingEntry, TableSpec
from factorbook.tables import limits
from factorbook.tables.delimited import DelimitedText
from factorbook.tables.grids import Grid, first_bytes
from factorbook.tables.records import from_json, from_parquet
from factorbook.tables.tables import Remark

# How many bytes are read to tell the format, and how the files of each format begin.
_START_BYTES = 4096
_XLSX_OR_ODS_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
_PARQUET_START = b"PAR1"
_JSON_STARTS = (b"[{", b'{"', b"[]")


def open_sheets(spec: TableSpec) -> tuple[list[Grid], list[Remark]]:
    """Open a file. Give its sheets, and remarks on how it was read."""
    return sheets_in(label_of(spec.path), _source(spec.path), spec.mapping)


def sheets_in(
    label: str, source: Path | bytes, mapping: MappingEntry
) -> tuple[list[Grid], list[Remark]]:
    """Do the same for a file that may be in memory."""
    start = first_bytes(source, _START_BYTES)

    if start.startswith((_XLSX_OR_ODS_START, _XLS_START)):
        from factorbook.tables.workbooks import open_workbook

        return open_workbook(label, source, mapping.get("sheet")), []
    if start.startswith(_PARQUET_START):
        return [from_parquet(label, source)], []

    remarks = []
    has_other_mark = marked_encoding(start) not in (None, "utf-8-sig")
    if "encoding" in mapping or has_other_mark or not _is_utf8(source):
        decoded = decode(_all_bytes(source), label, mapping.get("encoding"))
        source = decoded.text.encode()
        if decoded.guessed_encoding:
            text = f"read as {decoded.guessed_encoding}; if names look wrong, give --encoding"
            remarks.append(Remark(text))
    return [_open_text(label, source)], remarks


def label_of(path: Path) -> str:
    """Give the name by which messages call a table's file."""
    if path == STANDARD_INPUT:
        return "standard input"
    return str(path)


def _open_text(label: str, source: Path | bytes) -> Grid:
    """Open a text in UTF-8 as JSON or as delimited text."""
    start = first_bytes(source, _START_BYTES)
    if b"\0" in start:
        raise InputError(
            f"{label}: this is not a table. Give CSV, TSV, XLSX, XLS, ODS, Parquet or JSON."
        )

    without_spaces = b"".join(start.removeprefix(codecs.BOM_UTF8).split())
    if without_spaces.startswith(_JSON_STARTS):
        return from_json(label, _all_bytes(source).removeprefix(codecs.BOM_UTF8))
    return DelimitedText(label, source)


def _source(path: Path) -> Path | bytes:
    """Give the path of a regular file, or the content of a pipe, which can be read only once."""
    if path == STANDARD_INPUT:
        return _read_pipe(sys.stdin.buffer, label_of(path))
    if not path.is_file():
        with opened(path) as pipe:
            return _read_pipe(pipe, label_of(path))

    # Reading no bytes is enough to report a file that cannot be opened.
    read_bytes(path, 0)
    limits.check(str(path), path.stat().st_size, limits.FILE_BYTES, "bytes")
    return path.resolve()


def _read_pipe(pipe: BinaryIO, label: str) -> bytes:
    data = bytearray()
    while chunk := pipe.read(16 * limits.MEBIBYTE):
        data += chunk
        limits.check(label, len(data), limits.FILE_BYTES, "bytes")
    return bytes(data)


def _all_bytes(source: Path | bytes) -> bytes:
    if isinstance(source, Path):
        return read_bytes(source)
    return source


def _is_utf8(source: Path | bytes) -> bool:
    """Check a whole file, one chunk at a time, so that a large one need not fit in memory."""
    stream = opened(source) if isinstance(source, Path) else io.BytesIO(source)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with stream as file:
            while chunk := file.read(limits.MEBIBYTE // 4):
                # ASCII needs no decoding, unless the chunk before it ended inside a character.
                unfinished_character, _ = decoder.getstate()
                if unfinished_character or not chunk.isascii():
                    decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True
