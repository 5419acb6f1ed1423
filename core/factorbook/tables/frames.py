"""Tables that a script holds in memory, to and from Polars. None of this needs pyarrow."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.model.arguments import check_flags, wrong_kind
from factorbook.model.in_memory import FORMS, is_from_pandas, is_row, is_several
from factorbook.tables import typed_numbers

# The kinds of NumPy array that Polars takes as they are: truths, integers and floats.
_PLAIN_KINDS = "biuf"
# The classes by which pandas says that a cell is empty, beside None and NaN.
_EMPTY_TYPES = ("NAType", "NaTType")
_LARGEST_WHOLE = 2**53


def as_frame(given: Any, role: str) -> pl.DataFrame:
    """Give a frame, a dictionary of columns, or a list of rows as a Polars frame."""
    if isinstance(given, pl.LazyFrame):
        return given.collect()
    if isinstance(given, pl.DataFrame):
        return given
    if is_from_pandas(given):
        return _from_pandas(given, role)
    if isinstance(given, Mapping):
        return _from_columns({name: list(cells) for name, cells in given.items()}, role)
    if isinstance(given, list | tuple) and all(map(is_row, given)):
        names = dict.fromkeys(name for row in given for name in row)
        return _from_columns({name: [row.get(name) for row in given] for name in names}, role)
    raise wrong_kind(role, given, FORMS)


def _from_columns(columns: Mapping[object, Sequence[object]], role: str) -> pl.DataFrame:
    if len(set(map(len, columns.values()))) > 1:
        raise InputError(f"the {role} given in Python: its columns differ in length. Fill them up.")
    _check_names(list(columns), role)
    return pl.DataFrame([_texts(str(name), cells, role) for name, cells in columns.items()])


def _from_pandas(frame: Any, role: str) -> pl.DataFrame:
    # The sum of one column of a `groupby` is a Series, with the other columns as its index.
    if hasattr(frame, "to_frame") and frame.name is not None:
        frame = frame.to_frame()
    if not hasattr(type(frame), "columns"):
        raise wrong_kind(role, frame, FORMS)
    if frame.columns.nlevels > 1:
        raise InputError(
            f"the {role} given in Python: its columns have several levels. "
            "Give each column one name, or stack them into rows."
        )
    columns = [*_index_columns(frame, role), *frame.items()]
    _check_names([name for name, _ in columns], role)

    converted = []
    for name, cells in columns:
        values = cells.to_numpy()
        if values.dtype.kind in _PLAIN_KINDS and values.dtype.name != "float16":
            # In pandas, NaN is an empty cell.
            converted.append(_whole_as_integers(pl.Series(str(name), values, nan_to_null=True)))
        else:
            converted.append(_texts(str(name), cells.tolist(), role))
    return pl.DataFrame(converted)


def _whole_as_integers(cells: pl.Series) -> pl.Series:
    """One empty cell turns a column of pandas into floats, and the plant 1 must not become 1.0."""
    if cells.dtype.is_float() and ((cells % 1 == 0) & (cells.abs() < _LARGEST_WHOLE)).all():
        return cells.cast(pl.Int64)
    return cells


def _index_columns(frame: Any, role: str) -> list[tuple[object, Any]]:
    """An index with a name is a column, as after `groupby`. Bare row numbers are none."""
    columns = []
    for position, name in enumerate(frame.index.names):
        cells = frame.index.get_level_values(position)
        if name is None and len(cells) and cells.dtype.kind not in "iu":
            raise InputError(
                f"the {role} given in Python: its index has labels and no name. "
                'Name it, as in rename_axis("plant"), or drop it with reset_index(drop=True).'
            )
        is_a_column_too = name in frame.columns and frame[name].tolist() == cells.tolist()
        if name is not None and not is_a_column_too:
            columns.append((name, cells))
    return columns


def _check_names(names: Sequence[object], role: str) -> None:
    texts = list(map(str, names))
    repeated = sorted({text for text in texts if texts.count(text) > 1})
    if repeated:
        raise InputError(
            f"the {role} given in Python: it has several columns {listing(repeated, 'and')}. "
            "Keep one of each."
        )


def _texts(name: str, cells: Sequence[object], role: str) -> pl.Series:
    texts: list[str | None] = []
    for row, cell in enumerate(cells, 1):
        if type(cell) is str:
            texts.append(cell)
        elif is_several(cell) or isinstance(cell, Mapping):
            raise InputError(
                f'the {role} given in Python, row {row}: the column "{name}" holds a list or a '
                "dictionary. Give one plain value in each cell, and each qualifier a column."
            )
        else:
            texts.append(_text(cell))
    return pl.Series(name, texts, pl.String)


def _text(cell: object) -> str | None:
    if cell is None or type(cell).__name__ in _EMPTY_TYPES:
        return None
    if isinstance(cell, Real | Decimal) and not isinstance(cell, Integral):
        number = float(str(cell))
        if number.is_integer() and abs(number) < _LARGEST_WHOLE:
            return str(int(number))
        return None if math.isnan(number) else typed_numbers.mark(number)
    return str(cell)


def as_asked(frame: pl.DataFrame, *, as_pandas: bool) -> Any:
    """Give a frame of results as it is, or as a pandas frame."""
    check_flags(as_pandas=as_pandas)
    if not as_pandas:
        return frame
    try:
        import pandas as pd
    except ImportError:
        raise InputError("as_pandas=True needs pandas. Install it: pip install pandas") from None

    columns = {}
    for cells in frame:
        if cells.dtype.is_float():
            columns[cells.name] = pd.Series(cells.to_numpy(writable=True))
        else:
            columns[cells.name] = pd.Series(cells.to_list(), dtype=_pandas_type(cells))
    return pd.DataFrame(columns)


def _pandas_type(cells: pl.Series) -> str | None:
    """With an empty cell among them, pandas would turn years into floats."""
    if cells.dtype.is_integer():
        return "Int64" if cells.has_nulls() else "int64"
    if cells.dtype == pl.Boolean:
        return "boolean" if cells.has_nulls() else "bool"
    return None if cells.count() else "object"
