"""Numbers as people read them: on the terminal, on pages and in messages."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from factorbook.errors import counted
from factorbook.model.tracing import traceable
from factorbook.model.units import MASSES

__all__ = [
    "MassUnit",
    "counted",
    "factor_digits",
    "format_change",
    "format_number",
    "format_share",
    "mass_unit",
    "number_in_message",
]

_LARGEST_FIRST = ("Mt", "kt", "t", "kg", "g", "mg", "µg", "ng")


class MassUnit(NamedTuple):
    """A unit in which to show masses, with its size in tonnes."""

    symbol: str
    tonnes: float


def format_number(
    value: float, significant: int = 4, *, grouped: bool = True, exponent_below: float = 0.0
) -> str:
    """Round to so many significant digits, but keep every digit before the point.

    `grouped` puts commas between the thousands. A number smaller than `exponent_below` is written
    with an exponent.
    """
    if 0 < abs(value) < exponent_below:
        return f"{value:.{significant}g}"

    decimals = 0
    if value:
        digits_before_point = math.floor(math.log10(abs(value))) + 1
        decimals = max(0, significant - digits_before_point)
    separator = "," if grouped else ""
    text = f"{value:{separator}.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return text


def factor_digits(value: float) -> str:
    """Write a factor's figure to six significant digits, with no commas."""
    return format_number(value, 6, grouped=False)


@traceable
def format_share(share: float, significant: int = 4) -> str:
    """Write a share of one in per cent, as in "12.5 %"."""
    return f"{share * 100:.{significant}g} %"


def format_change(percent: float) -> str:
    """Write a change in per cent with its sign, and without the % that may close a range."""
    return f"{percent:+.1f}"


@traceable
def number_in_message(value: float) -> str:
    """Give enough digits to recognise a number, and no rounding noise."""
    if abs(value) < 1e6:
        return f"{value:.6g}"
    return f"{value:,.0f}"


def mass_unit(
    tonnes: Iterable[float | None], *, at_least: float, smallest: str, largest: str = "Mt"
) -> MassUnit:
    """Choose the largest unit in which the largest of these masses is `at_least` so much.

    It lies between `smallest` and `largest`. With no mass above zero, it is the tonne.
    """
    masses = [abs(mass) for mass in tonnes if mass]
    if not masses:
        return MassUnit("t", 1.0)

    heaviest = max(masses)
    for symbol in _LARGEST_FIRST[_LARGEST_FIRST.index(largest) :]:
        if symbol == smallest or heaviest / MASSES[symbol] >= at_least:
            break
    return MassUnit(symbol, MASSES[symbol])
