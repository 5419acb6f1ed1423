"""Knowing by its heading or its cells a column that can change a figure, or keep it secret."""

import difflib
import math
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import tomli

from factorbook.model.names import slug

# The gap within "IsConfidential" or "reportingYear"
_CAMEL_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])")
# 10^3, 10**3 or 10³
_POWER_OF_TEN = re.compile(r"10 ?(?:\^|\*\*|(?=[²³⁰⁴-⁹]))(?P<power>-?[0-9²³⁰⁴-⁹])")
_LARGEST_POWER = 18
# How like "confidential" a word must be to count as a misspelling of it.
_LIKENESS = 0.85


class ColumnKind(NamedTuple):
    """What a heading says of its column. `harmless` has the slugs of cells that change nothing."""

    name: str
    harmless: frozenset[str] = frozenset()
    # Whether the whole heading is a known one, and not just a word in it.
    is_certain: bool = False
    # For a heading with several meanings: the cells of which one shows that it has this one.
    telltales: frozenset[str] = frozenset()
    # The cells beside which an empty one means no, as with "x" under "Public".
    affirming: frozenset[str] = frozenset()
    needs_yes: bool = False

    def is_harmless(self, cell: str) -> bool:
        """Tell whether a cell of such a column changes nothing."""
        if says_nothing(cell):
            return not self.needs_yes
        return _key(cell) in self.harmless

    def in_view_of(self, cells: list[str]) -> "ColumnKind | None":
        """Settle what the heading leaves open, by the distinct cells of its column."""
        keys = set(map(_key, cells))
        if self.telltales and not keys & self.telltales:
            return None
        if self.name == "power" and self.telltales and not _are_powers(cells):
            return None
        is_certain = self.is_certain or bool(self.telltales)
        return self._replace(is_certain=is_certain, needs_yes=bool(keys & self.affirming))


def kind_of(heading: str) -> ColumnKind | None:
    """Tell from a heading what its column holds. Most headings give None."""
    # SDMX can write a code and its name, as in "UNIT_MULT: Unit multiplier".
    names = {_slug_of(heading), _slug_of(heading.partition(":")[0]), slug(heading)}
    for entry in _lists()["column"]:
        if names & _slugs(entry.get("headings", [])):
            return _kind(entry, is_certain=True)
        if names & _slugs(entry.get("likely", [])):
            return _likely_kind(entry)

    is_unrelated = _has_word(heading, _lists()["unrelated"])
    bound = bound_of(heading)
    for entry in _lists()["column"]:
        if entry["kind"] == bound or _has_stem(heading, entry.get("stems", [])):
            return _kind(entry, is_certain=False)
        if not is_unrelated and _has_word(heading, entry.get("words", [])):
            return _kind(entry, is_certain=False)

    for entry in _lists()["column"]:
        if _has_word(heading, entry.get("likely_words", [])):
            return _likely_kind(entry)
    return None


def bound_of(heading: str) -> str | None:
    """Give "opening" for a heading such as "Period start", and "closing" for "valid_to"."""
    bounds = _lists()["bounds"]
    words = set(_slug_of(heading).split("-")) - _slugs(bounds["neutral"])
    for bound in ("opening", "closing"):
        if words and words <= _slugs(bounds[bound]):
            return bound
    return None


def names_part_of_year(heading: str) -> bool:
    """Tell whether a heading names a period that is neither a year nor a month."""
    return _has_word(heading, _lists()["parts_of_year"])


def is_among(words: str, cell: str) -> bool:
    """Tell whether a cell is in one of the lists of words, such as "yes" or "no"."""
    return _key(cell) in _slugs(_lists()[words])


def unit_words() -> dict[str, Any]:
    """Give the spellings of units that are known only in columns that are not read."""
    words: dict[str, Any] = _lists()["units"]
    return words


def signs_under(heading: str) -> dict[str, str]:
    """Give the cells that matter in any column, in lower case, each with what it says."""
    tables = [_lists()["signs"]]
    for weak in _lists()["weak_signs"]:
        if _has_word(heading, weak["words"]):
            tables.append({meaning: cells for meaning, cells in weak.items() if meaning != "words"})

    signs = {}
    for table in tables:
        for meaning, cells in table.items():
            signs.update(dict.fromkeys(cells, meaning))
    return signs


