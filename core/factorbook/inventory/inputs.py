"""From what the caller hands over to a table with named columns."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.files import StrPath
from factorbook.model.source import Activity
from factorbook.registry.plugins import Plugins, blaming
from factorbook.tables.delimited import open_text
from factorbook.tables.grids import Grid
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import Table, from_grid, from_records

OneInput = StrPath | pl.DataFrame
Inputs = OneInput | Iterable[OneInput | Activity]


def each_input(inputs: Inputs) -> list[Path | pl.DataFrame | list[Activity]]:
    items = [inputs] if isinstance(inputs, str | os.PathLike | pl.DataFrame) else list(inputs)
    found: list[Path | pl.DataFrame | list[Activity]] = [
        item if isinstance(item, pl.DataFrame) else Path(item) for item in items if not isinstance(item, Activity)
    ]
    activities = [item for item in items if isinstance(item, Activity)]
    return [*found, activities] if activities else found


def open_table(given: Path | pl.DataFrame | list[Activity], layout: Layout, plugins: Plugins) -> Table:
    if isinstance(given, Path):
        grids = [open_text(given)]
        return _by_reader(str(given), grids, layout, plugins) or from_grid(grids[0], layout)
    rows = given if isinstance(given, pl.DataFrame) else map(_record, given)
    return from_records(f"the {layout.role} given in Python", rows, layout)


def _by_reader(file: str, grids: Sequence[Grid], layout: Layout, plugins: Plugins) -> Table | None:
    tables = {}
    for plugin, readers in plugins.call("factorbook_readers", list):
        for reader in readers:
            with blaming(plugin, f"reading {file}", passing=InputError):
                try:
                    reading = reader.read(grids, layout.role)
                except InputError as error:
                    raise InputError(*(p if p.startswith(file) else f"{file}: {p}" for p in error.problems)) from None
                if reading is not None:
                    table = from_records(file, reading.rows, layout)
                    tables[reader.name] = table._replace(remarks=(f"read as {reader.name}", *reading.remarks))
    if len(tables) > 1:
        raise InputError(f"{file}: it reads as {listing(sorted(tables), 'and as')}. Uninstall one of those readers.")
    return next(iter(tables.values()), None)


def _record(activity: Activity) -> dict[str, Any]:
    source = activity.source
    record = {name: getattr(activity, name) for name in ("year", "month", "amount", "unit", "confidential")}
    return (
        dict(source.qualifiers) | record | {"sector": source.sector, "country": source.country, "plant": source.plant}
    )
