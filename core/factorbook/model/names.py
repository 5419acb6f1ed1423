"""How spellings of one name are brought together."""

import re
import unicodedata
from functools import lru_cache

_GAPS = re.compile(r"[\W_]+")
# The letters whose stroke or tie is no accent in Unicode.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "a", "œ": "o"})


@lru_cache(maxsize=65_536)
def slug(text: str) -> str:
    """Give the form in which names are compared: "Gas/diesel Oil " becomes "gas-diesel-oil"."""
    if not text.isascii():
        text = _without_accents(text)
    return _GAPS.sub("-", text.casefold()).strip("-")


def _without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=256)
def column_name(text: str) -> str:
    """Turn a heading into a column's name: "From year" becomes "from_year"."""
    return slug(text).replace("-", "_")


def plant_key(name: str) -> str:
    """Give the form in which plants' names are compared. Letter case and spacing do not count."""
    words = unicodedata.normalize("NFC", name).lower().split()
    return " ".join(words)


def loose_key(name: str) -> str:
    """Give a form in which accents, hyphens, spaces and "ue" for "ü" do not count either.

    The gap between two numbers does count, or line 1-1 would be line 11.
    """
    text = slug(name.casefold().translate(_PLAIN_LETTERS))
    # On their own, these letters number a kiln or a line, and stand for no other letter.
    text = re.sub(r"\b(?:aa|[aou]e)\b", lambda letters: letters[0].upper(), text)
    text = re.sub(r"(?<!\d)-|-(?!\d)", "", text)
    return re.sub(r"(?<=[aou])e+|(?<=a)a+", "", text)
