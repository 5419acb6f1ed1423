"""From a file's sheets to a table under our names, by a plugin's reader or by its own header."""

from collections.abc import Sequence

from factorbook.activity.plugin_readers import read_by_plugin
from factorbook.errors import InputError, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.files.strict_toml import texts
from factorbook.model.names import column_name
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.grids import ROW, Grid
from factorbook.tables.layouts import Layout
from factorbook.tables.mappings import apply_mapping
from factorbook.tables.selected_sheets import has_heading, has_value, selected_sheets
from factorbook.tables.selection import Condition, conditions_of
from factorbook.tables.shaping import read_table
from factorbook.tables.spreadsheet_remarks import with_remarks_on_hidden
from factorbook.tables.tables import Table
from factorbook.tables.unassigned import without_unassigned


def mapped_table(
    sheets: Sequence[Grid], layout: Layout, mapping: MappingEntry, store: FactorStore
) -> Table:
    """Find the table in a file's sheets, and apply its mapping."""
    table = None
    # A user who renames columns has said how the file is to be read.
    if "rename" not in mapping:
        table = _publishers_table(sheets, layout, mapping, store)
    if table is None:
        table = apply_mapping(read_table(sheets, layout, mapping), mapping)

    if table.header:
        return with_remarks_on_hidden(table, table.header.grid)
    for sheet in sheets:
        if sheet.was_read:
            table = with_remarks_on_hidden(table, sheet, f" in sheet {sheet.name}")
    return table


def _publishers_table(
    sheets: Sequence[Grid], layout: Layout, mapping: MappingEntry, store: FactorStore
) -> Table | None:
    sectors = _sectors_named(mapping)
    table = read_by_plugin(sheets, layout, store, sectors)
    if table is None:
        return None

    # A reader may add rows up, so the publisher's own columns select before it reads.
    theirs = [item for item in conditions_of(mapping) if _is_for_sheets(item, table, sheets)]
    if theirs:
        table = _read_selected(sheets, theirs, layout, store, sectors)
        mapping = _without(theirs, mapping)

    table = _without_ignored(table._replace(header=None), sheets, layout, mapping)
    return without_unassigned(apply_mapping(table, mapping))


def _sectors_named(mapping: MappingEntry) -> list[str]:
    sectors: list[str] = []
    for condition in conditions_of(mapping):
        if condition.keeps and column_name(condition.column) == "sector":
            sectors += condition.values
    return sectors


def _is_for_sheets(condition: Condition, table: Table, sheets: Sequence[Grid]) -> bool:
    """Where the reader and the file both have the column, the reader's values come first."""
    name = column_name(condition.column)
    if name in table.frame and condition.matching(table.column(name)):
        return False
    if not has_heading(sheets, condition.column):
        return False
    return name not in table.frame or has_value(sheets, condition)


def _read_selected(
    sheets: Sequence[Grid],
    conditions: list[Condition],
    layout: Layout,
    store: FactorStore,
    sectors: Sequence[str],
) -> Table:
    remarks = []
    for condition in conditions:
        sheets, said = selected_sheets(sheets, condition)
        remarks += said

    table = read_by_plugin(sheets, layout, store, sectors)
    if table is None:
        columns = listing([f'"{condition.column}"' for condition in conditions], "and")
        raise InputError(
            f"{sheets[0].file}: its reader does not know it once rows are chosen by {columns}. "
            "Choose them by one of our columns."
        )
    return table._replace(remarks=(*table.remarks, *remarks))


def _without(conditions: list[Condition], mapping: MappingEntry) -> MappingEntry:
    skip = dict(mapping.get("skip", {}))
    only = dict(mapping.get("only", {}))
    for condition in conditions:
        del (only if condition.keeps else skip)[condition.column]
    return mapping | {"skip": skip, "only": only}


def _without_ignored(
    table: Table, sheets: Sequence[Grid], layout: Layout, mapping: MappingEntry
) -> Table:
    """A reader passes over its publisher's other columns already, but gives some of ours."""
    for column in texts(mapping.get("ignore")):
        name = column_name(column)
        if name in table.frame and name in (*layout.required, ROW, "confidential"):
            raise InputError(f'{table.label}: the column "{column}" cannot be ignored.')
        if name in table.frame:
            table = table.with_frame(table.frame.drop(name))
            table = table.with_remark(f"passed over the columns {column}")
        elif not has_heading(sheets, column):
            raise InputError(
                f'{table.label}: there is no heading "{column}" to ignore. Check its spelling.'
            )
    return table
