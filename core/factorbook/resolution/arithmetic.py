"""Adding and multiplying answers."""

import math
from collections.abc import Iterable, Sequence

from factorbook.model.tracing import traceable
from factorbook.model.units import tidy
from factorbook.resolution.answers import Answer, Portion, Rank, Term
from factorbook.resolution.candidates import all_candidates
from factorbook.resolution.notes import Note

_UNRANKED = Rank(level=0, layer=0, place=0, whole=False)


def add_up(answers: Sequence[Answer]) -> Answer:
    """Add answers with figures. The sum has the first one's unit and the weakest one's level."""
    unit = answers[0].unit
    assert unit
    members = [answer.in_unit(unit) for answer in answers]

    factor_ids = []
    boundary = None
    notes: list[Note] = []
    terms: list[Term] = []
    for member in members:
        factor_ids.append(member.factor_id or "")
        notes += member.notes
        terms += member.terms
        boundary = boundary or member.boundary

    weakest = min(members, key=lambda member: member.rank or _UNRANKED)
    return weakest._replace(
        value=_total(member.value for member in members),
        low=_total(member.low for member in members),
        high=_total(member.high for member in members),
        factor_id=" + ".join(dict.fromkeys(factor_ids)),
        # A sum of reported emissions cites nothing, and result files have an empty text for that.
        references=references_of(members) or ("",),
        boundary=boundary,
        notes=tuple(dict.fromkeys(notes)),
        complete=all(member.complete for member in members),
        confidential=any(member.confidential for member in members),
        terms=tuple(terms),
        candidates=all_candidates(members),
    )


def _total(figures: Iterable[float | None]) -> float | None:
    """Add figures. Missing is never zero, so one that is missing leaves no total."""
    known = []
    for figure in figures:
        if figure is None:
            return None
        known.append(figure)
    return tidy(sum(known))


def references_of(answers: Iterable[Answer]) -> tuple[str, ...]:
    """Join the answers' references. Answers that cite just the same are cited once."""
    references: list[str] = []
    for cited in dict.fromkeys(answer.references for answer in answers):
        references += cited
    return tuple(references)


def times_fraction(base: Answer, fraction: Answer) -> Answer:
    """Multiply an answer's figure, range and terms by a fraction that has a range of its own."""
    product = base.times(fraction.rate or 0.0)

    terms = []
    for term in base.terms:
        for share in fraction.terms:
            terms.append(term.times(share))

    low, high = product.low, product.high
    if product.value and fraction.value:
        if low is not None and fraction.low is not None:
            below = _joint_distance(low / product.value, fraction.low / fraction.value)
            low = tidy(max(0.0, product.value * (1 - below)))
        if high is not None and fraction.high is not None:
            above = _joint_distance(high / product.value, fraction.high / fraction.value)
            high = tidy(product.value * (1 + above))

    confidential = base.confidential or fraction.confidential
    return product._replace(low=low, high=high, terms=tuple(terms), confidential=confidential)


@traceable
def _joint_distance(one_end: float, other_end: float) -> float:
    """Add the relative distances of two ends in quadrature (IPCC 2006, volume 1, equation 3.1)."""
    return math.hypot(one_end - 1, other_end - 1)


def portions_of(answer: Answer, size: float) -> list[Portion]:
    """Give the portions of all an answer's terms, as shares of a rate of this size."""
    portions = []
    for term in answer.terms:
        for portion in term.portions:
            portions.append(portion._replace(share=portion.share * term.rate / size))
    return portions


def with_portions(answer: Answer, portions: Sequence[Portion]) -> Answer:
    """Say anew what is confidential in an answer."""
    terms = tuple(term._replace(portions=tuple(portions)) for term in answer.terms)
    return answer._replace(terms=terms, confidential=any(each.secrets for each in portions))


def as_rest_of(answer: Answer, whole: Answer, parts: Sequence[Answer]) -> Answer:
    """Record that an answer is in proportion to a whole less some parts, whatever its terms say."""
    if not (whole.confidential or any(part.confidential for part in parts)):
        return answer
    rest = (whole.rate or 0) - sum(part.rate or 0 for part in parts)
    if not rest:
        return answer._replace(confidential=True)
    portions = portions_of(whole, rest)
    for part in parts:
        portions += portions_of(part, -rest)
    return with_portions(answer, portions)._replace(confidential=True)
