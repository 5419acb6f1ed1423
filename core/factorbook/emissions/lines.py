"""Resolving each case for each pollutant. A case with one pollutant's answer is a line."""

from collections.abc import Iterator, Sequence

from factorbook.activity.cases import Case
from factorbook.emissions.line import Line
from factorbook.emissions.recovery import recovery_answer, taken_off
from factorbook.emissions.reported_boundary import report_within_boundary
from factorbook.emissions.sharing import Wanted, shared_lines
from factorbook.hooks.faults import PluginFault
from factorbook.model.notation_keys import MEANINGS, NOT_APPLICABLE, NOT_ESTIMATED
from factorbook.model.pollutants import horizon, in_order
from factorbook.model.units import FactorUnit
from factorbook.resolution.answers import Answer, Term, missing
from factorbook.resolution.notes import Note, NoteKind, withheld_if
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.rules.elements import as_gas
from factorbook.resolution.rules.ratios import (
    notes_on_ratio,
    ratio_between,
    ratio_for,
    with_range_of,
)
from factorbook.resolution.warming_potentials import counts_in

# How the name of an `activity_line` begins.
ACTIVITY_OF = "activity of "


def resolve_cases(cases: Sequence[Case], wanted: Wanted, resolver: Resolver) -> Iterator[Line]:
    """Resolve every case for its sector's pollutants."""
    return shared_lines(enumerate(cases), wanted, resolver, _lines_of)


def _lines_of(number: int, case: Case, pollutant: str, resolver: Resolver) -> list[Line]:
    answer = answer_for(case, pollutant, resolver)
    if answer is None:
        return []
    return [Line(number, case, pollutant, answer)]


def answer_for(case: Case, pollutant: str, resolver: Resolver) -> Answer | None:
    """Resolve one case for one pollutant. There is no answer where another row carries it."""
    if case.is_reported:
        answer = _from_report(case, pollutant, resolver)
    elif case.is_recovery:
        answer = recovery_answer(case, pollutant, resolver)
    else:
        answer = _from_activity(case, pollutant, resolver)
    if answer is None:
        return None
    if case.is_absent:
        return _lacking(case, pollutant, answer, resolver)
    return _with_notes_on_amount(case, answer)


def _lacking(case: Case, pollutant: str, answer: Answer, resolver: Resolver) -> Answer | None:
    """An absent row leaves a gap, unless it would have added nothing."""
    if answer.key == NOT_APPLICABLE:
        return None
    for other in case.other_products:
        question = resolver.question(other.source, pollutant, case.year, other.product)
        if other.extent != "shorter" and _is_whole(resolver.answer(question)):
            return None
    return missing("the row is absent")._replace(level=answer.level)


def _is_whole(answer: Answer) -> bool:
    """Whether the answer on one product, with no row of another, is the source's whole emission."""
    covers_less = any(note.kind is NoteKind.COVERS_LESS for note in answer.notes)
    return answer.value is not None and not (answer.separate and covers_less)


def _from_activity(case: Case, pollutant: str, resolver: Resolver) -> Answer | None:
    if pollutant in case.replaced:
        return None
    question = case.question(pollutant, resolver)._replace(
        other_products=case.other_products,
        lone_product=case.lone_product,
        replaced_sides=case.replaced_sides,
    )
    if horizon(pollutant):
        question = question._replace(replaced=case.replaced)
    try:
        answer = resolver.answer(question)
    except PluginFault as fault:
        if fault.was_skipped or not (case.given or case.named_plant):
            raise
        source = ", ".join(filter(None, [case.sector, case.country, case.named_plant]))
        raise PluginFault(f"{source}, {case.year}: {fault}", plugins=fault.plugins) from None
    if answer.status == "elsewhere":
        return None
    return _resting_on_ratio(case, answer, resolver)


def _resting_on_ratio(case: Case, answer: Answer, resolver: Resolver) -> Answer:
    if case.converted_from is None:
        return answer
    name = ratio_between(resolver.store.sector(case.sector), case.converted_from, case.product)
    assert name
    question = case.question(name, resolver)._replace(product=case.converted_from)
    ratio = ratio_for(resolver.store, name, question)
    notes = notes_on_ratio(resolver.store, name, question, ratio)
    return with_range_of(ratio, answer).noting(*notes)


