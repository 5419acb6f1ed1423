"""Strict readers for single TOML values.

Each is a cattrs hook, so it takes the value and the key's type hint. Its message continues a
sentence that begins with the key's name. No message quotes a figure, which could be confidential.
"""

import math
from typing import Any, get_args

from factorbook.errors import InputError, listing, without_figures


def read_number(value: object, hint: object) -> float:
    """Read a finite number that is not negative."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(
            "must be a number. Write it with a decimal point, without quotes or a unit."
        )
    # The size is tested first, because a huge whole number does not fit in a float.
    if abs(value) > 1e300 or not math.isfinite(value):
        raise InputError("is not a finite number. Write the figure, or leave the key out.")
    if value < 0:
        raise InputError("is negative. Check the sign.")
    return float(value)


def read_whole_number(value: object, hint: object) -> int:
    """Read a whole number. True and false do not count as numbers."""
    if type(value) is not int:
        raise InputError("must be a whole number, without quotes.")
    return value


def read_boolean(value: object, hint: object) -> bool:
    """Read true or false."""
    if not isinstance(value, bool):
        raise InputError("must be true or false, without quotes.")
    return value


def read_string(value: object, hint: object) -> str:
    """Read a text, without the spaces around it."""
    if not isinstance(value, str):
        raise InputError("must be text. Put it in quotes.")
    return value.strip()


def read_string_or_whole_number(value: object, hint: object) -> str:
    """Read a text or a whole number, and give either as text."""
    if type(value) is int:
        return str(value)
    return read_string(value, hint)


def read_strings(value: object, hint: object) -> list[str]:
    """Read one text or a list of texts, and give either as a list."""
    if not isinstance(value, list):
        return [read_string(value, hint)]
    if not value:
        raise InputError("is an empty list. Name a value, or leave the key out.")
    return [read_string(item, hint) for item in value]


def read_choice(value: object, hint: object) -> str:
    """Read one of the values of a Literal, in any letter case."""
    choices: dict[str, str] = {choice.casefold(): choice for choice in get_args(hint)}
    if isinstance(value, str) and value.strip().casefold() in choices:
        return choices[value.strip().casefold()]

    allowed = listing(f'"{choice}"' for choice in choices.values())
    message = f"must be {allowed}."
    if isinstance(value, str):
        message = without_figures(f'is "{value}", but ') + message
    raise InputError(message)


def read_tables(value: object, hint: object) -> list[dict[str, Any]]:
    """Read a list of tables. Their keys are not checked here."""
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InputError(
            "must be a list of tables. Head each one with double brackets, [[like-this]]."
        )
    return value


def read_unchecked(value: object, hint: object) -> object:
    """Pass on a value that its own reader checks later."""
    return value


def read_whole_numbers(value: object, hint: object) -> list[int]:
    """Read one whole number or a list of them, as a list."""
    values = value if isinstance(value, list) else [value]
    return [read_whole_number(each, hint) for each in values]
