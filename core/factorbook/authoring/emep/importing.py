"""Turning the EMEP/EEA factor database into factor sets."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from pathlib import Path

import polars as pl
from attrs import frozen

from factorbook.authoring.emep.naming import (
    in_words_of,
    with_abatements_named,
    with_products_named,
)
from factorbook.authoring.emep.rows import Cells, Row, read_row
from factorbook.authoring.emep.sets import set_text
from factorbook.authoring.grouping import grouped
from factorbook.authoring.new_files import create_files
from factorbook.errors import InputError, listing
from factorbook.factor_sets.imported_tiers import is_fallback_tier_1
from factorbook.files.reading import StrPath
from factorbook.model.arguments import as_path
from factorbook.model.factor import Factor
from factorbook.model.names import column_name
from factorbook.model.sector import Sector
from factorbook.model.table_specs import TableSpec
from factorbook.resolution.registry import open_registry
from factorbook.tables.formula_guard import guarded
from factorbook.tables.grids import Grid, reporting_damage
from factorbook.tables.opening import open_sheets

LEFT_OUT = "left-out.csv"

_NEEDED_COLUMNS = ("nfr", "table", "type", "pollutant", "value", "unit")

# Why each row is left out, by the row's number.
Reasons = dict[int, str]


@frozen
class Imported:
    """How many sets and factors an import wrote.

    `left_out` counts the other rows by reason. The folder's left-out.csv lists each of them.
    """

    sets: int
    factors: int
    left_out: Mapping[str, int]


def import_emep(file: StrPath, folder: StrPath) -> Imported:
    """Write one set for each NFR code into `folder`. Nothing is overwritten."""
    file, folder = as_path("file", file), as_path("folder", folder)
    database = _read_database(file)
    reference = _reference(file)
    registry = open_registry()
    installed = {sector.nfr: sector for sector in registry.sectors()}

    reasons: Reasons = {}
    rows_by_code = _rows_by_code(database, installed, reasons)

    set_files = {}
    factor_count = 0
    for code, rows in sorted(rows_by_code.items()):
        named = with_abatements_named(with_products_named(rows))
        kept = _distinct(named, reasons)
        if code in installed:
            kept = _with_shipped_marked(kept, registry.factors(installed[code].id))
        if kept:
            set_files[f"{code}.toml"] = set_text(code, kept, installed.get(code), reference)
            factor_count += len(kept)

    create_files(Path(folder), set_files | {LEFT_OUT: _left_out_csv(database, reasons)})
    left_out = dict(Counter(reasons.values()).most_common())
    return Imported(sets=len(set_files), factors=factor_count, left_out=left_out)


def _read_database(path: Path) -> list[Cells]:
    """Read the rows below the first heading that has the database's columns."""
    sheets, _ = open_sheets(TableSpec(path, {}))
    for sheet in sheets:
        for position, heading in enumerate(sheet.head):
            columns = {column_name(cell) for cell in heading}
            if columns.issuperset(_NEEDED_COLUMNS):
                return _cells_below(sheet, position)
    raise InputError(
        f"{path}: this is not the EMEP/EEA factor database, "
        f"whose columns include {listing(_NEEDED_COLUMNS, 'and')}."
    )


def _cells_below(sheet: Grid, heading_position: int) -> list[Cells]:
    """Give the cells of each row that is not empty."""
    with reporting_damage(sheet.label):
        records = sheet.below(heading_position).collect().to_dicts()

    database: list[Cells] = []
    for record in records:
        cells = {column_name(heading): cell for heading, cell in record.items()}
        if any(cells[column] for column in _NEEDED_COLUMNS):
            database.append(cells)
    return database


def _reference(path: Path) -> str:
    """Cite the database, with the edition's year if the file's name has one."""
    title = "EMEP/EEA guidebook"
    year = re.search(r"20\d\d", path.name)
    if year:
        title += f" {year[0]}"
    return f"{title}, factor database"


def _rows_by_code(
    database: list[Cells], installed: Mapping[str | None, Sector], reasons: Reasons
) -> dict[str, list[Row]]:
    """Sort the rows that can be read by NFR code, and add the others to `reasons`."""
    rows_by_code = defaultdict(list)
    for cells in database:
        try:
            row = read_row(cells)
            if row.code in installed:
                row = in_words_of(installed[row.code], row)
        except InputError as error:
            reasons[cells["row"]] = str(error)
        else:
            rows_by_code[row.code].append(row)
    return rows_by_code


def _distinct(rows: list[Row], reasons: Reasons) -> list[Row]:
    """Keep the rows that something tells apart, and add the others to `reasons`."""
    kept = []
    for group in grouped(rows, _conditions_key).values():
        figures = {(row.value, row.unit.symbol) for row in group}
        if len(figures) > 1:
            for row in group:
                reasons[row.number] = "another row has the same conditions and a different value"
            continue

        first, *repeats = group
        kept.append(first)
        for row in repeats:
            reasons[row.number] = "it repeats another row"
    return kept


def _with_shipped_marked(rows: list[Row], installed: list[Factor]) -> list[Row]:
    """Mark the Tier 1 rows that only repeat an installed factor in their own layer."""
    shipped = set()
    for factor in installed:
        if is_fallback_tier_1(factor):
            shipped.add((factor.pollutant, factor.value, factor.unit.symbol))

    marked = []
    for row in rows:
        symbol, _, _ = row.unit.symbol.partition(" of ")
        repeats = (row.pollutant, row.value, symbol) in shipped
        marked.append(row._replace(is_shipped=row.is_tier_1 and repeats))
    return marked


def _conditions_key(row: Row) -> Hashable:
    qualifiers = tuple(row.qualifiers.items())
    return row.tier, row.table, qualifiers, row.pollutant, row.unit.product, row.is_efficiency


def _left_out_csv(database: list[Cells], reasons: Reasons) -> str:
    records = []
    for cells in database:
        number = cells["row"]
        if number not in reasons:
            continue
        record = {"row": str(number), "reason": reasons[number]}
        for column in _NEEDED_COLUMNS:
            record[column] = cells[column]
        records.append(record)

    schema = dict.fromkeys(("row", "reason", *_NEEDED_COLUMNS), pl.String)
    return guarded(pl.LazyFrame(records, schema=schema)).collect().write_csv()