def _from_report(case: Case, pollutant: str, resolver: Resolver) -> Answer | None:
    """A report gives its own pollutant, those that follow it, and its share of a CO2 equivalent."""
    own = case.reported_pollutant
    if horizon(pollutant) and counts_in(own, pollutant, resolver.gwp):
        return _equivalent_of_report(case, pollutant, resolver)
    if pollutant not in case.gives:
        return None
    answer = _following_from(case.reported, case, pollutant, resolver)
    if pollutant == own:
        answer = answer._replace(basis=case.basis)
    return report_within_boundary(answer, case, pollutant, resolver)


def _equivalent_of_report(case: Case, equivalent: str, resolver: Resolver) -> Answer:
    gas = case.reported_pollutant
    answer = _following_from(frozenset([gas]), case, equivalent, resolver)
    if case.basis:
        converted = as_gas(answer._replace(basis=case.basis), gas)
        if converted.basis:
            return missing(
                f"the reported {gas} is expressed {case.basis}, "
                "and a warming potential is per mass of gas"
            )
        answer = converted._replace(basis=answer.basis)
    answer = report_within_boundary(answer, case, gas, resolver)
    if case.stands_alone:
        return answer.noting(Note("only the reported gases are in it", caveat=True))
    return answer


def _following_from(
    reported: frozenset[str], case: Case, pollutant: str, resolver: Resolver
) -> Answer:
    any_product = resolver.store.sector(case.sector).products[0]
    question = resolver.question(case.source, pollutant, case.year, any_product)
    answer = resolver.answer(
        question._replace(reported=reported, has_production=False, boundary=None)
    )
    return answer._replace(notes=(Note(f"{case.reported_pollutant} as reported"), *answer.notes))


def _with_notes_on_amount(case: Case, answer: Answer) -> Answer:
    """Add what the rows say of their own amounts. A notation key there overrules the factor."""
    notes = []
    if case.note:
        notes.append(Note(case.note, NoteKind.AMOUNT, assumed=case.assumed))
    if case.months_lacking:
        notes.append(Note(f"its year lacks {case.months_lacking} of 12 months", NoteKind.AMOUNT))
    if case.estimated:
        text = "estimated: it rests on an amount that is its publisher's estimate"
        notes.append(Note(text, NoteKind.AMOUNT, caveat=True))
    if case.provisional:
        notes.append(Note("provisional", caveat=True))
    if case.key is None or answer.key == NOT_APPLICABLE:
        return answer._replace(notes=(*notes, *answer.notes))

    amount = "the reported emission" if case.is_reported else "the activity"
    is_gap = case.key == NOT_ESTIMATED
    notes.append(withheld_if(case.confidential and not is_gap, f"{amount} is {MEANINGS[case.key]}"))
    return Answer("missing" if is_gap else "answered", key=case.key, notes=tuple(notes))


def silent_gaps(cases: Sequence[Case], wanted: Wanted, resolver: Resolver) -> Iterator[Line]:
    """Find what one sector lacks of the pollutants that others give, so that totals can say so."""
    everything: set[str] = set()
    for pollutants in wanted.values():
        everything.update(pollutants)
    lacking = {sector: in_order(everything.difference(own)) for sector, own in wanted.items()}

    if not any(lacking.values()):
        return
    for line in resolve_cases(cases, lacking, resolver):
        if line.shape.key == NOT_ESTIMATED:
            yield line._replace(silent=True)


def recovery_line(case_number: int, case: Case, name: str, resolver: Resolver) -> Line:
    """Make a line of the CO2 that a case recovers, whether or not it is taken off an emission."""
    return Line(case_number, case, name, _with_notes_on_amount(case, taken_off(case, resolver)))


def activity_name(sector: str, product: str) -> str:
    """Give the name that an `activity_line` has in place of a pollutant."""
    return f"{ACTIVITY_OF}{sector}: {product}"


def activity_line(case_number: int, case: Case, resolver: Resolver) -> Line:
    """Make a line of the amount itself, so that its totals are judged together with emissions."""
    name = activity_name(case.sector, case.product)
    if resolver.question(case.source, name, case.year, case.product).parts:
        answer = missing("it is stated for a part of the emissions, and would count twice")
    else:
        unit = FactorUnit("t/t", 1.0, case.product)
        answer = Answer("answered", value=1.0, unit=unit, terms=(Term(1.0, name, ()),))
    return Line(case_number, case, name, _with_notes_on_amount(case, answer))
