"""The forms in which a caller can hand over tables: paths, frames, rows and Activity objects."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import polars as pl

from factorbook.errors import InputError
from factorbook.files.reading import StrPath, files_under
from factorbook.model.activity import Activity
from factorbook.model.arguments import of_class
from factorbook.model.in_memory import as_several, is_frame, is_row
from factorbook.model.source import Source
from factorbook.model.table_specs import STANDARD_INPUT, TableSpec, spec_of
from factorbook.tables.frames import as_frame
from factorbook.tables.records import frame_of

if TYPE_CHECKING:
    import pandas as pd

OneInput: TypeAlias = (
    "StrPath | Mapping[str, Any] | TableSpec | pl.DataFrame | pl.LazyFrame | pd.DataFrame"
    " | Sequence[Mapping[str, Any]] | Activity"
)
Inputs: TypeAlias = "OneInput | Iterable[OneInput]"

# One table: a file with its mapping, or rows that are in memory.
GivenTable = TableSpec | pl.DataFrame


def given_tables(inputs: Inputs, role: str) -> list[GivenTable]:
    """List the tables in whatever a caller gave.

    Loose dictionaries make one table, and so do all Activity objects. These two come last.
    """
    tables: list[GivenTable] = []
    rows = []
    records = []
    for item in as_several(inputs):
        if isinstance(item, Activity):
            records.append(_record(item))
        elif is_row(item):
            rows.append(item)
        elif isinstance(item, TableSpec):
            tables.append(item)
        elif isinstance(item, str | os.PathLike | Mapping) and not is_frame(item):
            tables.append(spec_of(item, f"the {role} tables"))
        else:
            tables.append(as_frame(item, role))
    if rows:
        tables.append(as_frame(rows, role))

    expanded: list[GivenTable] = []
    for table in tables:
        expanded += _files_of(table) if isinstance(table, TableSpec) else [table]
    if records:
        expanded.append(frame_of(records))
    return expanded


def _files_of(spec: TableSpec) -> list[TableSpec]:
    """A folder stands for the Parquet files in and below it."""
    is_folder = os.path.isdir(spec.path)  # noqa: PTH112 (Path.is_dir can raise)
    if spec.path == STANDARD_INPUT or not is_folder:
        return [spec]

    files = []
    for path in files_under(spec.path):
        if path.suffix.lower() == ".parquet":
            files.append(spec._replace(path=path))
    if not files:
        raise InputError(
            f"{spec.path}: this folder has no Parquet file. Name a file, or a folder of them."
        )
    return files


def _record(activity: Activity) -> dict[str, Any]:
    source = of_class("source", activity.source, Source, 'a Source, such as Source("cement", "DE")')
    return {
        **dict(source.qualifiers),
        "year": activity.year,
        "month": activity.month,
        "amount": activity.amount,
        "unit": activity.unit,
        "confidential": activity.confidential,
        "sector": source.sector,
        "country": source.country,
        "plant": source.plant,
    }
