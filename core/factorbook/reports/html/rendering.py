"""Filling in the templates in pages/. Whatever is put into one is escaped.

A tag that has a line to itself adds no white space to the page. A minus sign in a tag removes the
white space on that side. So `{# -#}` at the end of a line joins the next line to it.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from factorbook.model import formatting
from factorbook.model.country_names import name_of_country

# A code follows a sector, or a word such as "of". Elsewhere, CAN may be a plant or a fertiliser.
_COUNTRY_IN_NOTE = re.compile(
    r"(?:(?<=[a-z], )|(?<= of )|(?<= for )|(?<= in ))[A-Z]{3}(?=[,. ;)]|$)"
)


def render(page: str, **content: object) -> str:
    """Fill in the template with this file name."""
    return _environment().get_template(page).render(content)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("pages")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figure,
        spans=spans,
        change=formatting.format_change,
        with_names=with_country_names,
        numeric_columns=_numeric_columns,
    )
    return environment


def figure(value: object, significant: int = 4) -> str:
    """Write a cell. A number gets so many significant digits, and all those before the point."""
    if value is None:
        return ""
    if isinstance(value, float):
        return formatting.format_number(value, significant, exponent_below=1e-4)
    return str(value)


def with_country_names(text: str) -> str:
    """Put names in place of the codes in a note, as in "cement, DEU is not in the total"."""
    return _COUNTRY_IN_NOTE.sub(lambda code: name_of_country(code[0]), text)


def mass_unit(tonnes: Iterable[float | None]) -> formatting.MassUnit:
    """Choose the unit in which a page shows these masses."""
    return formatting.mass_unit(tonnes, at_least=10, smallest="µg")


def spans(years: Iterable[int]) -> str:
    """Write years briefly, as in "1990–1995, 2000"."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year - 1 in runs[-1]:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(map(_span, runs))


def _span(years: Sequence[int]) -> str:
    if len(years) == 1:
        return str(years[0])
    return f"{years[0]}–{years[-1]}"


def _numeric_columns(rows: Iterable[Sequence[object]]) -> set[int]:
    """Find the positions of the columns that have a figure in any row."""
    positions = set()
    for row in rows:
        for position, cell in enumerate(row):
            if isinstance(cell, float):
                positions.add(position)
    return positions
