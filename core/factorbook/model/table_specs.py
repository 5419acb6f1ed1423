"""Where a table is, and the mapping by which it is read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Required, TypedDict

from factorbook.files.reading import StrPath
from factorbook.files.strict_toml import Problems, Texts, structure, texts

STANDARD_INPUT = Path("-")


class MappingEntry(TypedDict, total=False):
    """The keys that say how to read a table whose layout is not ours."""

    confidential: Annotated[bool, "Every row is confidential."]
    sheet: Annotated[str, "The workbook's sheet."]
    rename: Annotated[
        dict[str, str],
        "The file's headings, each with our column. Other unknown ones are passed over.",
    ]
    translate: Annotated[
        dict[str, dict[str, str]], "For a column, the file's values, each with ours."
    ]
    fill: Annotated[dict[str, str | int], "Values for columns that are absent or empty."]
    skip: Annotated[dict[str, Texts], "For a column, the values whose rows are left out."]
    only: Annotated[dict[str, Texts], "For a column, the values whose rows alone are kept."]
    ignore: Annotated[Texts, "The file's headings whose columns are passed over."]
    assign: Annotated[dict[str, str], "Plants, each with its sector."]
    decimal: Annotated[Literal[".", ","], "The decimal mark."]
    fiscal_year: Annotated[
        Literal["start", "end", "no"],
        "The year that a fiscal year counts for. With no, a period such as 2009-10 is a month.",
    ]
    encoding: Annotated[str, "The text's encoding, such as cp1252 or gb18030."]


class SpecEntry(MappingEntry, total=False):
    """The keys that name a table in the project file: its path and its mapping."""

    path: Required[Annotated[str, "the table's file."]]


class TableSpec(NamedTuple):
    """A table's file, and the mapping that says how to read it."""

    path: Path
    mapping: MappingEntry


def merged_mappings(own: MappingEntry, given: MappingEntry) -> MappingEntry:
    """Put the caller's keys over a table's own. `ignore` and `only` add to the table's."""
    merged = own | given
    if "ignore" in own and "ignore" in given:
        merged["ignore"] = [*texts(own["ignore"]), *texts(given["ignore"])]
    if "only" in own and "only" in given:
        merged["only"] = own["only"] | given["only"]
    return merged


def read_specs(written: object, folder: Path, problems: Problems, key: str) -> list[TableSpec]:
    """Read the tables that a key such as `activity` names, and add the mistakes to `problems`.

    `written` is a path, a TOML table with a `path`, or a list of these. A relative path starts
    from `folder`.
    """
    items = written if isinstance(written, list) else [written]
    specs = []
    for number, item in enumerate(items, 1):
        table = item if isinstance(item, Mapping) else {"path": item}
        entry = structure(table, SpecEntry, problems, f"{key} {number}")
        if "path" not in entry:
            continue

        path = Path(entry["path"]).expanduser()
        if path != STANDARD_INPUT:
            path = folder / path
        specs.append(TableSpec(path=path, mapping=entry))
    return specs


def spec_of(given: StrPath | Mapping[str, Any], name: str) -> TableSpec:
    """Read a path, or a mapping with a path, that a script gives. `name` is for messages."""
    table: dict[str, Any] = dict(given) if isinstance(given, Mapping) else {"path": given}
    if isinstance(table.get("path"), os.PathLike):
        table["path"] = os.fspath(table["path"])
    problems = Problems(name)
    specs = read_specs(table, Path(), problems, "table")
    problems.raise_any()
    return specs[0]
