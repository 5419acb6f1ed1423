"""Writing a result as CSV, XLSX, Parquet or JSON."""

import io
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.files.saving import whole_file
from factorbook.tables.formula_guard import guarded
from factorbook.tables.limits import MEBIBYTE

Provenance = Mapping[str, Any]

# A worksheet has one row more, which the header takes.
_MOST_XLSX_ROWS = 1_048_575
_WIDEST_XLSX_COLUMN = 60


def write_table(frame: pl.LazyFrame, path: Path, provenance: Provenance, *, private: bool) -> None:
    """Write a frame with its provenance, in the format that the path's suffix names.

    `private` makes the file readable by its owner alone.
    """
    check_suffix(path)
    suffix = path.suffix.lower()
    beside = {}
    if suffix in (".csv", ".json"):
        beside = provenance_file(path, provenance)
    with whole_file(path, private=private, beside=beside) as scratch, system_errors():
        _WRITERS[suffix](frame, scratch, provenance)


def check_suffix(path: Path) -> None:
    """Refuse a name whose suffix is none of the formats of a result."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(
            f"{path}: the suffix names no format. End the name in {listing(_WRITERS)}."
        )


def write_plain_table(frame: pl.DataFrame, path: Path, sheet: str, *, private: bool) -> None:
    """Write a table that people go on to edit, and that therefore has no provenance."""
    suffix = path.suffix.lower()
    with whole_file(path, private=private) as scratch, system_errors():
        if suffix == ".xlsx":
            with new_workbook(scratch) as workbook:
                add_sheet(workbook, sheet, _fitting_a_sheet(frame.lazy()), confidential=private)
        elif suffix == ".parquet":
            frame.write_parquet(scratch)
        else:
            _WRITERS[suffix](frame.lazy(), scratch, {})


def provenance_path(path: Path) -> Path:
    """Name the file that holds the provenance, for a format that has no room for it."""
    return path.with_name(f"{path.name}.provenance.json")


def provenance_file(path: Path, provenance: Provenance) -> dict[Path, str]:
    """Give the provenance file of `path` with its text, as `whole_file` takes it in `beside`."""
    return {provenance_path(path): json.dumps(provenance, indent=2) + "\n"}


def as_text(frame: pl.LazyFrame) -> pl.LazyFrame:
    """Turn categories into plain text. We use categories for speed, but callers get text."""
    categories = pl.selectors.categorical() | pl.selectors.enum()
    return frame.with_columns(categories.cast(pl.String))


@contextmanager
def system_errors() -> Iterator[None]:
    """Raise an OSError where Polars reports one, such as a full disk, as an error of its own."""
    try:
        yield
    except pl.exceptions.PolarsError as error:
        # Polars gives the error's number only in its message.
        found = re.search(r"os error (?P<number>\d+)", str(error))
        if not found:
            raise
        number = int(found["number"])
        raise OSError(number, os.strerror(number)) from None


def write_csv(frame: pl.LazyFrame, path: Path, provenance: Provenance | None = None) -> None:
    """Write a frame as CSV. The format has no room for the provenance, so that is not written."""
    with _sink(path) as file:
        guarded(frame).sink_csv(file)


def _sink(path: Path) -> BinaryIO:
    """Open a file for Polars to stream into.

    Given a path, Polars opens it on a thread that can outlive a failed query. That would make
    the scratch file anew after its removal, and readable by everyone.
    """
    return path.open("wb")


def _write_parquet(frame: pl.LazyFrame, path: Path, provenance: Provenance) -> None:
    # Writing categories as they are is twice as fast. The file gets the schema of the same columns
    # as text, so that it is read back as text.
    empty_file = io.BytesIO()
    as_text(frame.clear()).sink_parquet(empty_file)
    text_schema = pl.read_parquet_metadata(io.BytesIO(empty_file.getvalue()))["ARROW:schema"]

    metadata = {"ARROW:schema": text_schema, "factorbook": json.dumps(provenance)}
    # Rows are in the order of the input, so statistics would seldom let a reader skip any.
    try:
        with _sink(path) as file:
            frame.sink_parquet(file, compression_level=1, statistics=False, metadata=metadata)
    except pl.exceptions.ComputeError:
        # Polars does not say why the end of a file could not be written. Writing on shows it.
        with path.open("ab") as file:
            file.write(bytes(MEBIBYTE))
        raise


def _write_json(frame: pl.LazyFrame, path: Path, provenance: Provenance) -> None:
    """Write an array with one object on each line, one batch of rows at a time."""
    with path.open("w", encoding="utf-8") as file:
        file.write("[")
        separator = "\n"
        for batch in frame.collect_batches():
            if batch.is_empty():
                continue
            lines = batch.write_ndjson().rstrip("\n")
            file.write(separator + lines.replace("\n", ",\n"))
            separator = ",\n"
        file.write("\n]\n")


def _write_xlsx(frame: pl.LazyFrame, path: Path, provenance: Provenance) -> None:
    rows = _fitting_a_sheet(frame)
    with new_workbook(path) as workbook:
        add_sheet(workbook, "emissions", rows, confidential=provenance["confidential"])
        _add_provenance_sheet(workbook, provenance)


def _fitting_a_sheet(frame: pl.LazyFrame) -> pl.DataFrame:
    rows = as_text(frame).head(_MOST_XLSX_ROWS + 1).collect()
    if len(rows) > _MOST_XLSX_ROWS:
        raise InputError(
            f"a worksheet holds {_MOST_XLSX_ROWS:,} rows, and the result has more. "
            "Write CSV or Parquet."
        )
    return rows


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """Yield an XlsxWriter workbook in which no text is ever taken for a formula or a link."""
    import xlsxwriter

    # In memory, since its scratch files would leave the figures in the system's temporary folder.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    workbook = xlsxwriter.Workbook(path, options)
    yield workbook
    try:
        workbook.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        os_error = error.args[0]
        raise os_error from None


def add_sheet(workbook: Any, name: str, rows: pl.DataFrame, *, confidential: bool) -> None:
    """Add a sheet that holds a frame, with its header fixed and filtered."""
    sheet = workbook.add_worksheet(name)
    sheet.write_row(0, 0, rows.columns, workbook.add_format({"bold": True}))
    for column, values in enumerate(rows.iter_columns()):
        _write_column(sheet, column, values)
        sheet.set_column(column, column, _column_width(values))

    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.width - 1)
    if confidential:
        # "&C" puts the word in the centre of each printed page's header.
        sheet.set_header("&CCONFIDENTIAL")


def _write_column(sheet: Any, column: int, values: pl.Series) -> None:
    # Each type has its own method, so that no text is ever taken for a formula or a link.
    if values.dtype == pl.String:
        write = sheet.write_string
    elif values.dtype == pl.Boolean:
        write = sheet.write_boolean
    else:
        write = sheet.write_number

    for row, value in enumerate(values, 1):
        if value is not None:
            write(row, column, value)


def _column_width(values: pl.Series) -> int:
    lengths: list[int] = values.cast(pl.String).str.len_chars().drop_nulls().unique().to_list()
    lengths.append(len(values.name))
    return min(max(lengths) + 3, _WIDEST_XLSX_COLUMN)


def _add_provenance_sheet(workbook: Any, provenance: Provenance) -> None:
    """Write each entry's name and value on a row. A list gets a row for each of its items."""
    sheet = workbook.add_worksheet("provenance")
    sheet.set_column(0, 1, 50)

    row = 0
    for name, value in provenance.items():
        items = value if isinstance(value, list) else [value]
        for item in items:
            text = item if isinstance(item, str) else json.dumps(item, ensure_ascii=False)
            sheet.write_string(row, 0, name)
            sheet.write_string(row, 1, text)
            row += 1


_WRITERS: dict[str, Callable[[pl.LazyFrame, Path, Provenance], None]] = {
    ".csv": write_csv,
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
    ".json": _write_json,
}
SUFFIXES = tuple(_WRITERS)
