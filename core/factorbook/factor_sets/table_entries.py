"""From the rows of a factor table to the entries that a set has in TOML.

Only what belongs to cells is settled here. The entries are then checked as any set's are.
"""

import re
from collections.abc import Callable
from functools import cache, partial
from itertools import repeat
from typing import Any, NamedTuple, get_origin

import polars as pl

from factorbook.errors import InputError, counted
from factorbook.factor_sets.schema import DerivedEntry, FactorEntry
from factorbook.factor_sets.table_figures import with_figures
from factorbook.factor_sets.table_layout import FACTORS, DeclaredNames
from factorbook.factor_sets.table_years import with_years
from factorbook.files.strict_toml import TomlTable, keys_of
from factorbook.model.names import column_name
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.cell_remarks import CellRemarks
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.cells import parse_flag
from factorbook.tables.formula_guard import without_guard
from factorbook.tables.grids import ROW
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import Remark, RowProblems, Table

# Between the values of a list, as in "AUT+DEU" or "dry|wet". Names of countries have commas.
_BETWEEN_COUNTRIES = re.compile(r"[+|;]")
_BETWEEN_VALUES = re.compile(r"\|")
_YEAR_COLUMNS = ("year", "from_year", "to_year")

# One value for each row, which is None where the row's entry lacks that key.
Column = list[Any]


class TableEntries(NamedTuple):
    """The factors and parameters of a table, and the row of each."""

    entries: dict[str, list[TomlTable]]
    rows: dict[str, list[int]]
    remarks: list[Remark]
    warnings: list[str]


def entries_of(
    table: Table, layout: Layout, names: DeclaredNames, mapping: MappingEntry, label: str
) -> TableEntries:
    """Make an entry of each row that has a value. `label` names the table in references."""
    _refuse_errors(table)
    table = with_years(table, layout, mapping)
    problems = RowProblems(table)
    remarks = CellRemarks(table, layout)
    frame = with_figures(table, names, problems, remarks)
    empty = len(table.frame) - len(frame)
    if empty:
        table = table.with_remark(f"{counted(empty, 'empty value')}, which give no factor")

    columns = _Cells(frame, table, problems, remarks).columns()
    rows = frame[ROW].to_list()
    _fill_levels(columns, len(rows))
    _fill_references(columns, rows, label)
    found = TableEntries({}, {}, list(table.remarks), remarks.warnings)
    _add_entries(found, columns, rows, names, problems)
    problems.raise_any()
    found.remarks.extend(map(Remark, remarks.remarks))
    return found


def _refuse_errors(table: Table) -> None:
    """A failed look-up must not count as empty, which would make the factor a more general one."""
    problems = RowProblems(table)
    for name in table.frame.columns:
        if name in (ROW, *FACTORS.figures):
            continue
        for text in table.distinct(name):
            if text.strip().startswith("#") and is_no_value(text):
                message = f"its {name} is the error {text.strip()}. Write what is meant."
                problems.add_where(table.frame, pl.col(name) == text, message)
    problems.raise_any()


class _Cells:
    """Reads the columns of one table. Each distinct cell is read once."""

    def __init__(
        self, frame: pl.DataFrame, table: Table, problems: RowProblems, remarks: CellRemarks
    ) -> None:
        self._frame = frame
        self._problems = problems
        self._remarks = remarks
        # Only our own CSV files need it, but no other text begins as a guarded formula does.
        self._may_be_guarded = table.header is not None and not table.header.grid.has_typed_numbers

    def columns(self) -> dict[str, Column]:
        """Give a column for each key. The qualifiers are joined into `where`."""
        columns: dict[str, Column] = {}
        qualifiers = {}
        for name in self._frame.columns:
            if name in (*FACTORS.figures, *_YEAR_COLUMNS):
                columns[name] = self._frame[name].to_list()
            elif name in FACTORS.columns:
                columns[name] = self._parsed(name, _parser_of(name))
            elif name != ROW:
                qualifiers[name] = self._parsed(name, _values)
        if qualifiers:
            columns["where"] = self._conditions(qualifiers, columns.get("where"))
        return columns

    def _parsed(self, name: str, parse: Callable[[str], object]) -> Column:
        cells = self._frame[name].cast(pl.Categorical)
        distinct = cells.unique().drop_nulls()
        texts = distinct.cast(pl.String).str.strip_chars()
        if self._may_be_guarded:
            texts = pl.select(without_guard(pl.lit(texts))).to_series()

        meanings = {}
        for code, text in zip(distinct.to_physical().to_list(), texts.to_list(), strict=True):
            if _stands_for_empty(name, text):
                self._remarks.on_empty_words(name, {text})
            elif text:
                try:
                    meanings[code] = parse(text)
                except InputError as error:
                    is_wrong = pl.lit(cells.to_physical() == code)
                    self._problems.add_where(self._frame, is_wrong, str(error))
        return list(map(meanings.get, cells.to_physical().to_list()))

    def _conditions(self, qualifiers: dict[str, Column], written: Column | None) -> Column:
        @cache
        def where_of(values: tuple[tuple[str, ...] | None, ...]) -> TomlTable:
            stated = zip(qualifiers, values, strict=True)
            return {name: list(each) for name, each in stated if each}

        conditions = list(map(where_of, zip(*qualifiers.values(), strict=True)))
        for position, own in enumerate(written or []):
            if own and own.keys() & conditions[position].keys():
                message = "a qualifier stands both in its column and in `where`. Keep one."
                self._problems.add(message, self._frame[ROW][position])
            elif own:
                conditions[position] = conditions[position] | own
        return [where or None for where in conditions]


