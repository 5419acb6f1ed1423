"""Dividing a figure for the whole site between the process and the fuel."""

from typing import NamedTuple

from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import FUEL, SIDES
from factorbook.model.formatting import number_in_message
from factorbook.model.units import NOISE
from factorbook.resolution.answers import Answer, Portion, Secret
from factorbook.resolution.arithmetic import as_rest_of, portions_of, with_portions
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.parts import whole_or_part


class Division(NamedTuple):
    """One emission, divided."""

    process: Answer
    fuel: Answer

    def on(self, side: str) -> Answer:
        """Give the share that is reported on this side."""
        return self.fuel if side == FUEL else self.process


def part_from_fuel(store: FactorStore, question: Question) -> Answer | None:
    """Answer for the part that the sector declares to be from fuel, if it declares one."""
    fuel_part = store.sector(question.source.sector).reporting.get("combustion_part", {})
    if not fuel_part:
        return None
    for name, value in fuel_part.items():
        question = question.for_part(name, value)
    return whole_or_part(store, question)


def divides(fuel: Answer, whole: Answer) -> bool:
    """Tell whether the answer for the fuel is a part of the one for the whole."""
    if whole.boundary in SIDES or fuel.basis != whole.basis or fuel.complete != whole.complete:
        return False
    if fuel.rate is None or whole.rate is None:
        return False
    return fuel.rate <= whole.rate * (1 + NOISE)


def in_ratio(answer: Answer, whole: Answer, fuel: Answer, sector_id: str) -> Division:
    """Divide an answer as `fuel` divides `whole`. The answer is that whole, or a report of it."""
    share = 0.0
    if whole.rate:
        share = min(1.0, (fuel.rate or 0) / whole.rate)
    from_fuel = answer.times(share)
    rest = answer.times(1 - share)

    has_public_share = _secrets_in(fuel) == _secrets_in(whole)
    if has_public_share and answer.rate:
        return Division(process=_public_if_zero(rest), fuel=_public_if_zero(from_fuel))
    if has_public_share:
        return Division(process=rest, fuel=from_fuel)

    if not answer.reported and fuel.rate:
        from_fuel = with_portions(from_fuel, portions_of(fuel, fuel.rate))
    else:
        # The share itself is confidential, and so is an unknown of its own.
        name = f"the share of fuel in {sector_id} {fuel.factor_id}={number_in_message(share)}"
        from_fuel = from_fuel.hiding(Portion.of(name, fuel.scope, sector_id))
    return Division(process=as_rest_of(rest, answer, [from_fuel]), fuel=from_fuel)


def _secrets_in(answer: Answer) -> set[tuple[Secret, ...]]:
    """Give the secrets of each portion. One that is public has none."""
    return {portion.secrets for term in answer.terms for portion in term.portions} or {()}


def _public_if_zero(part: Answer) -> Answer:
    """A public share of zero gives zero, whatever it is a share of. So it reveals nothing."""
    if part.rate:
        return part
    return part._replace(confidential=False, terms=())
