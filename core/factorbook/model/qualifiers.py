"""Qualifiers, such as `technology` or `fuel`, and the conditions that factors set on them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from factorbook.errors import InputError, unknown
from factorbook.files.patterns import lazy_pattern
from factorbook.model.names import slug

QualifierKind = Literal["choice", "part", "code", "classification"]

# One class of a classification, such as "23.51" or "C2351".
_CLASS = lazy_pattern(r"[A-Za-z]?(?P<number>\d\d(?:\.?\d+)*)")
_MOST_DIGITS = 8
_MOST_CLASSES_IN_A_RANGE = 100


class Qualifier(NamedTuple):
    """A property that describes a source, with the values that it may have."""

    name: str
    kind: QualifierKind
    description: str
    values: tuple[str, ...]
    aliases: Mapping[str, str]

    def parse(self, text: str) -> str:
        """Give the standard spelling of one of this qualifier's values, or raise an InputError."""
        if self.kind == "code":
            return text.strip().upper()

        if self.kind == "classification":
            _classes(text)  # This refuses a malformed code.
            return "".join(text.split())

        spelling = slug(text)
        value = self.aliases.get(spelling, spelling)
        if value not in self.values:
            raise unknown(self.name, text, self.values)
        return value


class Condition(NamedTuple):
    """What a factor asks of one qualifier: the source must have one of `values`.

    In a classification, `nested` is true, and a class under one of the values is enough.
    """

    name: str
    values: tuple[str, ...]
    nested: bool = False

    def admits(self, value: str) -> bool:
        """Whether a source with this value meets the condition."""
        if self.nested:
            return _is_within(value, "/".join(self.values))
        return value in self.values

    def lies_under(self, value: str) -> bool:
        """Whether the condition names a class within `value`, as 23.51 is within 23.

        A source that stated its class more exactly could then meet the condition.
        """
        if not self.nested:
            return False
        own_classes = _classes("/".join(self.values))
        return any(digits.startswith(_classes(value)) for digits in own_classes)

    def implies(self, other: "Condition") -> bool:
        """Whether every source that meets this condition also meets the other."""
        if self.name != other.name:
            return False
        return all(other.admits(value) for value in self.values)

    def __str__(self) -> str:
        return f"{self.name}={'|'.join(self.values)}"


@lru_cache(maxsize=8192)
def _is_within(inner: str, outer: str) -> bool:
    """Whether every class that `inner` names is, or lies under, a class that `outer` names."""
    return all(digits.startswith(_classes(outer)) for digits in _classes(inner))


@lru_cache(maxsize=1024)
def _classes(text: str) -> tuple[str, ...]:
    """Give the digits of each class in a code, a range (`10-12`) or a list (`24.4/24.5`)."""
    without_spaces = "".join(text.split())
    classes: list[str] = []
    for item in without_spaces.split("/"):
        in_item = _classes_in_range(item)
        if not in_item:
            raise InputError(
                f'"{text}" is not a classification code. Write one such as 23.51, '
                "a range such as 10-12, or a list such as 24.4/24.5."
            )
        classes += in_item
    return tuple(classes)


def _classes_in_range(text: str) -> list[str]:
    """Give the digits of each class in one code or range. A malformed one has no classes."""
    ends = []
    for code in text.split("-"):
        match = _CLASS.fullmatch(code)
        if not match:
            return []
        ends.append(match["number"].replace(".", ""))
    if len(ends) > 2:
        return []

    width = len(ends[0])
    if len(ends[-1]) != width or width > _MOST_DIGITS:
        return []

    numbers = range(int(ends[0]), int(ends[-1]) + 1)
    if len(numbers) > _MOST_CLASSES_IN_A_RANGE:
        return []
    return [str(number).zfill(width) for number in numbers]
