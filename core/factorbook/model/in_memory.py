"""Telling the forms of a table in a script apart, without importing Polars or pandas."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

# A mapping with one of these keys names a file and says how to read it. Any other holds cells.
_KEYS_FOR_A_FILE = frozenset(["path", "sheet", "rename", "fill", "translate", "skip", "only"])

FORMS = "a path, a pandas or Polars frame, a list of dictionaries, or a mapping with `path`"


def is_from_pandas(given: Any) -> bool:
    """Whether it is meant as a table of pandas. A column of files' names is not."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    if isinstance(given, pandas.Series):
        return bool(given.dtype.kind in "iuf")
    return isinstance(given, pandas.DataFrame) or type(given).__name__.endswith("GroupBy")


def is_frame(given: object) -> bool:
    """Whether it is a frame of either library, or a dictionary of whole columns."""
    polars = sys.modules.get("polars")
    if polars is not None and isinstance(given, polars.DataFrame | polars.LazyFrame):
        return True
    return is_from_pandas(given) or (_holds_cells(given) and not is_row(given))


def is_row(given: Any) -> bool:
    """Whether it is a dictionary with the cells of one row."""
    return _holds_cells(given) and not all(map(is_several, given.values()))


def _holds_cells(given: object) -> bool:
    return isinstance(given, Mapping) and len(given) > 1 and _KEYS_FOR_A_FILE.isdisjoint(given)


def is_several(given: object) -> bool:
    """Whether it is a list or the like. A text, a mapping and an open file are not."""
    is_one_thing = isinstance(given, str | bytes | Mapping) or hasattr(given, "read")
    return isinstance(given, Iterable) and not is_one_thing


def as_several(given: Any) -> list[Any]:
    """Give nothing, one thing, or several as a list. A frame or a named tuple is one thing."""
    if given is None:
        return []
    is_one = is_frame(given) or hasattr(given, "_fields") or not is_several(given)
    return [given] if is_one else list(given)
