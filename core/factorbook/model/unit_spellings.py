"""How people write units: with a multiplier, in words, or joined to what they count."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import tomli

from factorbook.files.patterns import lazy_pattern

# These come first, because the normal form of "10³" is "103".
_RAISED_POWERS = {"10³": "10^3", "10⁴": "10^4", "10⁶": "10^6", "10⁹": "10^9"}
# "10^3", "10**3" or "1e3". "10E3" is left out, since it is written for 1,000 and for 10,000.
_POWER_OF_TEN = lazy_pattern(r"(?:10\^|10\*\*|1[eE]\+?)(?P<power>[1-9])(?!\d)")
_ROUND_NUMBER = lazy_pattern(r"(?:10{0,2}(?:[,. ']000){1,3}|10{2,9})(?![\d,.])")
_FIRST_WORD = lazy_pattern(r"'?000s?(?!\d)|[^\W\d_]+\b\.?")
_TONNES_PER_ANNUM = lazy_pattern(r"\b([kM]{0,2}t)p[ay]\b", re.IGNORECASE)
_PER_YEAR = lazy_pattern(
    r"\s*(/\s*(a|y|yr|year)|per (year|annum)|a year|p\.a\.)(?=\s|$)", re.IGNORECASE
)


class Multiplied(NamedTuple):
    """A unit's text, taken apart. In "1,000 t N", `times` is 1000 and `rest` is "t N"."""

    times: float
    rest: str


def normal_form(text: str) -> str:
    """Give a unit with plain digits and single spaces, and "Mtpa" as "Mt per year"."""
    for raised, plain in _RAISED_POWERS.items():
        text = text.replace(raised, plain)
    text = unicodedata.normalize("NFKC", text).replace("’", "'")
    return " ".join(_TONNES_PER_ANNUM.sub(r"\1 per year", text).split())


def is_per_year(text: str) -> bool:
    """Whether a unit is a yearly rate, such as "kt/a" or "Mtpa"."""
    return _PER_YEAR.search(normal_form(text)) is not None


def without_per_year(text: str) -> str:
    """Give "kt" for "kt/a" or "ktpa"."""
    return _PER_YEAR.sub("", normal_form(text))


def split_multiplier(text: str) -> Multiplied:
    """Take a multiplier such as "1,000", "10^6" or "Mio." off the front of a unit."""
    power = _POWER_OF_TEN.match(text)
    if power:
        return _multiplied(10.0 ** int(power["power"]), text[power.end() :])

    number = _ROUND_NUMBER.match(text)
    if number:
        return _multiplied(10.0 ** number[0].count("0"), text[number.end() :])

    word = _FIRST_WORD.match(text)
    if word:
        times = table()["multipliers"].get(word[0].lower().removesuffix("."))
        if times:
            return _multiplied(times, text[word.end() :])
    return Multiplied(1.0, text)


def _multiplied(times: float, rest: str) -> Multiplied:
    return Multiplied(times, rest.strip().removeprefix("of "))


@cache
def table() -> dict[str, Any]:
    """Read the words for units and for their multipliers."""
    return tomli.loads(Path(__file__).with_name("units.toml").read_text("utf-8"))
