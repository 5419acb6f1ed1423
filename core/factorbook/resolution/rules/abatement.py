"""Abatement: (1 − efficiency) × factor. An efficiency reduces an unabated factor, and no other."""

from attrs import evolve

from factorbook.factor_sets.sector_index import SectorIndex, values_named
from factorbook.model.factor import Factor
from factorbook.model.formatting import format_share
from factorbook.model.units import tidy
from factorbook.resolution.answers import Answer, Term, missing
from factorbook.resolution.arithmetic import add_up, times_fraction
from factorbook.resolution.candidates import all_candidates
from factorbook.resolution.notes import Note
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.mixes import settle

QUALIFIER = "abatement"


def abated(index: SectorIndex, question: Question, *, may_be_unabated: bool = True) -> Answer:
    """Give the direct factor, reduced by a stated abatement that it does not yet reflect."""
    answer = _direct(index, question, may_be_unabated=may_be_unabated)
    if not index.efficiencies:
        return answer
    abatement = dict(question.source.qualifiers).get(QUALIFIER)
    if abatement is None or _names_abatement(answer):
        return answer

    efficiencies = _efficiencies(index, question, abatement)
    if efficiencies:
        return _by_efficiency(index, question, answer, efficiencies)
    if answer.rate:
        text = f"no efficiency of this abatement is known for {question.pollutant}"
        return answer.noting(Note(text))
    return answer


def _direct(index: SectorIndex, question: Question, *, may_be_unabated: bool) -> Answer:
    factors = _direct_factors(index, question)
    if not may_be_unabated:
        factors = [factor for factor in factors if not factor.unabated]
    averages = index.averages_for(question.pollutant, question.source.country, question.year)
    if not averages:
        return settle(factors, index.mixes, question)

    # Most questions meet no average, and start sooner without this.
    from factorbook.resolution.rules.averages import with_averages

    return with_averages(index, factors, averages, question)


def _direct_factors(index: SectorIndex, question: Question) -> list[Factor]:
    factors = index.factors_for(question.pollutant, question.source.plant)
    return [factor for factor in factors if not factor.unit.is_fraction]


def _names_abatement(answer: Answer) -> bool:
    for term in answer.terms:
        for factor in term.factors:
            if QUALIFIER in factor.conditions:
                return True
    return False


def _efficiencies(index: SectorIndex, question: Question, abatement: str) -> list[Factor]:
    found = []
    for factor in index.efficiencies.get(question.pollutant, []):
        is_for_abatement = abatement in values_named(factor, QUALIFIER)
        if is_for_abatement and factor.scope.has_plant(question.source.plant):
            found.append(factor)
    return found


def _by_efficiency(
    index: SectorIndex, question: Question, direct: Answer, efficiencies: list[Factor]
) -> Answer:
    unabated = _unabated(index, question)
    if _reflects_abatement(direct, unabated):
        text = "the factor is taken to reflect the abatement already, so no efficiency is applied"
        return direct.noting(Note(text))
    if unabated.rank is None:
        return missing(
            f"no factor for {question.pollutant} is declared unabated here, "
            "so the efficiency has nothing to act on"
        )

    efficiency = settle(efficiencies, index.mixes, question)
    if unabated.value is None:
        return unabated
    if efficiency.value is None:
        return efficiency
    return _reduced(index, question, unabated, efficiency)


def _unabated(index: SectorIndex, question: Question) -> Answer:
    """The abatement is left unstated, since this factor is for the source without it."""
    return settle(unabated_factors(index, question), index.mixes, question.stating(QUALIFIER, None))


def unabated_factors(index: SectorIndex, question: Question) -> list[Factor]:
    """List the factors that abatement may reduce."""
    return [factor for factor in _direct_factors(index, question) if factor.unabated]


def _reflects_abatement(direct: Answer, unabated: Answer) -> bool:
    """A factor that outranks the unabated one was measured with the abatement in place."""
    if direct.rank is None:
        return False
    if unabated.rank is None:
        return direct.level != "literature"
    return direct.rank.authority > unabated.rank.authority


def _reduced(
    index: SectorIndex, question: Question, unabated: Answer, efficiency: Answer
) -> Answer:
    assert efficiency.unit
    assert unabated.rate is not None
    finer = efficiency.unit.per
    if not finer:
        bands = [_band(unabated, 1.0, efficiency, "unabated factor")]
    else:
        # The efficiency is for one band of sizes. The finer particles have their own.
        fine_before = _unabated(index, question.for_pollutant(finer))
        fine_after = abated(index, question.for_pollutant(finer))
        if fine_before.rate is None or fine_after.value is None or fine_before.rate > unabated.rate:
            return missing(
                f"the efficiency is by particle size, and no unabated {finer} factor goes with it"
            )
        coarse_share = 1 - fine_before.rate / unabated.rate if unabated.rate else 0.0
        coarse = _band(unabated, coarse_share, efficiency, f"particles coarser than {finer}")
        bands = [coarse, fine_after]

    return add_up(bands)._replace(
        factor_id=f"{unabated.factor_id} × {efficiency.factor_id}",
        references=unabated.references + efficiency.references,
        candidates=all_candidates([unabated, efficiency]),
    )


def _band(unabated: Answer, share: float, efficiency: Answer, name: str) -> Answer:
    """Reduce this share of the unabated factor by the efficiency."""
    if efficiency.confidential:
        removed = "a confidential share"
    else:
        removed = format_share(efficiency.rate or 0)
    reduced = times_fraction(unabated.times(share), _not_removed(efficiency))
    return reduced.noting(Note(f"abatement removes {removed} of the {name}"))


def _not_removed(efficiency: Answer) -> Answer:
    """Turn an efficiency into the fraction that passes. Its high end gives the low one."""
    assert efficiency.unit
    scale = efficiency.unit.scale

    def rest(removed: float | None) -> float | None:
        return None if removed is None else tidy(1 - removed * scale)

    value = rest(efficiency.value)
    low = rest(efficiency.high)
    high = rest(efficiency.low)
    unit = efficiency.unit._replace(scale=1.0)

    term = efficiency.terms[0]
    factor = evolve(term.factors[0], value=value, low=low, high=high, unit=unit)
    term = Term(value or 0.0, term.pollutant, (factor,), term.portions)
    return efficiency._replace(value=value, low=low, high=high, unit=unit, terms=(term,))
