"""The years of a factor table. Beside all that other tables take, a cell may name several."""

import re

import polars as pl

from factorbook.errors import InputError
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.cells import parse_year
from factorbook.tables.layouts import Layout
from factorbook.tables.periods import with_plain_periods
from factorbook.tables.tables import RowProblems, Table

# "2015-2019", "from 2015" or "to 2019", as `list` writes them.
_SEVERAL_YEARS = re.compile(
    r"(?:from )?(?P<first>\d{4})? ?(?:[-–]|to)? ?(?P<last>\d{4})?", re.IGNORECASE
)


def with_years(table: Table, layout: Layout, mapping: MappingEntry) -> Table:
    """Give the columns `year`, `from_year` and `to_year` as numbers."""
    table = with_plain_periods(_with_spans_apart(table, mapping), layout, mapping)
    problems = RowProblems(table)
    frame = table.frame
    for name in ("year", "from_year", "to_year"):
        years = {}
        for text in table.distinct(name):
            try:
                years[text] = None if is_no_value(text) else parse_year(text)
            except InputError as error:
                problems.add_where(frame, pl.col(name) == text, str(error))
        if name in frame:
            cells = pl.col(name).cast(pl.String)
            frame = frame.with_columns(
                cells.replace_strict(years, default=None, return_dtype=pl.Int32)
            )
    problems.raise_any()
    return table.with_frame(frame)


def _with_spans_apart(table: Table, mapping: MappingEntry) -> Table:
    """Move each span of years from the column `year` into `from_year` and `to_year`."""
    spans = {}
    for text in table.distinct("year"):
        span = _span(text.strip(), may_be_fiscal=mapping.get("fiscal_year") != "no")
        if span:
            spans[text] = span
    if not spans:
        return table

    year = pl.col("year").cast(pl.String)
    is_span = year.is_in(list(spans))
    columns: dict[str, pl.Expr] = {"year": pl.when(~is_span).then(year)}
    problems = RowProblems(table)
    for position, name in enumerate(("from_year", "to_year")):
        stated = pl.lit(table.column(name).str.strip_chars()).replace("", None)
        message = "it has both `year` and `from_year` or `to_year`. Keep one form."
        problems.add_where(table.frame, is_span & stated.is_not_null(), message)
        ends = {text: span[position] for text, span in spans.items()}
        end = year.replace_strict(ends, default=None, return_dtype=pl.String)
        columns[name] = pl.coalesce(stated, end)
    problems.raise_any()

    frame = table.frame.with_columns(**columns)
    return table.with_frame(frame.cast(dict.fromkeys(columns, pl.Categorical)))


def _span(text: str, *, may_be_fiscal: bool) -> tuple[str | None, str | None] | None:
    match = _SEVERAL_YEARS.fullmatch(text)
    if not match or text.isdecimal() or not (match["first"] or match["last"]):
        return None
    first, last = match["first"], match["last"]
    if may_be_fiscal and first and last and int(last) == int(first) + 1:
        return None
    return first, last
