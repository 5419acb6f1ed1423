"""Giving a table's cells their meaning."""

from functools import partial

import polars as pl

from factorbook.activity.columns import TEXT
from factorbook.activity.parse_columns import Cells, Meaning, parse_column, parse_columns
from factorbook.activity.parse_description import DescriptionParser
from factorbook.activity.parse_parameters import with_parameters
from factorbook.activity.parse_periods import with_dates_of_operation, with_periods
from factorbook.errors import InputError, unknown
from factorbook.model.names import plant_key
from factorbook.model.places import parse_country
from factorbook.resolution.resolver import Resolver
from factorbook.tables.cell_remarks import CellRemarks, without_empty_words
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.cells import parse_flag
from factorbook.tables.figures import read_figures
from factorbook.tables.grids import ROW
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import RowProblems, Table

_FLAGS = ("confidential", "provisional", "estimated")
# In these columns a word such as "NA" is an empty cell. `confidential` is not among them: a mark
# that is not known must not count as "no".
_MAY_BE_EMPTY = (
    "plant",
    "month",
    "product",
    "basis",
    "opened",
    "closed",
    "outlet",
    "provisional",
    "estimated",
)


def parse_cells(table: Table, layout: Layout, resolver: Resolver) -> pl.DataFrame:
    """Give a table standard names, numbers for figures, and `scale` to bring them to tonnes."""
    problems = RowProblems(table)
    remarks = CellRemarks(table, layout)
    frame = read_figures(table, layout.figures, problems, layout.role)
    remarks.on_figures(frame)
    remarks.on_countries()
    for name in _MAY_BE_EMPTY:
        if name in frame and name in layout.columns:
            frame = without_empty_words(frame, name, remarks)

    frame = with_parameters(frame, table, layout, resolver.store, problems, remarks)
    frame = _with_descriptions(frame, table, layout, resolver, problems, remarks)
    frame = parse_column(frame, "country", _country, TEXT, problems)
    frame = with_periods(frame, layout, problems)
    frame = with_dates_of_operation(frame, problems)
    frame = _with_flags(frame, layout, problems)
    frame = _with_flags_of_figures(frame, layout)
    if "plant" in frame:
        schema = {"plant": TEXT, "plant_key": TEXT}
        frame = parse_columns(frame, ["plant"], _plant, schema, problems)
    problems.raise_any()
    return remarks.attached_to(frame).with_columns(file=pl.lit(table.label, TEXT))


def _with_descriptions(
    frame: pl.DataFrame,
    table: Table,
    layout: Layout,
    resolver: Resolver,
    problems: RowProblems,
    remarks: CellRemarks,
) -> pl.DataFrame:
    """Read the sector, product, unit and qualifiers together, since each depends on the others."""
    further = {}
    for name in table.frame.columns:
        if name in frame and name not in (*layout.columns, ROW):
            further[name] = table.unit_in_heading(name)
    if further and layout.role == "index":
        raise InputError(f"{table.label}: {unknown('column', next(iter(further)), layout.columns)}")

    description = DescriptionParser(layout, further, resolver, is_yearly="month" not in frame)
    columns = [name for name in dict.fromkeys(description.columns) if name in frame]
    if not columns:
        return frame
    frame = parse_columns(frame, columns, description.parse, description.schema, problems)
    for name in further:
        remarks.on_empty_words(name, description.empty_words[name])
    return frame


def _country(text: str) -> str:
    is_namibia = text.strip().upper() == "NA"
    if not text.strip() or (is_no_value(text) and not is_namibia):
        raise InputError("the country is empty. Write an ISO 3166 code or an English name.")
    return parse_country(text)


def _with_flags(frame: pl.DataFrame, layout: Layout, problems: RowProblems) -> pl.DataFrame:
    for name in _FLAGS:
        if name in layout.columns:
            frame = parse_column(frame, name, partial(parse_flag, name), pl.Boolean(), problems)
    return parse_column(frame, "abated", _abated, pl.Boolean(), problems)


def _with_flags_of_figures(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """A flag after a figure, as in "123 e", says what a "yes" in its column would."""
    flags = f"{layout.main_figure}_flags"
    if flags not in frame:
        return frame
    for name in ("estimated", "provisional"):
        is_marked = pl.col(flags).cast(pl.String).str.split(";").list.contains(name)
        is_marked = is_marked.fill_null(False)
        if name in frame:
            is_marked |= pl.col(name)
        frame = frame.with_columns(is_marked.alias(name))
    return frame.drop(flags)


def _abated(text: str) -> bool:
    """A measurement is behind abatement unless the cell says otherwise."""
    return parse_flag("abated", text.strip() or "yes")


def _plant(cells: Cells) -> Meaning:
    name = " ".join(cells["plant"].split())
    return {"plant": name or None, "plant_key": plant_key(name) or None}