def says_nothing(cell: str) -> bool:
    """Tell whether a cell is empty, or has a word for an empty cell."""
    return not cell.strip(" -") or slug(cell) in _slugs(_lists()["blank"])


def meaning_in(table: str, cell: str) -> str | None:
    """Look a cell up in one of the tables of words: "marks" or "frequencies"."""
    words_by_meaning: dict[str, list[str]] = _lists()[table]
    for meaning, words in words_by_meaning.items():
        if slug(cell) in _slugs(words):
            return meaning
    return None


def multiplier_of(cell: str, *, is_power: bool) -> float | None:
    """Read a multiplier: 1000, "10^3", "Thousands", or 3 if `is_power`. Other cells give None."""
    words = slug(cell).split("-")
    # In "1,000" the zeros are part of a number, and in "thousand units" the larger word counts.
    named = [
        _lists()["multipliers"].get(word, 0) for word in words if word.isalpha() or len(words) == 1
    ]
    if any(named):
        return float(max(named))
    if power := _POWER_OF_TEN.search(cell):
        return math.pow(10, int(unicodedata.normalize("NFKC", power["power"])))

    try:
        number = float(re.sub(r"^[x×*]|[ ,'](?=000)", "", cell.strip()).replace(",", "."))
    except ValueError:
        return None
    if is_power and abs(number) <= _LARGEST_POWER:
        return math.pow(10, number)
    # "1.000" can be a thousand.
    if cell.strip() == "1.000":
        return 1000.0
    return number or 1.0


def _are_powers(cells: list[str]) -> bool:
    """Beside 12.5 or 450, a "Power" of 3 is in megawatts."""
    for cell in cells:
        is_number = cell.replace(".", "").replace(",", "").isdecimal()
        if is_number and not re.fullmatch(r"[0-9](?:[.,]0)?", cell):
            return False
    return True


def _kind(entry: dict[str, Any], *, is_certain: bool) -> ColumnKind:
    harmless = _cells(entry.get("harmless", []))
    affirming = _cells(entry.get("affirming", []))
    return ColumnKind(entry["kind"], harmless, is_certain, affirming=affirming)


def _likely_kind(entry: dict[str, Any]) -> ColumnKind:
    return _kind(entry, is_certain=False)._replace(telltales=_cells(entry.get("telltales", [])))


def _cells(words: list[str]) -> frozenset[str]:
    """Give the slugs of a list of cells, in which "@yes" stands for all of the list `yes`."""
    cells: list[str] = []
    for word in words:
        cells += _lists()[word[1:]] if word.startswith("@") else [word]
    return _slugs(cells)


def _key(cell: str) -> str:
    """A tick has no slug of its own."""
    return "yes" if cell.strip("\ufe0f ") in _lists()["ticks"] else slug(cell)


def _has_word(heading: str, words: list[str]) -> bool:
    padded = f"-{_slug_of(heading)}-"
    return any(f"-{word}-" in padded for word in _slugs(words))


def _has_stem(heading: str, stems: list[str]) -> bool:
    """Whether a word of the heading has one of these stems, or is a misspelt "confidential"."""
    for word in _slug_of(heading).split("-") if stems else ():
        if word in _lists()["unrelated"]:
            continue
        is_misspelt = difflib.SequenceMatcher(None, word, "confidential").ratio() >= _LIKENESS
        if is_misspelt or any(stem in word for stem in _slugs(stems)):
            return True
    return False


def _slug_of(heading: str) -> str:
    return slug(_CAMEL_GAP.sub(" ", heading))


def _slugs(words: list[str]) -> frozenset[str]:
    return frozenset(map(slug, words))


@cache
def _lists() -> dict[str, Any]:
    return tomli.loads(Path(__file__).with_name("telling_columns.toml").read_text("utf-8"))


def words_for_confidential() -> tuple[list[str], list[str]]:
    """Give patterns for how a remark can say so, and the words before them that deny it."""
    remarks = _lists()["remarks"]
    whole_words = [rf"\b{word}\b" for word in remarks["words"]]
    return [*map(re.escape, remarks["confidential"]), *whole_words], remarks["denials"]
