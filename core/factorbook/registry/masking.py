"""The gate between the rules and the caller: factors and answers leave only through here."""

import re

from attrs import evolve

from factorbook.model.factor import LEVELS, Factor
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.resolution import Resolution
from factorbook.registry.answers import Answer, Note, Question

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


def released_factor(factor: Factor, *, reveal: bool) -> Factor:
    if reveal or not factor.confidential:
        return factor
    # Free text goes too: a note on a figure tends to repeat it.
    return evolve(
        factor,
        value=None,
        low=None,
        high=None,
        key=CONFIDENTIAL,
        upper_bound=False,
        note=None,
        covers=None,
        reference=factor.reference._replace(
            name=_without_own_figures(factor.reference.name, [factor]), table=None, citation=None
        ),
    )


def released_answer(answer: Answer, *, reveal: bool) -> Answer:
    """An answer whose figures and words are fit to show. Its terms and candidates are not."""
    if reveal:
        return answer
    notes = tuple(note if note.public is None else note._replace(text=note.public) for note in answer.notes)
    answer = answer._replace(notes=tuple(note for note in notes if note.text))
    if not answer.confidential or answer.status != "answered":
        return answer
    hidden = [candidate.factor for candidate in answer.candidates if candidate.factor.confidential]
    return answer.noting(Note("confidential"))._replace(
        value=None,
        low=None,
        high=None,
        key=CONFIDENTIAL,
        reference=answer.reference and _without_own_figures(answer.reference, hidden),
    )


def resolution(question: Question, unmasked: Answer, *, reveal: bool) -> Resolution:
    answer = released_answer(unmasked, reveal=reveal)
    assert answer.status != "elsewhere"
    order = ("chosen", "outranked", "open", "not applicable")
    candidates = sorted(answer.candidates, key=lambda c: (LEVELS.index(c.factor.level), order.index(c.outcome)))
    return Resolution(
        source=question.source,
        pollutant=question.pollutant,
        year=question.year,
        status=answer.status,
        value=answer.value,
        unit=str(answer.unit) if answer.unit else None,
        low=answer.low,
        high=answer.high,
        key=answer.key,
        level=answer.level,
        factor_id=answer.factor_id,
        reference=answer.reference,
        basis=answer.basis,
        boundary=answer.boundary,
        complete=answer.complete,
        confidential=answer.confidential,
        notes=tuple(note.text for note in answer.notes),
        assumptions=tuple(note.text for note in answer.notes if note.assumed),
        open=dict(answer.open),
        candidates=tuple(c._replace(factor=released_factor(c.factor, reveal=reveal)) for c in candidates),
    )


def _without_own_figures(text: str, factors: list[Factor]) -> str:
    """A reference stays readable, but for any number in it that is, or rounds to, a figure of these factors."""
    figures = [figure for factor in factors for figure in (factor.value, factor.low, factor.high) if figure]

    def blank(match: re.Match[str]) -> str:
        number = match[0].replace(",", ".")
        if re.fullmatch(r"(19|20)\d\d", number):
            return "#" if float(number) in figures else match[0]
        digits = len(number.partition(".")[2])
        return "#" if any(round(figure, digits) == float(number) for figure in figures) else match[0]

    return _NUMBER.sub(blank, text)
