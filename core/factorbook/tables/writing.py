"""Writing a result as CSV, XLSX, Parquet or JSON."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.files import whole_file

_XLSX_ROWS = 1_048_575
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the suffix names no format. End the name in {listing(_WRITERS)}.")


def write_table(frame: pl.LazyFrame, path: Path) -> None:
    check_suffix(path)
    with whole_file(path) as scratch:
        _WRITERS[path.suffix.lower()](frame, scratch)


def _csv(frame: pl.LazyFrame, path: Path) -> None:
    # CSV has no types, so only a leading apostrophe keeps a spreadsheet from running a cell.
    frame.with_columns(pl.col(pl.String).str.replace(f"({_FORMULA})", "'$1")).sink_csv(path, check_extension=False)


def _parquet(frame: pl.LazyFrame, path: Path) -> None:
    frame.sink_parquet(path)


def _json(frame: pl.LazyFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("[")
        separator = "\n"
        for batch in frame.collect_batches():
            if len(batch):
                file.write(separator + batch.write_ndjson().rstrip("\n").replace("\n", ",\n"))
                separator = ",\n"
        file.write("\n]\n")


def _xlsx(frame: pl.LazyFrame, path: Path) -> None:
    import xlsxwriter

    rows = frame.head(_XLSX_ROWS + 1).collect()
    if len(rows) > _XLSX_ROWS:
        raise InputError(f"a worksheet holds {_XLSX_ROWS:,} rows, and the result has more. Write CSV or Parquet.")
    # In memory, since its scratch files would leave the figures in the system's temporary folder.
    book = xlsxwriter.Workbook(path, {"in_memory": True})
    sheet = book.add_worksheet("emissions")
    sheet.write_row(0, 0, rows.columns, book.add_format({"bold": True}))
    for column, series in enumerate(rows.iter_columns()):
        # Each type has its own method, so that no text is ever taken for a formula or a link.
        write = {pl.String: sheet.write_string, pl.Boolean: sheet.write_boolean}.get(
            type(series.dtype), sheet.write_number
        )
        for row, value in enumerate(series, 1):
            if value is not None:
                write(row, column, value)
        longest = series.cast(pl.String).str.len_chars().append(pl.Series([len(series.name)], dtype=pl.UInt32))
        sheet.set_column(column, column, min(longest.sort(descending=True, nulls_last=True)[0] + 3, 60))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.width - 1)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


_WRITERS: dict[str, Callable[[pl.LazyFrame, Path], None]] = {
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".parquet": _parquet,
    ".json": _json,
}
