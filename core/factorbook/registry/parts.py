"""Selecting a part of whichever factor wins. With no shares there are no parts."""

from factorbook.model.shares import Split
from factorbook.model.units import tidy
from factorbook.registry.answers import Answer, Note, Question, all_candidates, missing, overruled
from factorbook.registry.fractions import direct_or_following
from factorbook.registry.mixes import settle
from factorbook.registry.ranking import best_declared
from factorbook.registry.shelf import Shelf

WHOLE = "process and fuel"


def whole_or_part(shelf: Shelf, question: Question) -> Answer:
    splits = shelf.book(question.source.sector).splits
    for name, value in question.parts:
        split = best_declared((s for s in splits if (s.qualifier, s.pollutant) == (name, question.pollutant)), question)
        if split:
            return _part(shelf, question, split, value)
    return direct_or_following(shelf, question)


def _part(shelf: Shelf, question: Question, split: Split, value: str) -> Answer:
    whole = whole_or_part(shelf, question.for_part(split.qualifier, None))
    stated = direct_or_following(shelf, question.for_part(split.qualifier, value))
    if stated.rank and (whole.rank is None or stated.rank[:2] >= whole.rank[:2]):
        return stated
    if not whole.rate:
        return whole
    boundary = WHOLE if whole.stand_in else whole.boundary or WHOLE
    if boundary != (split.boundary or WHOLE):
        reason = f"the factor covers the {boundary} only, so the shares by {split.qualifier} do not fit it"
        return missing(reason, overruled(whole, "as a total").candidates)
    confidential = whole.confidential or split.confidential
    if value == split.rest:
        values = shelf.qualifier(shelf.sector(question.source.sector), split.qualifier).values
        others = [_part(shelf, question, split, other) for other in values if other != value]
        if unsettled := next((other for other in others if other.status != "answered"), None):
            return unsettled
        share = tidy(1 - sum(other.rate or 0.0 for other in others) / whole.rate)
        if share < 0:
            return missing(f"the other parts by {split.qualifier} exceed their total, so there is no rest")
        confidential = confidential or any(other.confidential for other in others)
        how = "what the other parts leave of the total"
    else:
        share, hidden = (
            (dict(split.shares).get(value, 0.0), False) if split.shares else _ratio(shelf, question, split, value)
        )
        confidential = confidential or hidden
        how = f"{share * 100:.4g} % of the total"
    whose = f"the shares for {split.scope.place}" if split.scope.place else "the shares"
    says = f"{split.qualifier}={value}: {{}}, split by {whose} in {split.reference}"
    note = Note(says.replace("{}", how, 1), public=says.replace("{}", "a part", 1) if confidential else None)
    lost = overruled(stated, "by a part of a total that ranks higher")
    return whole.times(share).noting(note)._replace(confidential=confidential, candidates=all_candidates([whole, lost]))


def _ratio(shelf: Shelf, question: Question, split: Split, value: str) -> tuple[float, bool]:
    """A part's share by the splitting set's own factors, and whether that is confidential."""
    book = shelf.book(question.source.sector)
    factors = [f for f in book.factors_for(question.pollutant, question.source.plant) if f.set_id == split.set_id]
    part, total = (settle(factors, book.mixes, question.for_part(split.qualifier, v)) for v in (value, None))
    return (part.rate / total.rate if part.rate and total.rate else 0.0), part.confidential or total.confidential
