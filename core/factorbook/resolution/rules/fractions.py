"""Pollutants that follow another through a fraction, as PM2.5 follows PM10.

The pollutant that is followed is called the base here.
"""

import sys

from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import LEVEL_RANK, Factor
from factorbook.model.pollutants import whole_of
from factorbook.model.source import Pairs
from factorbook.model.tracing import traceable
from factorbook.model.units import FactorUnit
from factorbook.resolution.answers import REPORTED_ID, Answer, Rank, Term, missing
from factorbook.resolution.arithmetic import references_of, times_fraction
from factorbook.resolution.candidates import all_candidates, keeping_candidates, overruled
from factorbook.resolution.notes import Note
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.abatement import abated
from factorbook.resolution.rules.mixes import settle

# The factor id of a pollutant that is itself the row's product, as PM10 is in PM speciation.
_GIVEN_ID = "given"
# A report outranks every factor. A product says nothing about the level of what follows from it.
_REPORTED_RANK = Rank(level=LEVEL_RANK["plant"], layer=sys.maxsize, place=2, whole=True)
_GIVEN_RANK = _REPORTED_RANK._replace(level=-1)
_NO_PRODUCTION = missing("no production is known")


def direct_or_following(
    store: FactorStore, question: Question, followers: frozenset[str] = frozenset()
) -> Answer:
    """Answer by a direct factor, or by a fraction of another pollutant where that ranks higher.

    `followers` are the pollutants that wait for this answer. None of them can be its base.
    """
    pollutant = question.pollutant
    if pollutant in question.reported:
        return _reported(pollutant)
    if pollutant == question.product:
        return _given(pollutant)

    answer = _NO_PRODUCTION
    if question.has_production:
        answer = _direct(store, question)
    for base_name in sorted(_bases(store, question) - followers):
        base_question = question.for_pollutant(base_name)
        base = direct_or_following(store, base_question, followers | {pollutant})
        answer = _direct_or_fraction(store, question, answer, base_name, base)
    return answer


def _direct(store: FactorStore, question: Question) -> Answer:
    sector_id = question.source.sector
    methods = store.methods(sector_id, question.pollutant)
    if not methods or not question.uses_methods:
        return abated(store.sector_index(sector_id), question)

    # Most questions meet no method, and start sooner without this.
    from factorbook.resolution.rules.methods import stated_or_calculated

    return stated_or_calculated(store, methods, question)


def _given(pollutant: str) -> Answer:
    """Answer for a pollutant whose emission is the row's own amount."""
    return Answer(
        status="answered",
        value=1.0,
        unit=FactorUnit("t/t", 1.0, pollutant),
        factor_id=_GIVEN_ID,
        rank=_GIVEN_RANK,
        terms=(Term(1.0, pollutant, ()),),
    )


def _reported(pollutant: str) -> Answer:
    return _given(pollutant)._replace(
        level="plant", factor_id=REPORTED_ID, rank=_REPORTED_RANK, reported=True
    )


def _fractions(store: FactorStore, sector_id: str, question: Question) -> list[Factor]:
    """Find one sector's fractions that give the pollutant in question."""
    index = store.sector_index(sector_id)
    factors = index.factors_for(question.pollutant, question.source.plant)
    return [factor for factor in factors if factor.unit.is_fraction]


def _bases(store: FactorStore, question: Question) -> set[str]:
    """Find the pollutants that the one in question could follow."""
    own = _fractions(store, question.source.sector, question)
    if own:
        return {factor.unit.per for factor in own}
    whole = whole_of(question.pollutant)
    if whole and store.lenders(question.pollutant):
        return {whole}
    return set()


