"""Pollutants and their spellings."""

import re
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

import tomli

from factorbook.errors import InputError, listing
from factorbook.files.patterns import lazy_pattern
from factorbook.model.names import slug

# "NH3-N", "NOx as N" or "SO2 (as S)"
_AS_ELEMENT = lazy_pattern(r"(?P<pollutant>.+?)(?:-as)?-(?P<element>[cns])")
# Without their signs, "PM1.0" and "PM>10" would be PM10.
_OTHER_PARTICLES = lazy_pattern(r"1[.,]0|>")
_SHORTEST_WORD = 5


class _Entry(TypedDict):
    """What `pollutants.toml` says of one pollutant."""

    aliases: list[str]
    part_of: NotRequired[str]
    horizon: NotRequired[int]
    element: NotRequired[str]


class AsElement(NamedTuple):
    """A pollutant whose mass is given as that of an element in it: C, N or S."""

    pollutant: str
    element: str


def names() -> tuple[str, ...]:
    """Give the pollutants that every sector knows, in the order in which results list them."""
    return tuple(_table())


def parse_pollutant(text: str, others: Collection[str] = ()) -> str:
    """Give a pollutant's standard spelling. `others` are the pollutants that a sector adds."""
    text = text.strip()
    if text in _table() or text in others:
        return text

    found = _meanings(text, others)
    if not found:
        raise _unknown_pollutant(text, others)
    if len(found) > 1:
        meanings = listing(_with_first_alias(name) for name in found)
        raise InputError(f'the pollutant "{text}" can mean two things. Write {meanings}.')
    return found[0]


def names_pollutant(text: str, others: Collection[str] = ()) -> bool:
    """Tell whether a text is the name of some pollutant."""
    return bool(_meanings(text.strip(), others))


def as_element(text: str, others: Collection[str] = ()) -> AsElement | None:
    """Read a name such as "NH3-N" or "NOx as N". Any other name gives None."""
    match = _AS_ELEMENT.fullmatch(slug(text))
    if not match or _meanings(text, others):
        return None
    element = match["element"].upper()
    for pollutant in _meanings(match["pollutant"], others):
        if may_count_as(pollutant, element):
            return AsElement(pollutant, element)
    return None


def may_count_as(pollutant: str, element: str) -> bool:
    """Whether a pollutant's mass can be given as this element. Of a sector's own, any can."""
    entry = _table().get(pollutant)
    return entry is None or entry.get("element") == element


def whole_of(pollutant: str) -> str | None:
    """Give the pollutant that includes this one, if any. PM10 includes PM2.5."""
    entry = _table().get(pollutant)
    if entry is None:
        return None
    return entry.get("part_of")


def horizon(pollutant: str) -> int | None:
    """Give the years over which a CO2 equivalent is counted, or None for any other pollutant."""
    entry = _table().get(pollutant)
    if entry is None:
        return None
    return entry.get("horizon")


def in_order(pollutants: Iterable[str]) -> list[str]:
    """List each pollutant once: first the standard ones in their order, then others by name."""
    given = set(pollutants)
    standard = [name for name in _table() if name in given]
    others = given.difference(standard)
    return standard + sorted(others)


def _meanings(text: str, others: Collection[str]) -> list[str]:
    spelling = _bare(text)
    found = _names_by_spelling().get(spelling)
    if found and not _OTHER_PARTICLES.search(text):
        return found
    return [name for name in others if _bare(name) == spelling]


def _unknown_pollutant(text: str, others: Collection[str]) -> InputError:
    counted = as_element(text, others)
    if counted:
        return InputError(
            f'"{text}" names a pollutant and a basis. Write "{counted.pollutant}". '
            f'A figure that is a mass of {counted.element} needs the basis "as {counted.element}".'
        )

    spellings = dict(_names_by_spelling())
    for name in others:
        spellings.setdefault(_bare(name), [name])
    meant = set()
    for spelling, pollutants in spellings.items():
        if _is_slip(_bare(text), spelling):
            meant.update(pollutants)

    sentences = [f'unknown pollutant "{text}".']
    if meant:
        choices = listing(f'"{name}"' for name in in_order(meant))
        sentences.append(f"Did you mean {choices}?")
    sentences.append("`factorbook list` shows the pollutants in use.")
    return InputError(" ".join(sentences))


def _is_slip(typed: str, spelling: str) -> bool:
    """Whether `typed` is a slip for `spelling`, and not the name of another substance.

    One other letter or digit makes another substance: SO3, NH4, PM1, chloride. So only these count:
    a zero for an O, a doubled letter, and in a word a dropped letter or letters out of order.
    """
    if typed == spelling:
        return False
    if typed.replace("0", "o") == spelling or re.sub(r"(.)\1", r"\1", typed) == spelling:
        return True
    if len(spelling) < _SHORTEST_WORD or not spelling.isalpha() or typed[:1] != spelling[0]:
        return False
    if sorted(typed) == sorted(spelling):
        return True
    return any(typed == spelling[:at] + spelling[at + 1 :] for at in range(len(spelling)))


def _with_first_alias(name: str) -> str:
    alias = _table()[name]["aliases"][0]
    return f'"{name}" ({alias})'


@lru_cache(maxsize=1024)
def _bare(text: str) -> str:
    """Keep only the letters and digits, in lower case, so that "PM2,5" matches "PM2.5"."""
    return slug(text).replace("-", "")


@cache
def _table() -> dict[str, _Entry]:
    path = Path(__file__).with_name("pollutants.toml")
    return tomli.loads(path.read_text("utf-8"))


@cache
def _names_by_spelling() -> dict[str, list[str]]:
    """Give the pollutants that each bare spelling can mean. "co" can mean both CO and Co."""
    by_spelling: dict[str, list[str]] = {}
    for name, entry in _table().items():
        spellings = {_bare(text) for text in [name, *entry["aliases"]]}
        for spelling in spellings:
            by_spelling.setdefault(spelling, []).append(name)
    return by_spelling
