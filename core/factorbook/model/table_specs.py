"""Where a table is, and how to read it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, NamedTuple, Required, TypedDict

from factorbook.structuring import Problems, structure


class SpecEntry(TypedDict, total=False):
    path: Required[Annotated[str, "the table's file."]]
    confidential: Annotated[bool, "Every row is confidential."]


class TableSpec(NamedTuple):
    path: Path
    how: SpecEntry


def read_specs(written: object, folder: Path, problems: Problems, key: str) -> list[TableSpec]:
    specs = []
    for number, item in enumerate(written if isinstance(written, list) else [written], 1):
        entry = structure(item if isinstance(item, Mapping) else {"path": item}, SpecEntry, problems, f"{key} {number}")
        if "path" in entry:
            specs.append(TableSpec(folder / Path(entry["path"]).expanduser(), entry))
    return specs
