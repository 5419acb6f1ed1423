"""The errors that factorbook raises on purpose, and the wording that they share."""

import re
from collections.abc import Iterable

_QUOTED = re.compile(r'"[^"]*"')
_FIGURE = re.compile(r"(?<![A-Za-z\d])(?<![A-Za-z]\d[.,])\d[\d.,' ]*")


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
    """Join words as a sentence would: "a, b or c"."""
    items = list(words)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unknown(kind: str, text: str, known: Iterable[str], otherwise: str = "") -> InputError:
    """The error for a misspelt name, with the nearest spelling where one is near."""
    import difflib

    names = list(dict.fromkeys(known))
    folded = {name.casefold(): name for name in reversed(names)}
    near = difflib.get_close_matches(text.casefold(), folded, n=1, cutoff=0.65)
    guess = f' Did you mean "{folded[near[0]]}"?' if near else ""
    remedy = otherwise or (f"Known: {listing(names, 'and', 30)}." if names else "")
    return InputError(f'unknown {kind} "{text}".{guess} {remedy}'.rstrip())


def without_figures(message: str) -> str:
    """Blank the figures in whatever a message quotes, for a file that may be confidential."""
    return _QUOTED.sub(lambda quote: _FIGURE.sub("#", quote[0]), message)
