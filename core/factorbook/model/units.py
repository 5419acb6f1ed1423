"""Units, and the product that a unit names: `kt clinker`, `g/t clinker`, `% of PM2.5`."""

import math
import re
from functools import cache, lru_cache
from typing import NamedTuple

from factorbook.errors import InputError, listing
from factorbook.files.patterns import lazy_pattern
from factorbook.model import unit_spellings
from factorbook.model.arguments import of_class
from factorbook.model.tracing import traceable


class _Size(NamedTuple):
    """The size of a unit: it is `scale` times its `base` unit."""

    base: str
    scale: float


# Each metric unit of mass, with its size in tonnes.
MASSES = {
    "pg": 1e-18,
    "ng": 1e-15,
    "µg": 1e-12,
    "mg": 1e-9,
    "g": 1e-6,
    "kg": 1e-3,
    "t": 1.0,
    "Mg": 1.0,
    "kt": 1e3,
    "Gg": 1e3,
    "Mt": 1e6,
    "Tg": 1e6,
    "Gt": 1e9,
}
# What else an activity can be counted in: each unit with its size in a base unit.
OTHERS = {
    "MJ": _Size("GJ", 1e-3),
    "GJ": _Size("GJ", 1.0),
    "TJ": _Size("GJ", 1e3),
    "PJ": _Size("GJ", 1e6),
    "kWh": _Size("GJ", 3.6e-3),
    "MWh": _Size("GJ", 3.6),
    "GWh": _Size("GJ", 3.6e3),
    "l": _Size("m3", 1e-3),
    "hl": _Size("m3", 0.1),
    "m3": _Size("m3", 1.0),
    "m2": _Size("m2", 1.0),
    "ha": _Size("m2", 1e4),
    "km2": _Size("m2", 1e6),
    "km": _Size("km", 1.0),
    "h": _Size("h", 1.0),
    "head": _Size("head", 1.0),
    "person": _Size("person", 1.0),
    "item": _Size("item", 1.0),
}
# Letter case is all that tells these apart, so no other case is accepted.
_CASED = ("mg", "mt", "pg")
# The masses in which "1,000 t" and "million tonnes" are given.
_TONNES = ("t", "kt", "Mt", "Gt")
# A mass that is joined to what it counts, as in "ktN" or "tCO2e".
_JOINED = lazy_pattern(r"(?P<symbol>[kMG]?t|[kMGTmn]?g)[-_]?(?P<counted>[A-Z].*)")
_BARE_TON = lazy_pattern(r"^tons?\b", re.IGNORECASE)
_FRACTION = lazy_pattern(r"(?P<word>%|fraction|percent)(?:\s*of\b)?\s*(?P<rest>.*)", re.IGNORECASE)

# Two figures that differ by less than this share differ only by the noise of arithmetic.
NOISE = 1e-9


class Measure(NamedTuple):
    """A unit and the words after it. In "kt clinker", `symbol` is "kt" and `of` is "clinker".

    The unit is `scale` times its `base` unit.
    """

    symbol: str
    scale: float
    of: str
    base: str = "t"


class FactorUnit(NamedTuple):
    """The unit of a factor.

    The factor's value times `scale` is in tonnes of pollutant per `base` unit of `per`. For a
    fraction, `per` is another pollutant. An efficiency is the share that abatement removes.
    """

    symbol: str
    scale: float
    per: str
    is_fraction: bool = False
    base: str = "t"
    is_efficiency: bool = False
    is_parameter: bool = False

    @property
    def is_per_product(self) -> bool:
        """Whether it is a mass per product, and no fraction, efficiency or parameter."""
        return not (self.is_fraction or self.is_efficiency or self.is_parameter)

    def __str__(self) -> str:
        if self.is_efficiency:
            return f"{self.symbol} removed"
        if self.is_fraction:
            return f"{self.symbol} of {self.per}"
        return f"{self.symbol} {self.per}".strip()


@lru_cache(maxsize=1024)
def parse_measure(text: str) -> Measure:
    """Read a unit and the words after it, such as "thousand tonnes of clinker"."""
    times, rest = unit_spellings.split_multiplier(unit_spellings.normal_form(text))
    words = rest.split()

    # A unit has up to three words, as in "air dried tonnes". The longest match wins.
    for length in (3, 2, 1):
        symbol = _find_symbol(" ".join(words[:length]))
        if symbol:
            return _multiplied(_measure(symbol, words[length:]), times)

    joined = _JOINED.fullmatch(rest)
    if joined:
        return _multiplied(_measure(joined["symbol"], joined["counted"].split()), times)
    raise _unknown_unit(text.strip(), words, times)


def _unknown_unit(text: str, words: list[str], times: float) -> InputError:
    """No unit is suggested: one that is spelt nearly alike is often a thousand times as large."""
    advice = unit_spellings.table()["unclear"].get(words[0].lower()) if words else None
    if advice is None:
        known = listing([*MASSES, *unit_spellings.table()["customary"], *OTHERS], "and", 40)
        return InputError(
            f'unknown unit "{text}". Write a unit of the same size, or convert the figures. '
            f"Known: {known}."
        )
    if times != 1:
        advice += " Keep the multiplier before it."
    return InputError(f'the unit "{words[0]}" can mean two things. Which is meant? {advice}')


