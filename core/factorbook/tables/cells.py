"""Cells that are neither names nor figures: years, months, and yes or no."""

import re

from factorbook.errors import InputError
from factorbook.model.names import slug
from factorbook.model.periods import check_year

_YES = ("yes", "y", "true", "1", "1-0", "x", "c", "confidential", "ja", "wahr", "oui", "vrai")
_NO = ("", "no", "n", "false", "0", "0-0", "public", "nein", "falsch", "non", "faux")
_WHOLE = re.compile(r"([0-9]{1,4})(?:[.,]0{1,2})?")


def parse_year(text: str) -> int:
    found = _WHOLE.fullmatch(text.strip())
    if not found:
        cause = f'the year "{text.strip()}" is not a year' if text.strip() else "the year is empty"
        raise InputError(f"{cause}. Write one such as 2019.")
    return check_year(int(found[1]))


def parse_month(text: str) -> int | None:
    if not text.strip():
        return None
    found = _WHOLE.fullmatch(text.strip())
    if not found or not 1 <= int(found[1]) <= 12:
        raise InputError(f'"{text.strip()}" is not a month. Write 1 to 12, or leave it empty for a whole year.')
    return int(found[1])


def parse_flag(name: str, text: str) -> bool:
    if slug(text) not in _YES + _NO or (text.strip(" -") and not slug(text)):
        raise InputError(f'{name} is "{text.strip()}". Write yes or no.')
    return slug(text) in _YES
