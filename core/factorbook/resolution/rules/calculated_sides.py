"""A method for one side replaces only that side of a whole that can be divided."""

from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import FUEL, PROCESS, other_side, side_of_parts
from factorbook.resolution.answers import Answer
from factorbook.resolution.arithmetic import portions_of
from factorbook.resolution.notes import NoteKind
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.parts import whole_or_part
from factorbook.resolution.rules.rests import both_sides, holds_fuel, side_beneath, side_of_estimate


def with_stated_rest(store: FactorStore, question: Question, calculated: Answer) -> Answer:
    """Answer where `calculated` covers one side of the emission that the question is about."""
    side = PROCESS if calculated.boundary == PROCESS else FUEL
    stated_question = question.without_parts()._replace(uses_methods=False)
    stated = whole_or_part(store, stated_question)
    if question.parts:
        own_side = side_of_estimate(store, stated_question, stated, side)
        return _part(store, question, calculated, own_side)

    if holds_fuel(calculated, store.sector(question.source.sector)):
        return calculated
    if stated.is_implied_side and stated.boundary == side:
        rest = side_beneath(store, question, other_side(side))
    else:
        rest = side_of_estimate(store, stated_question, stated, other_side(side))
    if rest is None or rest.value is None:
        return calculated
    return both_sides(calculated, rest, "calculated")


def _part(
    store: FactorStore, question: Question, calculated: Answer, stated_side: Answer | None
) -> Answer:
    """A part of the calculated side keeps its share of it. Any other part stays as stated."""
    part = whole_or_part(store, question._replace(uses_methods=False))
    sector = store.sector(question.source.sector)
    is_within = side_of_parts(sector, dict(question.parts)) == calculated.boundary
    if not is_within or part.rate is None or stated_side is None or not stated_side.rate:
        return part
    if part.rank and calculated.rank and part.rank.authority >= calculated.rank.authority:
        return part

    share = calculated.times(part.rate / stated_side.rate)
    share = share.noting(*[note for note in part.notes if note.kind is NoteKind.PART])
    if part.confidential:
        return share.hiding(*portions_of(part, part.rate or 1.0))
    return share
