"""Settling what a table's periods are, from all of them together, and writing them plainly."""

from typing import NamedTuple

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.dates import date_of_serial, parse_period
from factorbook.tables.grids import ROW
from factorbook.tables.layouts import Layout
from factorbook.tables.period_labels import (
    FiscalYear,
    Label,
    dates_are_whole_years,
    is_marked_month,
    possible_fiscal_years,
    read_label,
    read_labels,
    split_off_marks,
)
from factorbook.tables.spans import days_of, read_span
from factorbook.tables.tables import RowProblems, Table

_PERIOD_COLUMNS = ("year", "month")
_DATE_COLUMNS = (*_PERIOD_COLUMNS, "opened", "closed")
_MOST_SHOWN = 3


class _Cells(NamedTuple):
    """A row's year and month as plain text, with the mark that one of them had."""

    year: str
    month: str
    mark: str | None = None


def with_plain_periods(table: Table, layout: Layout, mapping: MappingEntry) -> Table:
    """Rewrite fiscal years, marked years, and the months and dates that stand for a year.

    A cell that is no period stays as it is, and is refused when the cells are parsed.
    """
    table = _with_serials_as_dates(table)
    texts = set()
    for name in _PERIOD_COLUMNS:
        texts.update(table.distinct(name))
    if "year" not in layout.columns or all(text.strip().isdecimal() for text in texts):
        return table

    calendar = _Calendar(table, layout, mapping.get("fiscal_year"))
    calendar.check_choice()
    table = _rewritten(table, calendar)
    for remark in calendar.remarks():
        table = table.with_remark(remark)
    return table


def _with_serials_as_dates(table: Table) -> Table:
    for name in _DATE_COLUMNS:
        dates = {}
        for text in table.distinct(name):
            if date := date_of_serial(text):
                dates[text] = date.isoformat()
        if dates:
            column = pl.col(name).cast(pl.String).replace(dates).cast(pl.Categorical)
            table = table.with_frame(table.frame.with_columns(column))
            table = table.with_remark(f"read the five-digit numbers in {name} as Excel's dates")
    return table


def _rewritten(table: Table, calendar: "_Calendar") -> Table:
    """Read each distinct pair of a year and a month once, and give the result to its rows."""
    columns = [name for name in _PERIOD_COLUMNS if name in table.frame]
    pairs = table.frame.group_by(columns).agg(pl.min(ROW), pl.len())

    problems = RowProblems(table)
    written = []
    plain = []
    for pair in pairs.iter_rows(named=True):
        cells = _Cells(pair.get("year") or "", pair.get("month") or "")
        written.append(cells)
        try:
            plain.append(calendar.read(cells.year, cells.month))
        except InputError as error:
            problems.add(str(error), pair[ROW], pair["len"])
    problems.raise_any()
    if plain == written:
        return table

    schema = dict.fromkeys(["new_year", "new_month", "mark"], pl.Categorical)
    changes = pairs.select(columns).hstack(pl.DataFrame(plain, schema, orient="row"))
    rows = table.frame.select(columns).join(
        changes, on=columns, how="left", nulls_equal=True, maintain_order="left"
    )

    frame = table.frame.with_columns(year=rows["new_year"])
    if "month" in frame or any(cells.month for cells in plain):
        frame = frame.with_columns(month=rows["new_month"])
    return table.with_frame(frame).with_marks(rows["mark"].cast(pl.String))


