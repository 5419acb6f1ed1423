"""Applying a mapping's values to a table, and leaving out the rows that are no data."""

from collections.abc import Callable, Mapping

import polars as pl

from factorbook.errors import InputError, counted, listing
from factorbook.model.names import column_name, plant_key
from factorbook.model.places import is_aggregate, is_total
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.grids import ROW
from factorbook.tables.selection import our_name, selected
from factorbook.tables.tables import Table


def apply_mapping(table: Table, mapping: MappingEntry) -> Table:
    """Translate, fill, assign and select as the mapping says. Then leave out the rows of totals."""
    written = table
    for column, translations in mapping.get("translate", {}).items():
        name = _existing_column(table, column)
        table = _overwrite(table, name, _translated(table, name, translations))

    for column, value in mapping.get("fill", {}).items():
        table = _fill(table, column_name(column), str(value))

    if "assign" in mapping and "plant" in table.frame:
        table = _overwrite(table, "sector", _translated(table, "plant", mapping["assign"]))

    return _without_totals(selected(written, table, mapping))


def _translated(table: Table, name: str, translations: Mapping[str, str]) -> pl.Expr:
    """Give the translation of each cell of a column, or null for a cell that has none."""
    ours_by_key = {plant_key(theirs): ours for theirs, ours in translations.items()}
    replacements = {}
    for text in table.distinct(name):
        key = plant_key(text)
        if key in ours_by_key:
            replacements[text] = ours_by_key[key]
    return _text(name).replace_strict(replacements, default=None, return_dtype=pl.String)


def _overwrite(table: Table, name: str, value: pl.Expr) -> Table:
    """Set a column to `value`, but keep the old cells where `value` is null."""
    if name in table.frame:
        value = pl.coalesce(value, _text(name))
    return _set_column(table, name, value)


def _fill(table: Table, name: str, text: str) -> Table:
    """Put a text into the empty cells of a column, or add the column if it is absent."""
    value = pl.lit(text)
    if name in table.frame:
        own_value = pl.when(_is_filled(name)).then(_text(name))
        value = pl.coalesce(own_value, value)
    return _set_column(table, name, value)


def _set_column(table: Table, name: str, value: pl.Expr) -> Table:
    dtype = pl.String() if name in table.figures else pl.Categorical()
    return table.with_frame(table.frame.with_columns(value.cast(dtype).alias(name)))


def _without_totals(table: Table) -> Table:
    """Leave out the rows that are sums of other rows, so that nothing is counted twice."""
    # A factor for a group of countries is no sum. It is refused later, unless it names a region.
    if "value" not in table.figures:
        why = "aggregates, which are never added to their members"
        table = _leave_out(table, "country", is_aggregate, why)

    is_activity = "amount" in table.figures and "pollutant" not in table.frame
    if is_activity and "plant" in table.frame:
        table = _with_totals_as_national(table)

    for name in ("sector", "plant", "year", "month", "product"):
        table = _leave_out(table, name, is_total, "totals, which are never added to their parts")
    return table


def _with_totals_as_national(table: Table) -> Table:
    """Read the total of a country's plants as its national figure.

    A run subtracts the plants from a national figure, so nothing is counted twice.
    """
    totals = _matching_values(table, "plant", is_total)
    if not totals:
        return table

    conditions = [_text("plant").is_in(totals)]
    for name in ("sector", "country"):
        if name in table.frame:
            conditions.append(_is_filled(name))
    is_national = pl.all_horizontal(conditions)
    if table.frame.filter(is_national).is_empty():
        return table

    frame = table.frame.with_columns(plant=pl.when(is_national).then(None).otherwise("plant"))
    remark = f"read {listing(totals, 'and')} as the national figure, not a plant"
    return table.with_frame(frame).with_remark(remark)


def _leave_out(table: Table, name: str, matches: Callable[[str], bool], why: str) -> Table:
    """Leave out the rows whose cell in the column `name` matches, and say so in a remark."""
    if name not in table.frame:
        return table
    values = _matching_values(table, name, matches)
    if not values:
        return table

    kept = table.frame.filter(~_text(name).is_in(values).fill_null(False))
    rows = counted(len(table.frame) - len(kept), "row")
    shown = listing(map(str.strip, values), "and")
    return table.with_frame(kept).with_remark(f"left out {rows} ({why}): {shown}", left_out=True)


def _existing_column(table: Table, written: str) -> str:
    """Give our name for a column that the mapping names. The table must have that column."""
    name = our_name(table, written)
    if name:
        return name

    known = [column for column in table.frame.columns if column != ROW]
    raise InputError(
        f'{table.label}: the mapping names the column "{written}". '
        f"After renaming, there are {listing(known, 'and')}."
    )


def _matching_values(table: Table, name: str, matches: Callable[[str], bool]) -> list[str]:
    return sorted(filter(matches, table.distinct(name)))


def _text(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.String)


def _is_filled(name: str) -> pl.Expr:
    return _text(name).str.strip_chars() != ""
