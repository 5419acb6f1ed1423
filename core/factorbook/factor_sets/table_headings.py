"""What the headings of a factor table say that its entries would lose."""

from collections.abc import Sequence
from contextlib import suppress

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.model.names import slug
from factorbook.model.table_specs import MappingEntry
from factorbook.model.units import parse_factor_unit
from factorbook.tables.grids import Grid
from factorbook.tables.header_row import best_row
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import RowProblems, Table
from factorbook.tables.unread_columns import UnreadColumn, for_rows, option

# The columns of other tables, each with what a table of factors has in its place.
_INSTEAD = {
    "uncertainty": "Give the ends of the 95 % range under `low` and `high`, in the value's unit",
    "product": 'Name the product in the unit, as in "g/t clinker"',
    "month": "A factor is for whole years, so give one value for each year",
}
# A sheet with this many of our columns is probably meant as a table of factors.
_TELLING_COLUMNS = 3


def check_headings(table: Table, unread: Sequence[UnreadColumn], layout: Layout) -> None:
    """Refuse the headings that would otherwise change a figure, or get poor advice."""
    problems = []
    pollutants = set()
    for heading in table.headings:
        if heading.passed_over or not heading.name:
            continue
        problem = None
        if heading.pollutant:
            if (slug(heading.pollutant), heading.unit) in pollutants:
                problem = "stands twice. Remove one"
            pollutants.add((slug(heading.pollutant), heading.unit))
        elif heading.name in _INSTEAD and heading.name not in layout.columns:
            problem = f"is not one of a factor table. {_INSTEAD[heading.name]}"
        elif heading.unit and heading.name not in layout.columns:
            problem = "names no pollutant or parameter that is known. Check its spelling"
        if problem:
            problems.append(f'{table.label}: the column "{heading.text}" {problem}.')
    if problems:
        raise InputError(*problems)
    _check_units(table, unread, layout)


def _check_units(table: Table, unread: Sequence[UnreadColumn], layout: Layout) -> None:
    problems = RowProblems(table)
    units = table.column("unit")
    for name in ("low", "high"):
        own = table.unit_in_heading(name)
        if own:
            others = [unit for unit in units.unique() if not _are_alike(own, unit)]
            differs = units.is_in(others) & (table.column(name).str.strip_chars() != "")
            message = (
                f"the heading of `{name}` names another unit than the value has. "
                "Give the end of the range itself, in the value's unit."
            )
            problems.add_where(table.frame, pl.lit(differs), message)

    for column in unread:
        if any(map(_is_factor_unit, column.cells.unique().head(50))):
            differs = for_rows([column.cells, units], _is_another_unit)
            text = column.heading.text
            message = (
                f'the column "{text}" is not read, but names another unit than the one in use. '
                f"Read it with {option('rename', f'{text}=unit', layout)}. "
                f"If it does not matter, give {option('ignore', text, layout)}."
            )
            problems.add_where(table.frame, pl.lit(differs), message)
    problems.raise_any()


def _is_factor_unit(text: str) -> bool:
    with suppress(InputError):
        return bool(parse_factor_unit(text))
    return False


def _is_another_unit(stated: str, in_use: str) -> bool:
    return _is_factor_unit(stated) and not _are_alike(stated, in_use)


def _are_alike(stated: str, in_use: str) -> bool:
    """The stated unit may leave out the product."""
    with suppress(InputError):
        (one, _), (other, _) = parse_factor_unit(stated), parse_factor_unit(in_use)
        return one.scale == other.scale and slug(one.per) in ("", slug(other.per))
    return stated.strip() == in_use.strip()


def warnings_of_unread(
    table: Table, sheets: Sequence[Grid], layout: Layout, mapping: MappingEntry
) -> list[str]:
    """Name the columns and sheets that may hold factors or their conditions, and are not read."""
    assert table.header
    selecting = [*mapping.get("skip", {}), *mapping.get("only", {})]
    columns = []
    for heading in table.headings:
        is_dismissed = heading.is_ignored or heading.name in layout.note_columns
        if (
            heading.passed_over
            and not is_dismissed
            and not any(map(heading.is_meant_by, selecting))
        ):
            columns.append(f'"{heading.text}"')

    warnings = []
    if columns:
        warnings.append(
            f"the columns {listing(columns, 'and')} are not read. If one says which sources a "
            "factor is for, map it with --rename. If not, name it with --ignore."
        )
    for sheet in sheets:
        header = None if sheet is table.header.grid else best_row(sheet, layout, mapping)
        if header is None or any(heading.name in layout.foreign for heading in header.headings):
            continue
        if header.known_columns >= _TELLING_COLUMNS:
            warnings.append(
                f'the sheet "{sheet.name}" looks like factors too, and is not read. '
                "Name each sheet that you mean with --sheet, or in the project file."
            )
    return warnings