class _Calendar:
    """Reads the periods of one table. `choice` is the user's `fiscal_year`."""

    def __init__(self, table: Table, layout: Layout, choice: str | None) -> None:
        self._table = table
        self._layout = layout
        self._choice = choice
        self._years = read_labels(table.distinct("year"))
        self._months = read_labels(table.distinct("month"))

        # The periods that the user left out still show what kind the others are.
        left_out = read_labels(list(table.periods_left_out)).values()
        other_months = [label for label in left_out if label.month]
        labels = [*self._years.values(), *self._months.values(), *other_months]
        self._has_months = any(label.month and not label.fiscal for label in labels)
        self._dates_are_years = dates_are_whole_years([*self._years.values(), *other_months])

        possible = possible_fiscal_years(labels)
        self._fiscal: dict[str, FiscalYear] = {}
        for text, label in sorted((self._years | self._months).items()):
            if label in possible and (choice != "no" or label.is_surely_fiscal):
                self._fiscal[text] = possible[label]

    def check_choice(self) -> None:
        """Stop if there may be fiscal years, and the user has not said how they count."""
        if not self._fiscal:
            return
        labels = self._years | self._months
        sure = [text for text in self._fiscal if labels[text].is_surely_fiscal]
        doubtful = [text for text in self._fiscal if text not in sure]

        if sure and doubtful and self._has_months:
            raise InputError(
                f"{self._table.label}: it has both months and fiscal years, so "
                f"{_shown(doubtful)} can be either. Give them in separate tables."
            )
        if self._choice in ("start", "end"):
            return

        advice = (
            "Give --fiscal-year start to count each for the year in which it starts, "
            "or --fiscal-year end for the year in which it ends."
        )
        if any(fiscal.start == fiscal.end for fiscal in self._fiscal.values()):
            advice += " One that names a single year counts for that year either way."
        if sure:
            raise InputError(f"{self._table.label}: it has fiscal years: {_shown(sure)}. {advice}")
        raise InputError(
            f"{self._table.label}: its periods may be fiscal years or months: {_shown(doubtful)}. "
            f"{advice} For months, give --fiscal-year no."
        )

    def read(self, year: str, month: str) -> _Cells:
        """Read the two cells of a row. Either may be empty."""
        in_year = self._years.get(year)
        in_month = self._months.get(month)
        mark = None
        for text, label in ((year, in_year), (month, in_month)):
            if label and label.is_quarter_or_half:
                raise InputError(
                    f'"{text.strip()}" is a quarter or half of a year, and only years and months '
                    "can be read. Add up the parts of each year, or give months."
                )
            if label is None and read_span(text):
                raise InputError(
                    f'"{text.strip()}" is neither one month nor twelve, and only years and months '
                    "can be read. Give a figure for each whole year or month."
                )
            if label:
                mark = mark or label.mark

        if year in self._fiscal or month in self._fiscal:
            return self._read_fiscal(year, month)._replace(mark=mark)
        if in_year and read_span(month, in_year.year) == days_of(in_year.year):
            month = ""
        elif is_marked_month(month):
            month, mark = split_off_marks(month)
        elif in_month and in_month.month and _is_more_than_a_date(month):
            month = f"{in_month.year}-{in_month.month:02}"
        if in_year is None:
            self._check_is_no_date(year)
            return _Cells(year, month, mark)
        return _Cells(str(in_year.year), self._month_of(year, in_year, month), mark)

    def remarks(self) -> list[str]:
        """Say how the periods were read, where they could have been read otherwise."""
        remarks = []
        if self._fiscal:
            counted = [f"{text.strip()} as {self._counted(text)}" for text in self._fiscal]
            remarks.append(f"read fiscal years: {listing(counted, 'and', _MOST_SHOWN)}")

        has_dates = any(label.month for label in self._years.values())
        if has_dates and not self._fiscal and "month" not in self._table.frame:
            are_months = "month" in self._layout.columns and not self._dates_are_years
            remarks.append(f"read the year column's dates as {'months' if are_months else 'years'}")

        for text, label in sorted((self._years | self._months).items()):
            if label.mark:
                remarks.append(f"read {text.strip()} as {label.mark}")
        return remarks

    def _read_fiscal(self, year: str, month: str) -> _Cells:
        if _is_empty(month) or month == year:
            return _Cells(self._counted(year), "")
        if month in self._fiscal:
            if year.strip() not in ("", self._counted(month)):
                raise InputError(
                    f'the fiscal year "{month.strip()}" counts for another year than the year '
                    "column's. Check --fiscal-year, or pass over one column with --ignore."
                )
            return _Cells(self._counted(month), "")

        date = self._months.get(month)
        if date and date.month:
            return _Cells(str(date.year), str(date.month))
        raise InputError(
            f'a month of the fiscal year "{year.strip()}" can lie in either of two years. '
            "Write each month with its calendar year, such as 2019-04."
        )

    def _counted(self, text: str) -> str:
        fiscal = self._fiscal[text]
        return str(fiscal.start if self._choice == "start" else fiscal.end)

    def _month_of(self, year: str, label: Label, month: str) -> str:
        """Give a row's month, which the cell in its year column may hold."""
        if not label.month or self._dates_are_years or self._layout.has_spot_dates:
            return month
        if self._layout.role == "factors":
            raise InputError(
                f'"{year.strip()}" is not a whole year, and a factor is for whole years. '
                "Give one value for the year."
            )
        if "month" not in self._layout.columns:
            raise InputError(
                f'"{year.strip()}" is not a whole year, and {self._layout.role} rows are for '
                "whole years. Add up the months of each year, or write the year alone if the "
                "figure is for all of it."
            )
        if _is_empty(month):
            return str(label.month)
        if (self._months.get(month) or parse_period(month)).month != label.month:
            raise InputError(
                f'the year "{year.strip()}" names another month than the month column. '
                "Make them agree."
            )
        return month

    def _check_is_no_date(self, year: str) -> None:
        """Refuse a date such as 01/02/2019, which would otherwise be cut to its year."""
        if not self._layout.has_spot_dates and read_label(year, day_first=True):
            parse_period(year)


def _is_more_than_a_date(text: str) -> bool:
    return split_off_marks(text)[0] != text.strip() or read_span(text) is not None


def _is_empty(text: str) -> bool:
    return not text.strip() or is_no_value(text)


def _shown(texts: list[str]) -> str:
    return listing([text.strip() for text in texts], "and", _MOST_SHOWN)