def _find_symbol(spelling: str) -> str | None:
    if spelling in MASSES:
        return spelling
    return _symbols_by_spelling().get(spelling.lower().removesuffix("."))


@cache
def _symbols_by_spelling() -> dict[str, str]:
    """Give the symbol for each spelling that is accepted in any letter case."""
    symbols = {}
    for symbol in [*MASSES, *OTHERS]:
        if symbol.lower() not in _CASED:
            symbols[symbol.lower()] = symbol

    for word, symbol in unit_spellings.table()["words"].items():
        symbols[word] = symbol
        symbols[f"{word}s"] = symbol
    symbols.update(unit_spellings.table()["abbreviations"])
    return symbols


def _measure(symbol: str, words_after: list[str]) -> Measure:
    if words_after and words_after[0] == "of":
        words_after = words_after[1:]
    of = " ".join(words_after)

    if symbol in MASSES:
        return Measure(symbol=symbol, scale=MASSES[symbol], of=of)
    if symbol in OTHERS:
        size = OTHERS[symbol]
        return Measure(symbol=symbol, scale=size.scale, of=of, base=size.base)
    return Measure(symbol=symbol, scale=unit_spellings.table()["customary"][symbol], of=of)


def _multiplied(measure: Measure, times: float) -> Measure:
    if times == 1:
        return measure
    scale = measure.scale * times
    for symbol in _TONNES:
        if measure.base == "t" and math.isclose(scale, MASSES[symbol]):
            return measure._replace(symbol=symbol, scale=MASSES[symbol])
    return measure._replace(symbol=f"{times:.0f} {measure.symbol}", scale=scale)


def parse_mass(text: str) -> Measure:
    """Read a unit of mass and the words after it. Any other unit raises an InputError."""
    measure = parse_measure(text)
    if measure.base != "t":
        raise InputError(f'"{text.strip()}" is not a mass. Write one such as "kg" or "t".')
    return measure


def unit_size(unit: str) -> tuple[str, float]:
    """Give a unit's base unit, and its size in that: "kt" gives ("t", 1000.0).

    The base units are t, GJ, m3, m2, km, h, head, person and item.
    """
    measure = parse_measure(of_class("unit", unit, str, 'a text, such as "kt"'))
    if measure.of:
        raise InputError(
            f'the unit "{unit.strip()}" has words after it. Write just "{measure.symbol}", '
            "and convert the figure if those words change its size."
        )
    return measure.base, measure.scale


def parse_production(text: str) -> Measure:
    """Read a unit of production and the words after it.

    "mg" is refused. It is probably "Mg" in lower case, which is a billion times as much.
    """
    measure = parse_measure(text)
    if measure.symbol.split()[-1] == "mg":
        raise InputError(
            f'"{text.strip()}" counts production in milligrams. Write "Mg" or "t" for tonnes.'
        )
    return measure


@lru_cache(maxsize=1024)
def parse_factor_unit(text: str) -> tuple[FactorUnit, str]:
    """Read a factor's unit. Give the unit and its basis, which is empty if it names none.

    The basis is the words after the mass: "I-TEQ" in "ng I-TEQ/t clinker".
    """
    fraction = _FRACTION.fullmatch(text.strip())
    if fraction:
        return _fraction_unit(fraction["word"], fraction["rest"]), ""

    numerator, slash, denominator = text.partition("/")
    if not slash:
        raise InputError(
            f'the unit "{text}" is not a ratio. Write a mass per product, such as "g/t", '
            'or a share of a pollutant, such as "fraction of PM10".'
        )

    mass = parse_mass(numerator)
    if mass.symbol == "lb":
        denominator = _with_short_tons(denominator)
    amount = parse_production(denominator)
    unit = FactorUnit(
        symbol=f"{mass.symbol}/{amount.symbol}",
        scale=mass.scale / amount.scale,
        per=amount.of,
        base=amount.base,
    )
    return unit, mass.of


def _with_short_tons(denominator: str) -> str:
    """Beside pounds, a ton is the short ton, as throughout the US EPA's AP-42."""
    text = unit_spellings.normal_form(denominator)
    _, rest = unit_spellings.split_multiplier(text)
    return text.removesuffix(rest) + _BARE_TON.sub("short ton", rest)


def _fraction_unit(word: str, rest: str) -> FactorUnit:
    """Make a unit such as "% of PM10" or "fraction removed" from its first word and the rest."""
    if word.lower() == "fraction":
        symbol = "fraction"
        scale = 1.0
    else:
        symbol = "%"
        scale = 0.01

    if rest.lower() == "removed":
        return FactorUnit(symbol=symbol, scale=scale, per="", is_efficiency=True)
    return FactorUnit(symbol=symbol, scale=scale, per=rest, is_fraction=True)


def rounded(number: float, significant: int) -> float:
    """Round to so many significant digits."""
    return float(f"{number:.{significant}g}")


@traceable
def tidy(number: float) -> float:
    """Drop the last binary digits, which hold only rounding noise.

    Then 514 mg/kg converts to 0.514 kg/t, and not to 0.5140000000000001.
    """
    return rounded(number, 14)


@traceable
def are_close(one: float, other: float) -> bool:
    """Tell whether two figures differ only by rounding."""
    return math.isclose(one, other)
