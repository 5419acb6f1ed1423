"""A method's result competes with the stated factors, by the level and layer of its key parameters.

A stated factor wins a draw.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from factorbook.errors import listing
from factorbook.factor_sets.methods import SectorMethod
from factorbook.factor_sets.store import FactorStore
from factorbook.hooks.faults import PluginFault
from factorbook.model.boundaries import SIDES
from factorbook.model.factor import LEVELS, Factor, Level, Reference, Scope
from factorbook.model.parameters import UNABATED
from factorbook.model.qualifiers import Condition
from factorbook.model.resolution import Candidate
from factorbook.model.sector import Sector
from factorbook.model.units import tidy
from factorbook.resolution.answers import Answer, Rank, Term, missing
from factorbook.resolution.calculations import Calculation
from factorbook.resolution.candidates import all_candidates, chosen_factors, overruled
from factorbook.resolution.notes import Note, covers_only
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.abatement import QUALIFIER, abated, unabated_factors
from factorbook.resolution.rules.mixes import settled
from factorbook.resolution.rules.parameters import choose_parameter, notes_on_value
from factorbook.resolution.rules.ranking import highest
from factorbook.resolution.rules.selection import Choice, choose

# The choice made for each of a method's parameters.
Choices = Mapping[str, Choice]
# What each method that fits the question gives.
Results = dict[SectorMethod, Answer]

_ORIGIN = "the method "


def is_calculated(factor: Factor) -> bool:
    """Whether a candidate is the result of a method."""
    return factor.origin == f"{_ORIGIN}{factor.id}"


def stated_or_calculated(
    store: FactorStore, methods: Sequence[SectorMethod], question: Question
) -> Answer:
    """Answer by a stated factor, or by one of these methods if it ranks higher."""
    index = store.sector_index(question.source.sector)
    results: Results = {}
    for method in methods:
        if _fits(method, question):
            results[method] = settled(partial(_calculate, store, method), index.mixes, question)

    stated = _stated(store, results, question)
    if stated.rank is None and question.admits:
        stated = stated.noting(*_notes_on_boundaries(methods, question.admits))

    best = _best(results)
    if best is not None and not best.complete and not _beats(best, stated):
        reason = "by a stated factor, since the method lacks a parameter for some of the mix"
        return _winning(stated, results.values(), reason)
    if best is None or not (_beats(best, stated) or _is_completed_by(best, stated, index.sector)):
        return _winning(stated, results.values(), "by a stated factor")
    return _winning(best, [stated, *results.values()], "by a calculated factor")


def _stated(store: FactorStore, results: Results, question: Question) -> Answer:
    """Answer by stated factors. An unabated one cannot, where a method would reduce it."""
    index = store.sector_index(question.source.sector)
    reducing = [method for method in results if _reduces(store, method, question)]
    stated = abated(index, question, may_be_unabated=not reducing)
    if stated.rank is None and reducing:
        return stated._replace(notes=results[reducing[0]].notes)
    return stated


def _winning(winner: Answer, rivals: Iterable[Answer], reason: str) -> Answer:
    lost = [overruled(rival, reason) for rival in rivals if rival is not winner]
    return winner._replace(candidates=all_candidates([winner, *lost]))


def _fits(method: SectorMethod, question: Question) -> bool:
    """A method gives a total per one product, within one boundary."""
    is_admitted = question.admits is None or method.boundary in question.admits
    return method.unit.per == question.product and is_admitted and not question.parts


def _notes_on_boundaries(methods: Sequence[SectorMethod], admits: frozenset[str]) -> list[Note]:
    notes = []
    for method in methods:
        if method.boundary in SIDES and method.boundary not in admits:
            notes.append(Note(f"the method {method.id} covers the {method.boundary} only"))
    return notes


def _reduces(store: FactorStore, method: SectorMethod, question: Question) -> bool:
    """Whether the source has some of the abatement by which a method reduces an unabated factor."""
    if UNABATED not in method.parameters:
        return False
    keys = [name for name in method.declared.key if name != UNABATED]
    index = store.sector_index(question.source.sector)
    for name in keys:
        if settled(partial(choose_parameter, store, name), index.mixes, question).value is not None:
            return True
    return False


def _best(results: Results) -> Answer | None:
    ranked = [result for result in results.values() if result.rank]
    best = highest(ranked, lambda result: result.rank.authority if result.rank else (0, 0))
    if not best:
        return None

    rates = [result.rate for result in best if result.rate is not None]
    if any(rate != rates[0] for rate in rates[1:]):
        tied = [method for method, result in results.items() if result in best]
        raise PluginFault(
            f"the methods {listing([method.id for method in tied], 'and')} tie, with different "
            "results. Give the key parameters of only one.",
            plugins=[method.plugin for method in tied],
        )
    return best[0]


def _beats(calculated: Answer, stated: Answer) -> bool:
    if stated.rank is None or calculated.rank is None:
        return stated.rank is None
    # A method that gives only some of a mix does not take the place of a factor for all of it.
    if not calculated.complete and stated.complete and stated.value is not None:
        return False
    return calculated.rank.authority > stated.rank.authority


def _is_completed_by(calculated: Answer, stated: Answer, sector: Sector) -> bool:
    """A factor for the other side is no rival at the same level. calculated_sides.py adds it."""
    if {calculated.boundary, stated.boundary} != set(SIDES):
        return False
    return calculated.level == stated.level and not sector.reporting.get("category_holds_fuel")


def _calculate(store: FactorStore, method: SectorMethod, question: Question) -> Choice:
    """Calculate on what is stated, and say which qualifiers could change the result."""
    choices = {name: _choose(store, method, name, question) for name in method.parameters}
    lacking = []
    open_names: set[str] = set()
    needs: list[tuple[Condition, ...]] = []
    for name, choice in choices.items():
        open_names |= choice.open
        if choice.doubt:
            needs += choice.needs
        elif choice.answer.value is None:
            lacking.append(name)

    if lacking:
        return Choice(_not_applicable(method, question, choices, lacking))
    rank = _rank(store, method, choices)
    if needs:
        doubtful = [name for name, choice in choices.items() if choice.doubt]
        answer = _not_applicable(method, question, choices, doubtful)
        return Choice(answer, open=open_names, doubt=rank, needs=needs)
    return Choice(_result(store, method, question, choices, rank), open=open_names)


def _choose(store: FactorStore, method: SectorMethod, name: str, question: Question) -> Choice:
    if name != UNABATED:
        return choose_parameter(store, name, question)

    index = store.sector_index(question.source.sector)
    choice = choose(unabated_factors(index, question), question.stating(QUALIFIER, None))
    if choice.answer.value is None:
        return choice
    return choice._replace(answer=choice.answer.in_unit(method.unit))


def _rank(store: FactorStore, method: SectorMethod, choices: Choices) -> Rank:
    """The lowest level and the lowest layer among the key parameters."""
    ranks = []
    for name in method.declared.key:
        rank = choices[name].doubt or choices[name].answer.rank
        assert rank
        ranks.append(rank)
    return Rank(
        level=min(rank.level for rank in ranks),
        layer=min(store.highest_layer, *[rank.layer for rank in ranks]),
        place=min(rank.place for rank in ranks),
        whole=True,
    )


def _not_applicable(
    method: SectorMethod, question: Question, choices: Choices, lacking: list[str]
) -> Answer:
    names = ["an unabated factor" if name == UNABATED else name for name in lacking]
    reason = f"the method {method.id} lacks {listing(names, 'and')}"
    factor = _factor(method, question, "literature", value=None)

    candidates = [Candidate(factor, "not applicable", f"it lacks {listing(names, 'and')}")]
    for choice in choices.values():
        for chosen in chosen_factors(choice.answer):
            if chosen.unit.is_parameter and chosen.level != "literature":
                candidates.append(Candidate(chosen, "not applicable", reason))
    return missing(reason, tuple(candidates))


def _result(
    store: FactorStore, method: SectorMethod, question: Question, choices: Choices, rank: Rank
) -> Answer:
    answers = {name: choice.answer for name, choice in choices.items()}
    calculation = Calculation.of(method, answers, store.sector(question.source.sector))
    value, low, high = 0.0, None, None
    if not question.only_ranks:
        value = tidy(method.value(calculation.values))
        low, high = calculation.range_around(value)

    level = LEVELS[-1 - rank.level]
    is_secret = any(answer.confidential for answer in answers.values())
    factor = _factor(method, question, level, value, low=low, high=high, confidential=is_secret)
    scale = method.unit.scale
    term = Term(value * scale, method.pollutant, (factor,), calculation=calculation, weight=scale)

    own = Answer(status="answered", candidates=(Candidate(factor, "chosen", ""),))
    result = own._replace(
        value=value,
        unit=method.unit,
        low=low,
        high=high,
        level=level,
        factor_id=method.id,
        references=(method.declared.reference,),
        boundary=method.boundary,
        notes=_notes(method, question, answers),
        rank=rank,
        scope=answers[method.declared.key[0]].scope,
        terms=(term,),
        candidates=all_candidates([own, *answers.values()]),
    )
    for answer in answers.values():
        if answer.confidential:
            result = result.hiding(*answer.terms[0].portions)
    return result


def _notes(
    method: SectorMethod, question: Question, answers: Mapping[str, Answer]
) -> tuple[Note, ...]:
    from factorbook.resolution.formulas import formula_of

    notes = [Note(f"calculated as {formula_of(method)}")]
    for name, answer in answers.items():
        notes += notes_on_value(name, answer, question)
    if method.boundary in SIDES:
        notes.append(covers_only(method.boundary))
    return tuple(dict.fromkeys(notes))


def _factor(
    method: SectorMethod,
    question: Question,
    level: Level,
    value: float | None,
    *,
    low: float | None = None,
    high: float | None = None,
    confidential: bool = False,
) -> Factor:
    """Make the candidate that stands for a method's result."""
    return Factor(
        id=method.id,
        set_id=method.plugin,
        sector=question.source.sector,
        pollutant=method.pollutant,
        level=level,
        value=None if question.only_ranks else value,
        unit=method.unit,
        reference=Reference(method.declared.reference),
        scope=Scope(),
        key="NE" if value is None or question.only_ranks else None,
        low=low,
        high=high,
        boundary=method.boundary,
        confidential=confidential,
        origin=f"{_ORIGIN}{method.id}",
    )
