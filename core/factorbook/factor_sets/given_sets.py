"""The forms in which a user can name a set: a TOML file, a folder of them, or a table."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from factorbook.errors import InputError
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.files.reading import StrPath, decode_typed, read_typed_bytes, within_limit
from factorbook.files.strict_toml import Problems, parse_decoded, structure
from factorbook.model.factor import Factor
from factorbook.model.in_memory import as_several, is_frame, is_row

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    from factorbook.model.table_specs import MappingEntry, TableSpec

# A path, a mapping with a `path` and the keys that say how to read it, a frame, or a list of rows
# or of Factor objects.
GivenSet: TypeAlias = (
    "StrPath | Mapping[str, Any] | TableSpec | pl.DataFrame | pl.LazyFrame | pd.DataFrame"
    " | Factor | list[Mapping[str, Any]] | list[Factor]"
)

_BINARY_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")
# A line that no table has: the format, or the head of a TOML table.
_TOML_LINE = r"(?m)^\s*(?:format\s*=|\[\[?(?:set|factor|sector)\]\]?\s*$)"


def as_list(given: "GivenSet | Iterable[GivenSet]") -> "list[GivenSet]":
    """Give one set or several as a list.

    Loose rows make one set, and all Factor objects another. Each stands at its first member.
    """
    sets: list[Any] = []
    rows: list[Mapping[str, Any]] = []
    factors: list[Factor] = []

    def gather(group: list[Any], members: list[Any]) -> None:
        if not group:
            sets.append(group)
        group += members

    for item in as_several(given):
        if is_row(item):
            gather(rows, [item])
        elif isinstance(item, Factor):
            gather(factors, [item])
        elif _are_factors(item):
            gather(factors, item)
        else:
            sets.append(item)
    return sets


def _are_factors(given: object) -> TypeGuard[list[Factor]]:
    if not isinstance(given, list) or not given:
        return False
    return all(isinstance(item, Factor) for item in given)


def _is_spec(given: object) -> "TypeGuard[TableSpec]":
    return isinstance(given, tuple) and hasattr(given, "mapping")


def path_of(given: "GivenSet") -> Path | None:
    """Give the file or folder of a set. Rows in memory have none."""
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if isinstance(given, Mapping) and not is_frame(given):
        return _spec_of(given).path
    return given.path if _is_spec(given) else None


def layers_of(
    sets: "Iterable[GivenSet]", mapping: Mapping[str, Any] | None = None
) -> list[Path | Document]:
    """Give sets as a store takes them. Tables in memory are numbered, for want of names."""
    layers = []
    tables_in_memory = 0
    for given in sets:
        if path_of(given) is None and not _are_factors(given):
            tables_in_memory += 1
        layers.append(layer_of(given, mapping, tables_in_memory))
    return layers


def layer_of(
    given: "GivenSet", mapping: Mapping[str, Any] | None = None, number: int = 1
) -> Path | Document:
    """Give a set as a store takes it. `mapping` goes over a table's own."""
    path = path_of(given)
    if path is None:
        return _in_memory(given, mapping, number)
    is_standard_input = str(path) == "-" and not path.exists()
    if not is_standard_input and _is_toml_or_folder(path):
        _refuse_mapping(given, path)
        return path

    # A pipe can be read only once.
    data = within_limit(sys.stdin.buffer, path) if is_standard_input else read_typed_bytes(path)
    toml = _as_toml(path, data)
    if toml:
        _refuse_mapping(given, path)
        return toml

    from factorbook.factor_sets.table_document import TableDocument
    from factorbook.model.table_specs import TableSpec

    own = _spec_of(given).mapping
    return TableDocument.of_file(TableSpec(path, _merged(own, mapping)), data)


def _is_toml_or_folder(path: Path) -> bool:
    """The store tells of a path that is missing."""
    return path.suffix.lower() == ".toml" or path.is_dir() or not path.exists()


def _as_toml(path: Path, data: bytes) -> Document | None:
    """The content tells whether a file is TOML, whatever its name is."""
    if data.startswith(_BINARY_STARTS):
        return None
    document = Document(str(path), UNPLACED, path)
    try:
        document.decoded = decode_typed(data, str(path))
    except InputError:
        return None
    if re.search(_TOML_LINE, document.decoded.text[:100_000]):
        return document
    try:
        return document if parse_decoded(document.decoded, str(path)) else None
    except InputError:
        return None


def _refuse_mapping(given: "GivenSet", path: Path) -> None:
    """A mapping has no effect on TOML, and `confidential` in it would protect nothing."""
    if not path.exists() or isinstance(given, str | os.PathLike):
        return
    keys = sorted(_spec_of(given).mapping.keys() - {"path"})
    if keys:
        raise InputError(
            f"{path}: `{keys[0]}` is for a table, and this is TOML or a folder. Name its path "
            "alone. To keep it secret, list it under `confidential`, or mark its factors."
        )


def _spec_of(given: Any) -> "TableSpec":
    from factorbook.model.table_specs import spec_of

    return given if _is_spec(given) else spec_of(given, "the factors")


def _merged(own: "MappingEntry", given: Mapping[str, Any] | None) -> "MappingEntry":
    from factorbook.model.table_specs import MappingEntry, merged_mappings

    problems = Problems("the mapping")
    checked = structure(given or {}, MappingEntry, problems, "factors")
    problems.raise_any()
    return merged_mappings(own, checked)


def _in_memory(given: object, mapping: Mapping[str, Any] | None, number: int) -> Document:
    if _are_factors(given):
        from factorbook.factor_sets.factor_objects import document_of

        return document_of(given)

    from factorbook.factor_sets.table_document import TableDocument
    from factorbook.tables.frames import as_frame

    return TableDocument.of_frame(as_frame(given, "factors"), _merged({}, mapping), number)
