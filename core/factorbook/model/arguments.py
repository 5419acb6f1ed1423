"""Checking the kind of an argument that a script gives, so that the error says what is taken."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from factorbook.errors import InputError

T = TypeVar("T")

# The arguments of `run` that a project, or a kind of report, can pass on.
_OF_RUN = (
    "activity",
    "reported",
    "plants",
    "index",
    "mappings",
    "pollutants",
    "years",
    "boundary",
    "unknown_capacity",
    "remainder",
    "uncertainty",
    "disclosure",
    "scheduler",
    "allow_unencrypted",
    "reveal",
    "progress",
)


def wrong_kind(name: str, value: object, taken: str) -> InputError:
    """Make the error. It does not quote the value, which may be confidential."""
    kind = "None" if value is None else f"of type {type(value).__name__}"
    return InputError(f"`{name}` is {kind}. It takes {taken}.")


def of_class(name: str, value: object, wanted: type[T], taken: str) -> T:
    """Check that a value is of this class."""
    if not isinstance(value, wanted):
        raise wrong_kind(name, value, taken)
    return value


def check_texts(**values: object) -> None:
    """Check that each of these arguments is a text, or is not given."""
    for name, value in values.items():
        if value is not None:
            of_class(name, value, str, "a text, in quotes")


def check_flags(**values: object) -> None:
    """Refuse a text for a switch. Any text would turn it on, even "no"."""
    for name, value in values.items():
        if isinstance(value, str | bytes) and value:
            raise wrong_kind(name, value, "True or False")


def check_mappings(**values: object) -> None:
    """Check that each of these arguments is a mapping, or is not given."""
    for name, value in values.items():
        if value is not None and not isinstance(value, Mapping):
            raise wrong_kind(name, value, 'a dictionary, such as {"name": "value"}')


def as_texts(name: str, value: Any) -> list[str]:
    """Give one text, or several, as a list."""
    taken = "a text, or a list of texts"
    if value is None:
        return []
    if isinstance(value, str):
        return [value]
    if not isinstance(value, Iterable):
        raise wrong_kind(name, value, taken)
    items = list(value)
    for item in items:
        if not isinstance(item, str):
            raise InputError(
                f"`{name}` has an item of type {type(item).__name__}. It takes {taken}."
            )
    return items


def as_path(name: str, value: object) -> Path:
    """Give the name of a file as a path."""
    if not isinstance(value, str | os.PathLike):
        raise wrong_kind(name, value, "the name of a file, or a Path")
    return Path(value)


def is_unset(value: object) -> bool:
    """Tell whether a value stands for an option that was not given: None, or an empty list."""
    if isinstance(value, tuple | list):
        return not value
    return value is None


def arguments_of_run(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the arguments for `run` that were given, from the `locals()` of a method."""
    return {name: variables[name] for name in _OF_RUN if not is_unset(variables[name])}
