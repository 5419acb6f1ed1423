"""The difference between two results, or between two factor sets."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import polars as pl

from factorbook.errors import InputError, counted, listing, unknown
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.given_sets import GivenSet, path_of
from factorbook.factor_sets.store import FactorStore
from factorbook.factor_sets.table_layout import declared_in, layout_with
from factorbook.files.private import privacy_warnings
from factorbook.files.reading import StrPath
from factorbook.files.saving import refuse_overwriting
from factorbook.inventory.notebook import cell_text
from factorbook.inventory.provenance import FORMAT
from factorbook.inventory.result import Result, state_of
from factorbook.model.arguments import as_path, as_texts, check_flags, wrong_kind
from factorbook.model.in_memory import is_frame
from factorbook.model.notebook import MOST_ROWS, html_table
from factorbook.model.table_specs import TableSpec
from factorbook.recalculation.causes import compare, total_changes
from factorbook.recalculation.earlier_results import comparable_of_run, read_result
from factorbook.recalculation.set_changes import compare_sets, find_set, read_set
from factorbook.resolution.registry import Registry, open_registry, resolver_of
from factorbook.tables.frames import as_asked
from factorbook.tables.header_row import find_header
from factorbook.tables.opening import open_sheets
from factorbook.tables.writing import provenance_path, write_table
from factorbook.version import VERSION

if TYPE_CHECKING:
    import pandas as pd


def diff(
    old: "GivenSet | Result",
    new: "GivenSet | Result",
    *,
    registry: Registry | None = None,
    reveal: bool = False,
    factor_mapping: Mapping[str, Any] | None = None,
) -> "Difference":
    """Compare two results or their files, or two factor sets, each given as a file or by its id.

    `factor_mapping` says how to read those that are tables of factors.
    """
    check_flags(reveal=reveal)
    store = resolver_of(registry or open_registry()).store
    names = [_name_of("old", old), _name_of("new", new)]
    before, after = (_set_or_result(given, store, factor_mapping) for given in (old, new))

    if isinstance(before, FactorSet) and isinstance(after, FactorSet):
        rows = compare_sets(before, after, reveal=reveal)
    elif not isinstance(before, FactorSet) and not isinstance(after, FactorSet):
        rows = compare(_rows_of(before, store), _rows_of(after, store), reveal=reveal)
    else:
        raise InputError(
            f"{listing(names, 'and')}: a result cannot be compared with a factor set. "
            "Give two of a kind."
        )
    return Difference(rows, names, reveal)


def _name_of(argument: str, given: "GivenSet | Result") -> str:
    if isinstance(given, Result):
        return "a result"
    path = path_of(given)
    if not (path or is_frame(given) or isinstance(given, list)):
        raise wrong_kind(argument, given, "a Result, the name of a file, or a factor set's id")
    return str(path or "a frame")


def _rows_of(result: Result | Path, store: FactorStore) -> pl.DataFrame:
    if isinstance(result, Path):
        return read_result(result, store)
    state = state_of(result).gathered()
    return comparable_of_run(state.disclosure.rows(marked=True), state.emissions)


def _set_or_result(
    given: "GivenSet | Result", store: FactorStore, mapping: Mapping[str, Any] | None
) -> FactorSet | Result | Path:
    """Give the set that is named, or else a result, or the path of what must be one."""
    if isinstance(given, Result):
        return given
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        extension = path.suffix.removeprefix(".")
        if not (path.exists() or extension.isalpha()):
            return find_set(os.fspath(given), store)
        if extension.lower() != "toml" and not (mapping or _holds_factors(path, store)):
            return path
    return read_set(given, store, mapping)


def _holds_factors(path: Path, store: FactorStore) -> bool:
    """Tell a table of factors from a result, which has a column of emissions."""
    if store.user_document_at(path):
        return True
    if not path.is_file():
        return False
    layout = layout_with(declared_in(store.declaring_documents()))
    try:
        sheets, _ = open_sheets(TableSpec(path, {}))
        headings = find_header(sheets, layout, {}).headings
    except InputError:
        return False
    return not any(heading.name.startswith("emission") for heading in headings)


class Difference:
    """What `diff` found. If it compared results, `of_results` is true and figures are in tonnes."""

    def __init__(self, rows: pl.DataFrame, names: list[str], reveal: bool) -> None:
        self._rows = rows
        self._names = names
        self._reveal = reveal
        self.of_results = "from_activity" in rows

    @overload
    def rows(self, *, as_pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def rows(self, *, as_pandas: Literal[True]) -> "pd.DataFrame": ...
    def rows(self, *, as_pandas: bool = False) -> "pl.DataFrame | pd.DataFrame":
        """Give a row for each figure or factor, with its old value, its new one and the change."""
        return as_asked(self._rows.drop("confidential"), as_pandas=as_pandas)

    @overload
    def totals(
        self, by: str | Sequence[str] | None = None, *, as_pandas: Literal[False] = False
    ) -> pl.DataFrame: ...
    @overload
    def totals(
        self, by: str | Sequence[str] | None = None, *, as_pandas: Literal[True]
    ) -> "pd.DataFrame": ...
    def totals(
        self, by: str | Sequence[str] | None = None, *, as_pandas: bool = False
    ) -> "pl.DataFrame | pd.DataFrame":
        """Add up the changes between two results, by default by year and pollutant."""
        return as_asked(self._totals(by).drop("confidential"), as_pandas=as_pandas)

    def write(self, path: StrPath, by: str | Sequence[str] | None = None) -> list[str]:
        """Write the rows, or totals `by` these columns, and give any warnings."""
        path = as_path("path", path)
        inputs = [Path(name) for name in self._names]
        refuse_overwriting(path, inputs)
        refuse_overwriting(provenance_path(path), inputs)

        frame = self._rows if by is None else self._totals(by)
        if not self._reveal:
            frame = frame.drop("confidential")

        old, new = self._names
        provenance = {
            "format": FORMAT,
            "factorbook": VERSION,
            "confidential": self._reveal,
            "inputs": [{"role": "old", "file": old}, {"role": "new", "file": new}],
        }
        write_table(frame.lazy(), path, provenance, private=self._reveal)

        if self._reveal:
            return privacy_warnings(path)
        return []

    def _totals(self, by: str | Sequence[str] | None) -> pl.DataFrame:
        if not self.of_results:
            raise InputError(
                "factors are not added up, so two sets have no totals. Leave out --by."
            )
        # The columns that say which figure a row is come before the figures.
        columns = self._rows.columns
        known = columns[: columns.index("old")]
        return total_changes(self._rows, _columns_to_total_by(by, known)).drop("is_all_shown")

    def _repr_html_(self) -> str | None:
        if self._reveal:
            return None
        rows = self.rows()
        cells = [list(map(cell_text, row)) for row in rows.head(MOST_ROWS).iter_rows()]
        figures = [name for name, dtype in rows.schema.items() if dtype.is_float()]
        notes = [f"The first {MOST_ROWS}. rows() gives them all."] if len(rows) > MOST_ROWS else []
        return html_table(
            counted(len(rows), "row"), rows.columns, cells, right=figures, notes=notes
        )

    def __repr__(self) -> str:
        return f"<Difference: {len(self._rows):,} rows>"


def _columns_to_total_by(by: str | Sequence[str] | None, known: list[str]) -> list[str]:
    if by is None:
        return ["year"] if "year" in known else []

    columns = []
    for item in as_texts("by", by):
        for written in item.split(","):
            name = written.strip().lower()
            if name not in known:
                raise unknown("column to total by", name, known)
            columns.append(name)
    return columns
