"""The five grades of confidence, from how a row's factor and its activity were obtained."""

import polars as pl

from factorbook.emissions.line import Line
from factorbook.resolution.answers import Answer
from factorbook.resolution.notes import NoteKind

_GRADES = ("very low", "low", "medium", "high", "very high")
_GRADE_OF_LEVEL = {"plant": "very high", "country": "high", "literature": "medium"}

GRADE = pl.Enum(_GRADES)


def confidence(line: Line) -> str | None:
    """Grade a line. It starts at its level's grade, and falls by one for each estimate in it."""
    answer = line.shape
    if answer.value is None:
        return None

    steps_down = line.case.estimates
    if line.case.provisional:
        steps_down += 1
    if not answer.complete or _factor_is_assumed(answer):
        steps_down += 1
    if _follows_another_pollutant(answer):
        steps_down += 1

    start = _GRADES.index(_GRADE_OF_LEVEL[answer.level or "plant"])
    return _GRADES[max(0, start - steps_down)]


def _factor_is_assumed(answer: Answer) -> bool:
    return any(note.assumed and note.kind is not NoteKind.AMOUNT for note in answer.notes)


def _follows_another_pollutant(answer: Answer) -> bool:
    """Such a term has more factors than a direct one, which has one, or none if it is reported."""
    direct = 0 if answer.reported else 1
    return any(len(term.factors) > direct for term in answer.terms)
