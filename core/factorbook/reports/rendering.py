"""Filling in the pages. Whatever is put into one is escaped."""

import math
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def render(page: str, **content: object) -> str:
    return _environment().get_template(page).render(content)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).with_name("pages"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["figure"] = figure
    return environment


def figure(value: object, significant: int = 4) -> str:
    """A number to so many significant digits, with all its digits before the point; any other cell as it is."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if value and abs(value) < 1e-4:
        return f"{value:.{significant - 1}e}"
    decimals = max(0, significant - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
