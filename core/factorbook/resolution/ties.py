"""Factors that the resolution order cannot tell apart."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from factorbook.errors import InputError
from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.units import are_close
from factorbook.resolution.answers import Answer, Rank, ambiguous
from factorbook.resolution.questions import Question


class TieError(InputError):
    """Two factors, mixes or splits apply equally well, and differ."""

    # Names the two, whatever question they tie on.
    between: str

    @classmethod
    def of(cls, first: str, second: str, detail: str) -> "TieError":
        """Make the error for the two entries with these names."""
        between = f"{first} and {second}"
        error = cls(f"{between} tie: {detail}")
        error.between = between
        return error


def agree(one: Factor, other: Factor) -> bool:
    """Tell whether two factors give the same figure for the same thing, in whatever unit."""
    if one.key != other.key or one.basis != other.basis or one.parts != other.parts:
        return False
    if (one.boundary or PROCESS_AND_FUEL) != (other.boundary or PROCESS_AND_FUEL):
        return False
    return are_close((one.value or 0) * one.unit.scale, (other.value or 0) * other.unit.scale)


def told_apart(one: Factor, other: Factor) -> bool:
    """Tell whether stating a code, a tag or a boundary would leave only one of two factors."""
    marks = _marks(one)
    return any(marks.get(name, value) != value for name, value in _marks(other).items())


def _marks(factor: Factor) -> dict[str, str]:
    marks = dict(factor.codes + factor.tags)
    if factor.boundary:
        marks["boundary"] = factor.boundary
    return marks


def answer_to_tie(tied: Sequence[Factor], question: Question) -> Answer:
    """Ask for the codes or tags that would break a tie.

    Where none would, the fault is in the sets, and this raises a TieError.
    """
    disagreeing = [pair for pair in combinations(tied, 2) if not agree(*pair)]
    for one, other in disagreeing:
        if not told_apart(one, other):
            raise _tie_error(one, other, question)

    to_state = _differing_marks(tied, question)
    if not to_state:
        one, other = disagreeing[0]
        raise _tie_error(one, other, question)
    rank = Rank.of(tied[0], question)
    return ambiguous(to_state, rank, advice=", since the closest rows disagree")


def _differing_marks(tied: Sequence[Factor], question: Question) -> dict[str, set[str]]:
    """Find the unstated codes and tags in which the factors differ, each with its values."""
    values = defaultdict(set)
    for factor in tied:
        for name, value in _marks(factor).items():
            values[name].add(value or "(empty)")

    stated = dict(question.source.qualifiers)
    differing = {}
    for name, found in values.items():
        if len(found) > 1 and name not in stated:
            differing[name] = found
    if "boundary" in differing:
        # Only a side can be asked for, and only once.
        sides = differing.pop("boundary") - {PROCESS_AND_FUEL}
        if question.admits is None:
            differing["boundary"] = sides
    return differing


def _tie_error(one: Factor, other: Factor, question: Question) -> TieError:
    asked = str(question.source)
    if question.year:
        asked += f", {question.year}"
    return TieError.of(
        f"{one.origin} ({one.id})",
        f"{other.origin} ({other.id})",
        f"both give {question.pollutant} for {asked}, with different values. "
        "Remove one, or give them different years or conditions.",
    )