def _direct_or_fraction(
    store: FactorStore, question: Question, direct: Answer, base_name: str, base: Answer
) -> Answer:
    """Follow the base if it has the higher level, or if the sector's own fraction ranks higher."""
    if base.rank is None:
        if direct.rank or direct.candidates:
            return direct
        reason = f"{question.pollutant} is a fraction of {base_name}, and {base.notes[0].text}"
        return direct._replace(notes=(Note(reason),))

    base_leads = direct.rank is None or base.rank.level > direct.rank.level
    fraction = _fraction_of(store, question, base_name, base.stand_in, may_borrow=base_leads)
    if fraction is None or fraction.rank is None:
        return _without_fraction(direct, fraction, base_name, base_leads=base_leads)

    if not base_leads and direct.rank and fraction.rank.authority <= direct.rank.authority:
        reason = f"by a direct factor, since {base_name} comes from no higher level"
        return direct._replace(candidates=all_candidates([direct, overruled(fraction, reason)]))

    followed = _following(base, fraction, base_name, base_leads=base_leads)
    base_in_short = keeping_candidates(base, "chosen", "open")
    lost = overruled(direct, f"by a fraction of {base_name}, which comes from a higher level")
    return followed._replace(candidates=all_candidates([fraction, base_in_short, lost]))


def _without_fraction(
    direct: Answer, no_fraction: Answer | None, base_name: str, *, base_leads: bool
) -> Answer:
    """Keep the direct factor. With none, say why no fraction applies either."""
    if direct.rank is None:
        return no_fraction or direct
    if base_leads:
        return direct.noting(Note(f"no fraction is known that would let it follow {base_name}"))
    return direct


def _fraction_of(
    store: FactorStore, question: Question, base_name: str, parts: Pairs, *, may_borrow: bool
) -> Answer | None:
    """Choose among the sector's own fractions of the base, and those that other sectors lend.

    `parts` are those that the base covers, if it stands in for a total. The answer is None where
    there is no fraction to choose among.
    """
    sector_id = question.source.sector
    fractions = _fractions(store, sector_id, question)
    mixes = list(store.sector_index(sector_id).mixes)
    if may_borrow:
        for lender in store.lenders(question.pollutant):
            if lender.id != sector_id:
                fractions += _lent(store, lender.id, question)
                mixes += store.sector_index(lender.id).mixes

    of_base = [factor for factor in fractions if factor.unit.per == base_name]
    if not of_base:
        return None
    for name, value in parts:
        question = question.for_part(name, value)
    return settle(of_base, mixes, question)


def _lent(store: FactorStore, lender_id: str, question: Question) -> list[Factor]:
    """Find a lender's fractions, but not those that ask only about what the source leaves out."""
    # A qualifier that the source's sector has itself, such as a feedstock, says nothing of dust.
    own_qualifiers = store.sector(question.source.sector).qualifiers
    stated = dict(question.source.qualifiers).keys() - own_qualifiers.keys()

    lent = []
    for factor in _fractions(store, lender_id, question):
        conditions = factor.conditions
        if not conditions or not stated.isdisjoint(conditions):
            lent.append(factor)
    return lent


def _following(base: Answer, fraction: Answer, base_name: str, *, base_leads: bool) -> Answer:
    """Multiply the base by the fraction. The result has the level of the one that leads."""
    for side in (base, fraction):
        if side.value is None:
            notes = side.notes
            if side.status == "answered":
                notes = (Note(f"follows {base_name}"), *notes)
            return side._replace(reported=base.reported, notes=notes, unit=base.unit, terms=())
    if base.factor_id == _GIVEN_ID:
        return fraction

    share = fraction.rate or 0.0
    note = Note(f"follows {base_name} through the {fraction.level} fraction {_in_short(share)}")
    if fraction.confidential:
        note = note._replace(public=f"follows {base_name} through a confidential fraction")

    leader = base if base_leads else fraction
    return times_fraction(base, fraction)._replace(
        level=leader.level,
        rank=leader.rank,
        factor_id=f"{base.factor_id} × {fraction.factor_id}",
        references=references_of([base, fraction]),
        basis=fraction.basis,
        notes=tuple(dict.fromkeys([note, *base.notes, *fraction.notes])),
        complete=base.complete and fraction.complete,
    )


@traceable
def _in_short(share: float) -> str:
    return f"{share:.4g}"
