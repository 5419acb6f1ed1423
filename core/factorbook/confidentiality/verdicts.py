"""Why a total is hidden."""

from enum import Enum
from typing import NamedTuple

from factorbook.errors import listing


class Ground(Enum):
    """A reason to hide a total. Its value is the note that the total gets."""

    FAILS_RULE = "confidential: it fails the disclosure rule"
    GIVES_AWAY = "confidential: it would give away a hidden figure"
    UNCHECKED = "confidential: the table is too large to check whether it may be shown"


class Hidden(NamedTuple):
    """Why one total is hidden, and for whose sake. The names are for the team alone."""

    ground: Ground
    # Those whose consent it would take.
    holders: tuple[str, ...] = ()
    # It has enough contributors, and the first of the holders dominates it.
    is_dominated: bool = False

    @property
    def in_words(self) -> str:
        """The reason, for the team."""
        names = listing(self.holders, "and", 4)
        if self.ground is Ground.UNCHECKED:
            return "factorbook's limit was hit: there were too many combinations to check"
        if self.ground is Ground.GIVES_AWAY:
            what = f"a figure of {names}" if names else "a hidden total"
            return f"with what is shown, it would give away {what}"
        if self.is_dominated:
            return f"{names} is too large a part of it"
        if not names:
            return "it is worked out from confidential figures"
        return f"it has too few contributors: {names}"


class Refusals(NamedTuple):
    """What secondary suppression finds, by the numbers of the sums."""

    # Each sum to hide, with the holders whose figures it would give away.
    blamed: dict[int, tuple[str, ...]]
    unchecked: set[int]
    # The holders that the known sums alone give away.
    exposed: list[str]