def _stands_for_empty(name: str, text: str) -> bool:
    """A mark that is not known must not count as "no", nor an abatement "none" as not stated."""
    if name in ("confidential", "key") or not is_no_value(text):
        return False
    if name in ("country", "except_country"):
        return text.upper() != "NA"
    return name in FACTORS.columns or text.casefold() != "none"


def _parser_of(name: str) -> Callable[[str], object]:
    if name == "plant":
        return lambda text: " ".join(text.split())
    if name in ("country", "except_country"):
        return _countries
    if name == "where":
        return lambda text: {key: list(_values(each)) for key, each in _pairs(text).items()}
    if name == "derived":
        return _derivation

    hint = keys_of(FactorEntry)[name].hint if name != "parameter" else str
    if hint is bool:
        return partial(_flag, name)
    return _pairs if get_origin(hint) is dict else str


def _flag(name: str, text: str) -> bool | None:
    return parse_flag(name, text) or None


def _countries(text: str) -> str | list[str]:
    countries = _BETWEEN_COUNTRIES.split(text)
    return countries if len(countries) > 1 else text


def _values(text: str) -> tuple[str, ...]:
    return tuple(value.strip() for value in _BETWEEN_VALUES.split(text))


def _pairs(text: str) -> dict[str, str]:
    pairs = {}
    for pair in filter(str.strip, text.split(";")):
        name, equals, value = pair.partition("=")
        if not equals or column_name(name) in pairs:
            raise InputError(f'"{text}" is not in the form "name=value; name=value". Correct it.')
        pairs[column_name(name)] = value.strip()
    return pairs


def _derivation(text: str) -> TomlTable:
    derived: TomlTable = dict(_pairs(text))
    for name, key in keys_of(DerivedEntry).items():
        if name in derived and re.fullmatch(r"\d+(\.\d+)?(e-\d+)?", derived[name]):
            derived[name] = key.hint(derived[name] if key.hint is str else float(derived[name]))
    return derived


def _fill_levels(columns: dict[str, Column], length: int) -> None:
    nothing = [None] * length
    stated = [columns.get(name, nothing) for name in ("level", "plant", "country")]
    columns["level"] = [
        level or level_for(plant, country) for level, plant, country in zip(*stated, strict=True)
    ]


def level_for(plant: object, country: object) -> str:
    """Give the level of a row that states none."""
    if plant:
        return "plant"
    return "country" if country else "literature"


def _fill_references(columns: dict[str, Column], rows: list[int], label: str) -> None:
    stated = zip(columns.get("reference", [None] * len(rows)), rows, strict=True)
    columns["reference"] = [reference or f"{label}, row {row}" for reference, row in stated]


def _add_entries(
    found: TableEntries,
    columns: dict[str, Column],
    rows: list[int],
    names: DeclaredNames,
    problems: RowProblems,
) -> None:
    nothing = [None] * len(rows)
    sectors = columns.get("sector", nothing)
    pollutants = columns.get("pollutant", nothing)
    parameters = {name for name in set(pollutants) if column_name(name or "") in names.parameters}
    entries = _as_entries(columns)
    if not (parameters or "parameter" in columns or None in sectors):
        found.entries["factor"] = entries
        found.rows["factor"] = rows
        return

    for row, entry in zip(rows, entries, strict=True):
        kind = "factor"
        if "parameter" in entry or entry.get("pollutant") in parameters:
            kind = "parameter"
            if "parameter" in entry and "pollutant" in entry:
                problems.add("it names both a pollutant and a parameter. Keep one.", row)
            entry["name"] = entry.pop("parameter", None) or entry.pop("pollutant")
        if "sector" not in entry:
            problems.add("the sector is empty. Name one; `factorbook sectors` lists them.", row)
        found.entries.setdefault(kind, []).append(entry)
        found.rows.setdefault(kind, []).append(row)


def _as_entries(columns: dict[str, Column]) -> list[TomlTable]:
    full = {key: column for key, column in columns.items() if None not in column}
    entries = list(map(dict, map(zip, repeat(list(full)), zip(*full.values(), strict=True))))
    for key in sorted(columns.keys() - full.keys()):
        if columns[key].count(None) == len(entries):
            continue
        for entry, value in zip(entries, columns[key], strict=True):
            if value is not None:
                entry[key] = value
    return entries
