"""The errors that factorbook raises on purpose, and the wording that they share."""

import re
from collections.abc import Iterable, Mapping

_QUOTED = re.compile(r'"[^"]*"')
# Digits that follow a letter belong to a name, such as CO2 or PM2.5, and are not a figure.
_FIGURE = re.compile(r"(?<![A-Za-z\d])(?<![A-Za-z]\d[.,])\d[\d.,' ]*")
# A name with this many letters can be recognised with two slips in it.
_LONG_NAME = 9


class FactorbookError(Exception):
    """Something that the user can put right. Each problem says where, what, and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(FactorbookError):
    """A file, argument or question is wrong."""


class PluginError(FactorbookError):
    """A plugin that the question depends on is broken."""


def listing(words: Iterable[str], last: str = "or", most: int = 12) -> str:
    """Join words as a sentence would: "a, b or c". Words after the first `most` are counted."""
    items = list(words)
    if not items:
        return ""
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]

    beginning = ", ".join(items[:-1])
    end = items[-1]
    if beginning and end:
        return f"{beginning} {last} {end}"
    return beginning or end


def counted(number: int, noun: str) -> str:
    """Write a number with its noun: "1 row" or "2,000 rows"."""
    if number == 1:
        return f"{number:,} {noun}"
    return f"{number:,} {noun}es" if noun.endswith("x") else f"{number:,} {noun}s"


def unknown(kind: str, text: str, known: Iterable[str], otherwise: str = "") -> InputError:
    """Make the error for a misspelt name, and suggest a known name if one is near.

    The message ends with the known names, or with the advice in `otherwise` if that is given.
    """
    names = list(dict.fromkeys(known))
    message = f'unknown {kind} "{text}".'

    nearest = _nearest_name(text, names)
    if nearest is not None:
        message += f' Did you mean "{nearest}"?'

    if otherwise:
        message += f" {otherwise}"
    elif names:
        message += f" Known: {listing(names, 'and', 30)}."
    return InputError(message.rstrip())


def unknown_or_slip(kind: str, text: str, meanings: Mapping[str, str], advice: str) -> InputError:
    """Make the error for a name where a similar one is another thing, as methanol is to ethanol."""
    sentences = [f'unknown {kind} "{text}".', did_you_mean(text, meanings), advice]
    return InputError(" ".join(filter(None, sentences)))


def _nearest_name(text: str, names: list[str]) -> str | None:
    import difflib

    by_lower_case: dict[str, str] = {}
    for name in names:
        by_lower_case.setdefault(name.casefold(), name)

    matches = difflib.get_close_matches(text.casefold(), by_lower_case, n=1, cutoff=0.65)
    if not matches:
        return None
    return by_lower_case[matches[0]]


def did_you_mean(text: str, meanings: Mapping[str, str]) -> str:
    """Ask about the names of which `text` can be a slip of the keyboard, or give "" if none.

    This is for names where taking the wrong one changes a figure. `meanings` tells what each name
    stands for. A name that is only similar is not offered, and no name without its close rivals.
    """
    typed = text.casefold()
    most_slips = 1 if len(typed) < _LONG_NAME else 2
    slips = {}
    for name in meanings:
        spelling = name.casefold()
        if spelling[:1] == typed[:1] and abs(len(spelling) - len(typed)) <= most_slips + 1:
            slips[name] = _slips_between(typed, spelling)

    if not slips or min(slips.values()) > most_slips:
        return ""
    fewest = min(slips.values())
    offered: dict[str, str] = {}
    for name in sorted(slips, key=slips.__getitem__):
        if slips[name] <= fewest + 1:
            offered.setdefault(meanings[name], f'"{name}"')
    return f"Did you mean {listing(offered.values())}?"


def _slips_between(one: str, other: str) -> int:
    """Count the letters that were added, dropped or changed. Two swapped letters count once."""
    import difflib

    edits = difflib.SequenceMatcher(None, one, other).get_opcodes()
    slips = 0
    for kind, start, end, other_start, other_end in edits:
        if kind != "equal":
            slips += max(end - start, other_end - other_start)
    if slips == 2 and sorted(one) == sorted(other):
        return 1
    return slips


def without_figures(message: str) -> str:
    """Blank the figures in whatever a message quotes, for a file that may be confidential."""
    return _QUOTED.sub(lambda quote: _FIGURE.sub("#", quote[0]), message)
