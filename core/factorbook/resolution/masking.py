"""Masking confidential factors and answers. `resolve` and `list` show only what has passed here."""

from collections.abc import Iterable

from attrs import evolve

from factorbook.files.patterns import lazy_pattern
from factorbook.model.factor import LEVELS, Factor, Reference
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.resolution import Candidate, Resolution
from factorbook.resolution.answers import Answer
from factorbook.resolution.candidates import OUTCOMES_BEST_FIRST
from factorbook.resolution.notes import MASKED, WITHHELD, Note
from factorbook.resolution.questions import Question

# Any number but a year.
_FIGURE = lazy_pattern(r"(?<![A-Za-z\d])(?!(?:19|20)\d\d(?![.,]?\d))\d+(?:[.,]\d+)*")


def without_numbers(reference: str) -> str:
    """Blank each number in a reference, apart from the years."""
    return _FIGURE.sub("#", reference)


def masked_factor(factor: Factor, *, reveal: bool) -> Factor:
    """Take the figures out of a confidential factor, unless they are to be revealed."""
    if reveal or not factor.confidential:
        return factor

    derived = factor.derived
    if derived:
        derived = dict(derived)
        derived.pop("production_share", None)
    # Free text goes too, since a note on a figure tends to repeat it.
    return evolve(
        factor,
        value=None,
        low=None,
        high=None,
        key=CONFIDENTIAL,
        upper_bound=False,
        note=None,
        covers=None,
        derived=derived,
        reference=Reference(without_numbers(factor.reference.name)),
    )


def masked_answer(answer: Answer, *, reveal: bool) -> Answer:
    """Make an answer's figures and words fit to show. Its terms and candidates stay unmasked."""
    if reveal:
        return answer
    answer = answer._replace(notes=public_notes(answer.notes))
    if not answer.confidential or answer.status != "answered":
        return answer
    return answer.noting(MASKED)._replace(
        value=None, low=None, high=None, key=CONFIDENTIAL, references=_public_references(answer)
    )


def public_notes(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Give each note in the words that may be shown."""
    public = []
    for note in notes:
        if note.public is None:
            public.append(note)
        elif note.public != WITHHELD:
            public.append(note._replace(text=note.public))
    return tuple(public)


def _public_references(answer: Answer) -> tuple[str, ...]:
    """Blank the numbers in each reference that is not a public factor's."""
    public = set()
    for candidate in answer.candidates:
        if not candidate.factor.confidential:
            public.add(str(candidate.factor.reference))

    references = []
    for text in filter(None, answer.references):
        references.append(text if text in public else without_numbers(text))
    return tuple(references)


def to_resolution(question: Question, unmasked: Answer, *, reveal: bool) -> Resolution:
    """Turn an answer into the Resolution that a caller gets, with all its candidates masked."""
    answer = masked_answer(unmasked, reveal=reveal)
    assert answer.status != "elsewhere"
    candidates = []
    for factor, outcome, reason in sorted(answer.candidates, key=_order_of_candidates):
        candidates.append(Candidate(masked_factor(factor, reveal=reveal), outcome, reason))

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
        candidates=tuple(candidates),
        masked=to_resolution(question, unmasked, reveal=False) if reveal else None,
    )


def _order_of_candidates(candidate: Candidate) -> tuple[int, int]:
    return LEVELS.index(candidate.factor.level), OUTCOMES_BEST_FIRST.index(candidate.outcome)
