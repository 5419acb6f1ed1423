"""Countries by their ISO codes or names, and the words that stand for totals and groups."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from factorbook.errors import InputError, did_you_mean, listing
from factorbook.files.patterns import lazy_pattern
from factorbook.model import country_names
from factorbook.model.arguments import of_class
from factorbook.model.country_names import name_key
from factorbook.model.names import slug

# The code of "Other countries". It is in no region, so it takes the world's factors.
OTHER_COUNTRIES = "XOT"

# What may stand beside a word for a total, as in "All plants".
_PLURALS = ("plants", "countries", "sectors", "months", "years")
# An apostrophe keeps a spreadsheet from dropping zeros. A column of floats adds ".0".
_NUMBER = lazy_pattern(r"'?([0-9]{1,3})(?:\.0)?")
_BRACKET = lazy_pattern(r"(?P<name>[^()\[\]]+)[(\[](?P<remark>[^()\[\]]+)[)\]]")
# Other letters can be points of the compass, as in "Germany (w)".
_FOOTNOTE = lazy_pattern(r"\d\d?|[a-dpr]")
_INCLUSION = lazy_pattern(
    r"(?P<name>.+?)-(?:incl|includes|including|excl|excludes|excluding|except|without)-(?P<rest>.+)"
)


class FormerCountry(NamedTuple):
    """A country that was divided or merged.

    `last_year` is the last year for which statistics commonly give it. `successors` are the codes
    of all the countries, former ones too, that hold any of its territory.
    """

    name: str
    last_year: int
    successors: frozenset[str]


@lru_cache(maxsize=2048)
def find_country(text: str) -> str | None:
    """Give the alpha-3 code for an ISO 3166 code or an English name, or None if it is neither.

    Former countries have codes too, such as SUN for the USSR. "Other countries" is XOT.
    """
    text = of_class("text", text, str, "the name or code of a country").strip()
    number = _NUMBER.fullmatch(text)
    if number:
        return country_names.by_number().get(number[1])
    return _by_code_or_name(text) or _with_inclusion(text) or _with_bracket(text)


def parse_country(text: str) -> str:
    """Give a country's alpha-3 code, or raise an InputError.

    A similar name is suggested but never taken: Niger is not Nigeria.
    """
    text = str(text).strip()
    # Only where a country is expected is "40" a code without its zero, and not a footnote.
    number = _NUMBER.fullmatch(text)
    code = find_country(number[1].zfill(3) if number else text)
    if code is None:
        raise _unknown_country(text)
    return code


def former_country(code: str) -> FormerCountry | None:
    """Describe the former country with this alpha-3 code. Any other code gives None."""
    entry = country_names.former_table().get(code)
    if entry is None:
        return None
    return FormerCountry(entry["name"], entry["last_year"], frozenset(entry["successors"]))


def _by_code_or_name(text: str) -> str | None:
    code = country_names.by_code().get(slug(text).upper())
    if code:
        return code
    return country_names.by_key().get(name_key(text))


def _with_inclusion(text: str) -> str | None:
    """Read "United States (includes Puerto Rico)", but not "Spain (includes Portugal)"."""
    match = _INCLUSION.fullmatch(slug(text))
    if not match:
        return None
    code = _by_code_or_name(match["name"])

    attached: set[str] = set()
    for name in country_names.own_table()["attached"].get(code, []):
        attached.update(name_key(name))
    if attached.issuperset(name_key(match["rest"])):
        return code
    return None


def _with_bracket(text: str) -> str | None:
    """Read a name whose bracket is a footnote, or names the country again: "Burma (Myanmar)"."""
    match = _BRACKET.fullmatch(text)
    if not match:
        return None
    code = _by_code_or_name(match["name"])
    remark = match["remark"].strip()
    if _FOOTNOTE.fullmatch(remark) or find_country(remark) == code:
        return code
    return None


def _unknown_country(text: str) -> InputError:
    for spelling, meanings in country_names.own_table()["unclear"].items():
        if name_key(spelling) == name_key(text):
            choices = listing(f'"{name}"' for name in meanings)
            return InputError(f'the country "{text}" can mean two things. Write {choices}.')

    sentences = [f'unknown country "{text}".']
    hint = did_you_mean(text, _names_for_hints())
    if hint and len(text) > len("DEU"):
        sentences.append(hint)
    sentences.append("Write an ISO 3166 code or an English name.")
    return InputError(" ".join(sentences))


def _names_for_hints() -> dict[str, str]:
    """Leave out codes, which are all one letter from others, and titles such as "Republic of".

    A title makes unlike names look alike: "Republic of Nigeria" and "Republic of Liberia".
    """
    names = {}
    for name, code in country_names.by_name().items():
        if not name.isupper() and " of " not in name:
            names[name] = code
    return names


def is_total(text: str) -> bool:
    """Whether a cell is a word such as "Total", "All plants" or "Germany total"."""
    # Most cells hold no such word, and this search is quicker than making a slug.
    if text.isascii() and not _total_pattern().search(text):
        return False

    cell = slug(text)
    return any(_is_total_by_word(cell, word) for word in _total_words() if word in cell)


def _is_total_by_word(cell: str, word: str) -> bool:
    """Whether the cell is this word for a total, alone or beside a plural or a country's name."""
    if cell == word:
        return True

    rest = cell.removeprefix(f"{word}-").removesuffix(f"-{word}")
    if rest == cell:
        return False
    if rest in _PLURALS:
        return True
    # A country's code does not count: "Total SA" is a company.
    return len(rest) > 3 and find_country(rest) not in (None, OTHER_COUNTRIES)


def is_aggregate(text: str) -> bool:
    """Whether a cell of a country column stands for several countries."""
    if find_country(text):
        return False
    if is_total(text):
        return True

    cell = slug(text)
    # "Total OECD" is compared as "oecd", and "EU-27" as "eu".
    bare_name = re.sub(r"^total-|-total$|-?\d.*", "", cell)
    groups = country_names.own_table()["aggregates"]
    return any(slug(group) in (bare_name, cell) for group in groups)


@cache
def _total_words() -> list[str]:
    return [slug(word) for word in country_names.own_table()["totals"]]


@cache
def _total_pattern() -> re.Pattern[str]:
    """Match the last word of each phrase for a total, such as "total" in "grand total"."""
    last_words = [phrase.split("-")[-1] for phrase in _total_words()]
    return re.compile("|".join(last_words), re.IGNORECASE)
