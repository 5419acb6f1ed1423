"""Writing the entries of a set, as TOML or as a table."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl
import tomli_w

from factorbook.errors import InputError, listing
from factorbook.factor_sets.table_entries import level_for
from factorbook.factor_sets.table_layout import FACTORS
from factorbook.files.saving import whole_file
from factorbook.files.strict_toml import TomlTable, texts
from factorbook.model.names import column_name
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.writing import SUFFIXES, write_plain_table

# The columns that people fill in come first. Qualifiers follow them, and then all other keys.
_FIRST_COLUMNS = ("sector", "pollutant", "parameter", "value", "unit", "country", "plant", "year")
_ALWAYS = ("sector", "pollutant", "value", "unit", "country", "plant", "year", "confidential")
_TYPES = {
    **dict.fromkeys(FACTORS.figures, pl.Float64),
    **dict.fromkeys(("year", "from_year", "to_year"), pl.Int32),
}


def is_toml(path: Path) -> bool:
    """Tell whether a set is to be written as TOML. A suffix that names no format is an error."""
    suffixes = (".toml", *SUFFIXES)
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the suffix names no format. End the name in {listing(suffixes)}."
        )
    return path.suffix.lower() == ".toml"


def write_set(content: TomlTable, path: Path, *, private: bool) -> None:
    """Write a set of factors and parameters. Of its [set], a table keeps only the reference."""
    if not is_toml(path):
        write_plain_table(_as_frame(content), path, "factors", private=private)
        return
    with whole_file(path, private=private) as scratch:
        scratch.write_text(tomli_w.dumps(content), "utf-8")


def _as_frame(content: TomlTable) -> pl.DataFrame:
    shared = {key: value for key, value in content["set"].items() if key == "reference"}
    rows = []
    for entry in [*content.get("factor", []), *content.get("parameter", [])]:
        rows.append(_row(shared | entry))

    used = set(_ALWAYS).union(*rows)
    qualifiers = sorted(used.difference(FACTORS.columns))
    order = dict.fromkeys([*_FIRST_COLUMNS, "from_year", "to_year", *qualifiers, *FACTORS.columns])
    columns = []
    for name in filter(used.__contains__, order):
        columns.append(
            pl.Series(name, [row.get(name) for row in rows], _TYPES.get(name, pl.String))
        )
    return pl.DataFrame(columns)


def _row(entry: TomlTable) -> TomlTable:
    row = {key: _cell(value) for key, value in entry.items() if value is not False}
    if "name" in row:
        row["parameter"] = row.pop("name")
    # A row that is copied for a plant then gets the plant's level.
    if row["level"] == level_for(entry.get("plant"), entry.get("country")):
        del row["level"]

    row.pop("where", None)
    without_column = {}
    for name, values in entry.get("where", {}).items():
        cell = "|".join(texts(values))
        if _can_head_a_column(name) and not is_no_value(cell):
            row[name] = cell
        else:
            without_column[name] = cell
    if without_column:
        row["where"] = _cell(without_column)
    return row


def _can_head_a_column(qualifier: str) -> bool:
    taken = (*FACTORS.columns, *FACTORS.synonyms, *FACTORS.note_columns, *FACTORS.foreign)
    return column_name(qualifier) not in (*taken, "row", "month")


def _cell(value: object) -> object:
    if value is True:
        return "yes"
    if isinstance(value, list):
        return "+".join(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={each}" for name, each in value.items())
    return value
