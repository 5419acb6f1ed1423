"""What each heading of a table means: a column of ours, a unit, a year or a month."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from factorbook.errors import InputError
from factorbook.files.strict_toml import texts
from factorbook.model.names import column_name, slug
from factorbook.model.places import is_total
from factorbook.model.table_specs import MappingEntry
from factorbook.model.units import parse_measure
from factorbook.tables.dates import date_of_serial, parse_period
from factorbook.tables.layouts import Layout
from factorbook.tables.period_labels import (
    is_marked_month,
    possible_fiscal_years,
    read_label,
    read_labels,
)
from factorbook.tables.spans import days_of, read_span

# "Production (kt)" or "Production [kt]"
_UNIT_IN_BRACKETS = re.compile(r"(?P<stem>.+?)\s*[(\[](?P<unit>[^()\[\]]+)[)\]]", re.DOTALL)
# "production_kt", "Production in kt" or "Production, kt"
_UNIT_AS_SUFFIX = re.compile(r"(?P<stem>[A-Za-z]+)(?:_|,? in |, | )(?P<unit>.+)")
# "2019", "Y2019", R's "X2019", "2019-03", or the date "2019-03-01 00:00:00" from a workbook
_PERIOD = re.compile(
    r"[YyX]?(?P<year>(?:18|19|20|21)\d\d)"
    r"(?:\.0|[-M](?P<month>0[1-9]|1[0-2])(?:-01(?: 00:00:00)?)?)?"
)


class Heading(NamedTuple):
    """One cell of a header, with its meaning.

    `text` is what the file says. `name` is our name for the column, and is empty if the cell is.
    A column that holds the figures of one period has a `year`, a `month` or both. A period
    that is more than that, such as "2013e" or "2009/10", stands in `year` as it is written.
    """

    text: str
    name: str
    unit: str | None = None
    year: str | None = None
    month: str | None = None
    passed_over: bool = False
    # Whether it is passed over because the user said so.
    is_ignored: bool = False
    # The pollutant or parameter whose figures it holds, as it is written.
    pollutant: str | None = None

    def is_called(self, written: str) -> bool:
        """Tell whether a mapping means this heading, with or without the unit in its brackets."""
        if not slug(written):
            return bool(self.text) and written.strip() == self.text
        before_brackets = re.split(r"[(\[]", self.text)[0]
        return slug(written) in (slug(self.text), slug(before_brackets))

    def is_meant_by(self, written: str) -> bool:
        """Tell whether a mapping means this column, by its heading or by the name it was given."""
        return self.is_called(written) or column_name(written) == self.name != ""

    @property
    def is_one_of_several(self) -> bool:
        """Whether the column holds the figures of one period, or of one pollutant."""
        return self.is_period or self.pollutant is not None

    @property
    def is_period(self) -> bool:
        """Whether the column holds the figures of one year or month."""
        return bool(self.year or self.month)


def read_headings(row: Sequence[str], layout: Layout, mapping: MappingEntry) -> list[Heading]:
    """Read a row as a header, and give the meaning of each of its cells."""
    renamed = {slug(theirs): ours for theirs, ours in mapping.get("rename", {}).items()}
    ignored = texts(mapping.get("ignore"))
    selecting = [*mapping.get("skip", {}), *mapping.get("only", {})]

    as_written = []
    for text in row:
        heading = _read_heading(text, layout, renamed)
        if _is_ignored(heading, ignored, row):
            heading = Heading(text, column_name(text) or text, passed_over=True, is_ignored=True)
        as_written.append(heading)
    taken = {heading.name for heading in as_written if not heading.is_ignored}

    headings = []
    for heading in as_written:
        ours = layout.synonyms.get(heading.name)
        only_selects = heading.name not in layout.columns and any(
            map(heading.is_meant_by, selecting)
        )
        if ours and ours not in taken and not heading.is_ignored:
            heading = heading._replace(name=ours)
        elif only_selects or _is_passed_over(heading.name, layout, renamed):
            heading = heading._replace(passed_over=True)
        headings.append(heading)

    # Periods are columns only in a table that has no column of figures.
    if _has_column_of_figures(headings, layout):
        return [_as_unknown(heading, renamed) for heading in headings]
    headings = _without_comparisons(headings, renamed)
    if mapping.get("fiscal_year") == "no":
        return headings
    return _with_fiscal_years_as_written(headings, layout)


def _is_ignored(heading: Heading, ignored: Sequence[str], row: Sequence[str]) -> bool:
    """Beside a column "Value", that name does not also mean "Value (USD)"."""
    for written in ignored:
        is_whole_heading = slug(written) == slug(heading.text)
        if heading.is_called(written) and (is_whole_heading or slug(written) not in map(slug, row)):
            return True
    return False


def _read_heading(text: str, layout: Layout, renamed: dict[str, str]) -> Heading:
    stem, unit = _split_off_unit(text, layout)
    ours = renamed.get(slug(text)) or renamed.get(slug(stem))
    name = None if ours is None else column_name(ours)

    if name is None and "year" in layout.columns:
        # The brackets of "2013 (est.)" hold no unit.
        if unit and read_label(text):
            return Heading(text=text, name=layout.main_figure, year=text)
        if "month" in layout.columns and is_marked_month(text):
            return Heading(text=text, name=layout.main_figure, month=text)
        year, month = _year_and_month(stem, layout)
        if year or month:
            return Heading(text=text, name=layout.main_figure, unit=unit, year=year, month=month)

    if layout.is_pollutant and (name or column_name(stem)) not in layout.columns:
        pollutant = ours or stem
        if pollutant and layout.is_pollutant(pollutant):
            return Heading(text=text, name=layout.main_figure, unit=unit, pollutant=pollutant)

    return Heading(text=text, name=name or column_name(stem) or text, unit=unit)


def _split_off_unit(text: str, layout: Layout) -> tuple[str, str | None]:
    """Split "Production (kt)" into "Production" and "kt". Without a unit, the second is None."""
    bracketed = _UNIT_IN_BRACKETS.fullmatch(text)
    if bracketed:
        return bracketed["stem"], bracketed["unit"]

    # Without brackets, only the main figure can have a unit, and it must be one that we know.
    suffixed = _UNIT_AS_SUFFIX.fullmatch(text)
    if suffixed:
        name = suffixed["stem"].lower()
        unit = suffixed["unit"].replace("_", " ")
        is_main_figure = layout.main_figure in (name, layout.synonyms.get(name))
        if is_main_figure and _is_unit(unit):
            return suffixed["stem"], unit
    return text, None


def _is_unit(text: str) -> bool:
    numerator, _, _ = text.partition("/")
    try:
        parse_measure(numerator)
    except InputError:
        return False
    return True


def _year_and_month(text: str, layout: Layout) -> tuple[str | None, str | None]:
    """Give the year and the month that a heading names. Either is None if it is not named."""
    in_digits = _PERIOD.fullmatch(text)
    if in_digits:
        return in_digits["year"], in_digits["month"]
    if _is_serial_of_period(text):
        return text, None
    label = read_label(text)
    if label and (label.mark or not label.month):
        return text, None
    if "month" not in layout.columns or text.isdecimal():
        return None, None

    if label:
        return str(label.year), str(label.month)

    try:
        period = parse_period(text)
    except InputError:
        return None, None
    if not period.month:
        return None, None
    return None, str(period.month)


def _is_serial_of_period(text: str) -> bool:
    """Five digits can be a code, so only the first and the last day of a month count."""
    day = date_of_serial(text)
    return day is not None and day in days_of(day.year, day.month)


def _is_passed_over(name: str, layout: Layout, renamed: dict[str, str]) -> bool:
    if name in layout.note_columns or is_total(name):
        return True

    # Other unknown columns are passed over only if the user renames columns.
    if not renamed or not name:
        return False
    return name not in layout.columns and name not in map(column_name, renamed.values())


def _has_column_of_figures(headings: list[Heading], layout: Layout) -> bool:
    for heading in headings:
        if heading.name == layout.main_figure and not (heading.is_period or heading.is_ignored):
            return True
    return False


def _as_unknown(heading: Heading, renamed: dict[str, str]) -> Heading:
    """Treat a heading that looks like a period as the name of an unknown column."""
    if not heading.is_period:
        return heading
    return Heading(text=heading.text, name=column_name(heading.text), passed_over=bool(renamed))


def _without_comparisons(headings: list[Heading], renamed: dict[str, str]) -> list[Heading]:
    """Beside "2019" and "2020", a column "2019-2020" or "2020 Q1" is no further period."""
    plain_years = set()
    for heading in headings:
        if heading.year and heading.year.isdecimal() and not heading.month:
            plain_years.add(int(heading.year))
    years_in_months = {heading.year for heading in headings if heading.month}

    result = []
    for heading in headings:
        is_as_written = heading.year is not None and not heading.year.isdecimal()
        label = read_label(heading.year or "") if is_as_written else None
        is_covered = label and not label.month and plain_years >= set(label.fiscal or [label.year])
        # Beside the months of 2020, "Jan-Dec 2020" is their sum.
        if label and str(label.year) in years_in_months and read_span(heading.year or ""):
            is_covered = True
        result.append(_as_unknown(heading, renamed) if is_covered else heading)
    return result


def _with_fiscal_years_as_written(headings: list[Heading], layout: Layout) -> list[Heading]:
    """Where headings may be fiscal years, leave it to the table's periods to settle that."""
    stems = {}
    for heading in headings:
        if heading.year:
            stem = _split_off_unit(heading.text, layout)[0] if heading.unit else heading.text
            stems[heading] = stem.lstrip("YyX")
    if not possible_fiscal_years(read_labels(list(stems.values())).values()):
        return headings

    result = []
    for heading in headings:
        is_month = heading.year and heading.month
        result.append(heading._replace(year=stems[heading], month=None) if is_month else heading)
    return result
