"""The forms in which a caller can hand over tables: paths, frames and Activity objects."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from factorbook.errors import InputError
from factorbook.files.reading import StrPath, files_under
from factorbook.model.activity import Activity
from factorbook.model.table_specs import STANDARD_INPUT, TableSpec, spec_of
from factorbook.tables.records import frame_of

OneInput = StrPath | Mapping[str, Any] | TableSpec | pl.DataFrame | pl.LazyFrame | Activity
Inputs = OneInput | Iterable[OneInput]

# One table: a file with its mapping, or rows that are in memory.
GivenTable = TableSpec | pl.DataFrame

_ONE_INPUT = (str, os.PathLike, Mapping, TableSpec, pl.DataFrame, pl.LazyFrame, Activity)


def given_tables(inputs: Inputs, role: str) -> list[GivenTable]:
    """List the tables in whatever a caller gave. All Activity objects make one table, the last."""
    tables: list[GivenTable] = []
    records = []
    for item in _as_list(inputs, role):
        if isinstance(item, Activity):
            records.append(_record(item))
        elif isinstance(item, pl.LazyFrame):
            tables.append(item.collect())
        elif isinstance(item, TableSpec | pl.DataFrame):
            tables.append(item)
        else:
            tables.append(spec_of(item, f"the {role} tables"))

    expanded: list[GivenTable] = []
    for table in tables:
        expanded += _files_of(table) if isinstance(table, TableSpec) else [table]
    if records:
        expanded.append(frame_of(records))
    return expanded


def _as_list(inputs: Any, role: str) -> list[OneInput]:
    if type(inputs).__module__.startswith("pandas"):
        raise InputError(f"the {role} is a pandas frame. Convert it with polars.from_pandas.")
    if isinstance(inputs, _ONE_INPUT):
        return [inputs]
    return list(inputs or ())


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
    source = activity.source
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
