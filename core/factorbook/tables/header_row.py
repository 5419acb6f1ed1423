"""Finding the row that is a table's header, and checking that it has the columns we need."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from factorbook.errors import InputError, listing
from factorbook.files.strict_toml import texts
from factorbook.model.names import column_name, slug
from factorbook.model.table_specs import MappingEntry
from factorbook.tables.grids import ROW, Grid
from factorbook.tables.headings import Heading, read_headings
from factorbook.tables.layouts import FIXED_UNITS, Layout


class Header(NamedTuple):
    """The row of a sheet that names the columns. `row` is its index in `grid.head`."""

    grid: Grid
    row: int
    headings: list[Heading]
    # How many of the layout's columns it names.
    known_columns: int


def find_header(grids: Sequence[Grid], layout: Layout, mapping: MappingEntry) -> Header:
    """Find the row that names the most columns, in the one sheet that has all that are needed."""
    file = grids[0].file
    candidates = []
    for grid in grids:
        candidate = best_row(grid, layout, mapping)
        if candidate is not None:
            candidates.append(candidate)
    if not candidates:
        raise InputError(
            f"{file}: no header was found. A row must name {listing(layout.required, 'and')}; "
            f"map other headings with --rename.{_choice_of_sheets(grids)}"
        )

    complete = []
    for candidate in candidates:
        if not _absent_columns(candidate.headings, layout, mapping):
            complete.append(candidate)
    if len(complete) > 1:
        names = [f'"{candidate.grid.name}"' for candidate in complete]
        raise InputError(
            f"{file}: the sheets {listing(names, 'and')} each hold such a table. "
            "Choose one with --sheet."
        )

    # If no sheet is complete, the check says what the nearest one lacks.
    header = max(complete or candidates, key=lambda candidate: candidate.known_columns)
    choice = "" if complete else _choice_of_sheets(grids)
    absent = _absent_columns(header.headings, layout, mapping)
    if choice and 2 * len(absent) > len(layout.required):
        raise InputError(
            f"{file}: no sheet has the columns {listing(layout.required, 'and')}.{choice} "
            "Then map its headings with --rename or --fill."
        )

    problems = [f"{header.grid.label}: {text}" for text in _problems(header, layout, mapping)]
    if problems and choice:
        problems.append(f"{file}: another sheet may be meant.{choice}")
    if problems:
        raise InputError(*problems)
    return header


def _choice_of_sheets(grids: Sequence[Grid]) -> str:
    """Give a sentence that names the sheets, or nothing if only one has any cells."""
    names = [f'"{grid.name}"' for grid in grids if grid.head]
    if len(names) < 2:
        return ""
    return f" The sheets are {listing(names, 'and', 40)}: choose one with --sheet."


def best_row(grid: Grid, layout: Layout, mapping: MappingEntry) -> Header | None:
    """Give the first row that names the most of our columns, or None if no row names any."""
    best = None
    most_known = 0
    for row, cells in enumerate(grid.head):
        headings = read_headings(cells, layout, mapping)
        names = {heading.name for heading in headings}
        known = len(names.intersection(layout.columns))
        if known > most_known:
            best = Header(grid=grid, row=row, headings=headings, known_columns=known)
            most_known = known
        if known == len(cells):
            break
    return best


def _absent_columns(
    headings: Sequence[Heading], layout: Layout, mapping: MappingEntry
) -> list[str]:
    """List the required columns that neither the headings nor the mapping provide."""
    present = set(map(column_name, mapping.get("fill", {})))
    for heading in headings:
        if heading.is_ignored:
            continue
        present.update([heading.name, layout.stand_ins.get(heading.name, heading.name)])
        if heading.pollutant:
            present.add("pollutant")
        if heading.unit and heading.name in layout.units:
            present.add(layout.units[heading.name])
        # A column of months can hold dates, which give the year too.
        if heading.year or heading.name == "month":
            present.add("year")

    if "assign" in mapping and "plant" in present:
        present.add("sector")
    return [name for name in layout.required if name not in present]


def _problems(header: Header, layout: Layout, mapping: MappingEntry) -> list[str]:
    used = [heading for heading in header.headings if not heading.passed_over]
    for heading in used:
        if heading.name in layout.foreign:
            return [
                f'the column "{heading.text}" belongs to activity or to emissions, and this is '
                f"given as {layout.role}. Give it as activity, or with --reported. "
                f"A table of {layout.role} has {listing(layout.required, 'and')}; "
                "if it is one, pass over that column with --ignore factors:COLUMN."
            ]
    problems = _repeated_columns(used)
    problems += _unmatched_headings(header.headings, mapping)

    absent = _absent_columns(used, layout, mapping)
    if absent:
        problems.append(
            f"there is no column {listing(absent)}. The {layout.role} table needs "
            f"{listing(layout.required, 'and')}: add the column, or map it with --rename or --fill."
        )

    problems += _wrong_units(used)
    if any(heading.name == ROW for heading in used):
        problems.append(f'no column can be named "{ROW}". Remove or rename it.')
    if any(heading.is_ignored and heading.name == "confidential" for heading in header.headings):
        problems.append('the column "confidential" cannot be ignored. Correct its marks.')
    return problems


def _repeated_columns(headings: list[Heading]) -> list[str]:
    counts = Counter(
        (heading.name, heading.year, heading.month, _subject(heading)) for heading in headings
    )
    problems = []
    for (name, year, month, subject), count in counts.items():
        if name and count > 1:
            shown = subject or year or month or name
            problems.append(f'the column "{shown}" stands twice. Remove or rename one.')
    return problems


def _subject(heading: Heading) -> str | None:
    """A pollutant may have a column for each product."""
    return heading.text if heading.pollutant else None


def _unmatched_headings(headings: list[Heading], mapping: MappingEntry) -> list[str]:
    named = {"rename": list(mapping.get("rename", {})), "ignore": texts(mapping.get("ignore"))}
    problems = []
    for verb, names in named.items():
        for theirs in names:
            # The nameless first column of pandas and R can be renamed too.
            if not any(heading.is_called(theirs) or heading.text == theirs for heading in headings):
                problems.append(f'there is no heading "{theirs}" to {verb}. Check its spelling.')
    return problems


def _wrong_units(headings: list[Heading]) -> list[str]:
    problems = []
    for heading in headings:
        fixed_unit = FIXED_UNITS.get(heading.name)
        if not heading.unit or not fixed_unit:
            continue
        # Nm3, the normal cubic metre, counts as m3.
        if slug(heading.unit).replace("nm3", "m3") != slug(fixed_unit):
            problems.append(
                f'the heading "{heading.text}" names another unit than {fixed_unit}. '
                "Convert the column."
            )
    return problems
