"""The parameters that a sector's methods calculate with, and the values that users give them."""

import math
from typing import NamedTuple

from factorbook.errors import InputError
from factorbook.files.patterns import lazy_pattern
from factorbook.model.factor import Level
from factorbook.model.formatting import number_in_message
from factorbook.model.units import parse_measure, tidy

# A method's argument of this name is the best factor that is marked `unabated`.
UNABATED = "unabated"

_PURE_NUMBERS = {"": 1.0, "fraction": 1.0, "ratio": 1.0, "%": 0.01, "percent": 0.01}
_NUMBER_AND_UNIT = lazy_pattern(r"(?P<number>[-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(?P<unit>.*)")
# In "1,234" the comma may part the thousands.
_THOUSANDS = lazy_pattern(r"[1-9]\d{0,2},\d{3}")


class Given(NamedTuple):
    """A parameter's value from a table or a question."""

    name: str
    value: float
    level: Level
    confidential: bool = False


class Parameter(NamedTuple):
    """A parameter as its sector declares it. Its values lie from `least` to `most`, in `unit`."""

    name: str
    description: str
    unit: str
    least: float = 0.0
    most: float = math.inf

    @property
    def bounds(self) -> str:
        """Its bounds in words, such as "0 to 1"."""
        if self.most == math.inf:
            return f"from {number_in_message(self.least)}"
        return f"{number_in_message(self.least)} to {number_in_message(self.most)}"

    def parse(self, text: str, heading_unit: str = "") -> float:
        """Read a value. It may have a unit after it, as "65 %" has, or in its column's heading."""
        match = _NUMBER_AND_UNIT.fullmatch(text.strip())
        number = _number(match["number"], self.most) if match else None
        if match is None or number is None:
            raise InputError(
                f'{self.name} is "{text.strip()}", which is no plain number. '
                "Write one with a decimal point."
            )
        return self.checked(tidy(number * self.scale_of(match["unit"] or heading_unit)))

    def scale_of(self, unit: str) -> float:
        """Give the size of another unit in the parameter's own. No unit at all is its own."""
        if unit.strip() in ("", self.unit):
            return 1.0
        own = _size(self.unit)
        other = _size(unit)
        if own is None or other is None or not _are_alike(own, other):
            raise InputError(
                f'{self.name} is in {self.unit}, and "{unit.strip()}" does not convert to that. '
                "Convert the figure."
            )
        return other.scale / own.scale

    def checked(self, value: float) -> float:
        """Give a value back, unless it lies outside the bounds."""
        if self.least <= value <= self.most:
            return value
        raise InputError(
            f"{self.name} is outside its bounds, {self.bounds} ({self.unit}). {self._remedy(value)}"
        )

    def _remedy(self, value: float) -> str:
        size = _size(self.unit)
        is_share = size is not None and size.kind is None
        if is_share and self.least <= value / 100 <= self.most:
            return 'If it is a percentage, write "%" after it, or divide it by a hundred.'
        return "Check its unit."


class _Size(NamedTuple):
    """A unit such as GJ/t: its two base units, its size in those, and what it is per."""

    # It is None for a pure number, as t/t is.
    kind: tuple[str, str] | None
    scale: float
    per: str = ""


def _size(unit: str) -> _Size | None:
    if unit.strip().casefold() in _PURE_NUMBERS:
        return _Size(None, _PURE_NUMBERS[unit.strip().casefold()])
    upper, _, lower = unit.partition("/")
    try:
        above = parse_measure(upper)
        below = parse_measure(lower)
    except InputError:
        return None
    if above.of:
        # Words there, as in "kg CO2/GJ", can change what is weighed.
        return None
    kind = None if above.base == below.base else (above.base, below.base)
    return _Size(kind, above.scale / below.scale, below.of.casefold())


def _are_alike(own: _Size, other: _Size) -> bool:
    return own.kind == other.kind and other.per in ("", own.per)


def _number(text: str, most: float) -> float | None:
    if _THOUSANDS.fullmatch(text) and float(text.replace(",", "")) <= most:
        return None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
