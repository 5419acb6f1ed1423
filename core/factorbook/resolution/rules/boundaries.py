"""Answering for the process or the fuel alone.

Two answers compete by level and layer: a factor of that boundary, and a share of a factor for
the whole site. The first wins a draw.
"""

from typing import NamedTuple

from factorbook.factor_sets.documents import PACKAGED
from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import (
    FUEL,
    Side,
    category_holds_all,
    must_state_boundary,
    side_of_parts,
    side_of_undivided,
)
from factorbook.model.sector import Sector
from factorbook.model.units import are_close
from factorbook.resolution.answers import Answer, missing
from factorbook.resolution.candidates import all_candidates, chosen_factors, overruled
from factorbook.resolution.notes import Note, NoteKind
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.conditions import UNSTATED, admitted_on, admitted_wholes, kind_of
from factorbook.resolution.rules.division import divides, in_ratio, part_from_fuel
from factorbook.resolution.rules.parts import whole_or_part
from factorbook.resolution.rules.sides import for_sides


class FuelInWhole(NamedTuple):
    """The factor for a whole site, and its part from fuel."""

    whole: Answer
    fuel: Answer


def within_boundary(store: FactorStore, question: Question, side: Side) -> Answer:
    """Answer for one side."""
    sector = store.sector(question.source.sector)
    stated_side = side_of_parts(sector, dict(question.parts))
    if stated_side == side:
        return labelled(for_sides(store, question._replace(boundary=None)), side)
    if stated_side:
        return Answer("answered", key="IE", notes=(Note(f"it is reported with the {stated_side}"),))

    own = _of_side(store, question, sector, side)
    whole_question = question._replace(admits=admitted_wholes(question.pollutant))
    whole = whole_or_part(store, whole_question)
    share = _share_of_whole(store, whole_question, whole, side)

    if share and _outranks(share, own):
        lost = overruled(own, "by a share of a whole that ranks higher")
        return labelled(share._replace(candidates=all_candidates([share, lost])), side)
    if may_be_either(own) and not category_holds_all(sector, question.pollutant):
        return _in_doubt(own, side)
    if own.value is not None and _outranks(whole, own) and _is_users(whole) and not share:
        own = own.noting(_note_on_undivided(whole))
    if share:
        lost = overruled(share, f"by a factor for the {side}")
        own = own._replace(candidates=all_candidates([own, lost]))
    return labelled(own, side)


def _of_side(store: FactorStore, question: Question, sector: Sector, side: Side) -> Answer:
    admits = admitted_on(side, sector, question.pollutant)
    answer = whole_or_part(store, question._replace(admits=admits))
    if side == FUEL and category_holds_all(sector, question.pollutant):
        has_own_factor = any(factor.boundary == FUEL for factor in chosen_factors(answer))
        if not has_own_factor and answer.status != "ambiguous":
            return missing(f"{sector.id} reports all its {question.pollutant} in its own category")
    return answer


def _share_of_whole(
    store: FactorStore, question: Question, whole: Answer, side: Side
) -> Answer | None:
    """Give this side's share of the factor for the whole site, if it has one."""
    sector = store.sector(question.source.sector)
    if category_holds_all(sector, question.pollutant):
        return None

    divided = side_of_whole(store, question, whole, side)
    if divided:
        return divided
    if side == FUEL and whole.rank is None:
        # The part from fuel can have a factor of its own, with no whole.
        fuel = part_from_fuel(store, question)
        return _without_part_notes(fuel) if fuel and fuel.rank else None
    if must_state_boundary(question.pollutant) or whole.rank is None:
        return None
    if whole.value is None:
        return whole
    return undivided(whole, sector, question.pollutant, side)


def side_of_whole(
    store: FactorStore, question: Question, whole: Answer, side: Side
) -> Answer | None:
    """Give one side of an answer for the whole site, if its sector's parts divide it."""
    fuel = part_from_fuel(store, question)
    if fuel is None or not divides(fuel, whole):
        return None
    if side == FUEL:
        return _without_part_notes(fuel)

    rest = in_ratio(whole, whole, fuel, question.source.sector).process
    note = Note("the whole, less its part from fuel")
    if _outranks(fuel, whole):
        note = Note(f"{note.text}, which {fuel.factor_id} gives", caveat=True)
        rest = rest._replace(candidates=all_candidates([whole, fuel]))
    return _part_with_own_factor(store, question, rest) or rest.noting(note)


def _part_with_own_factor(store: FactorStore, question: Question, rest: Answer) -> Answer | None:
    """Find a part that is all of the rest, and has a factor with a range of its own."""
    sector = store.sector(question.source.sector)
    for name, fuel_value in sector.reporting["combustion_part"].items():
        for value in store.qualifier(sector, name).values:
            part = whole_or_part(store, question.for_part(name, value))
            is_own = value != fuel_value and part.factor_id != rest.factor_id
            if is_own and part.rate and are_close(part.rate, rest.rate or 0):
                return _without_part_notes(part)
    return None


def fuel_in_whole(store: FactorStore, question: Question) -> FuelInWhole | None:
    """Give the estimate by which a report of the whole site is divided, if there is one."""
    question = question._replace(boundary=None, admits=admitted_wholes(question.pollutant))
    whole = whole_or_part(store, question)
    fuel = part_from_fuel(store, question)
    if fuel is None or not divides(fuel, whole):
        return None
    return FuelInWhole(whole, fuel)


def undivided(whole: Answer, sector: Sector, pollutant: str, side: Side) -> Answer:
    """A figure that cannot be divided is reported on one side, and is IE on the other."""
    home = side_of_undivided(sector, pollutant)
    note = Note(f"no shares divide it, so all of it is reported with the {home}", caveat=True)
    if home == side:
        return whole.noting(note)
    return whole._replace(
        value=None, low=None, high=None, key="IE", notes=(note,), terms=(), confidential=False
    )


def _outranks(one: Answer, other: Answer) -> bool:
    if one.rank is None:
        return False
    return other.rank is None or one.rank.authority > other.rank.authority


def _is_users(answer: Answer) -> bool:
    return answer.rank is not None and answer.rank.layer > PACKAGED


def may_be_either(answer: Answer) -> bool:
    """Whether it rests on a factor that should state its boundary, and does not."""
    for factor in chosen_factors(answer):
        if must_state_boundary(factor.pollutant) and kind_of(factor) == UNSTATED:
            return factor.unit.is_per_product and not factor.parts
    return False


def _in_doubt(answer: Answer, side: Side) -> Answer:
    unstated = [factor for factor in chosen_factors(answer) if factor.boundary is None]
    text = (
        f"ambiguous: {unstated[0].origin} states no boundary, and may cover the {side} or the "
        'whole site. State its `boundary`: "process", "fuel" or "process and fuel"'
    )
    candidates = overruled(answer, "for want of its boundary").candidates
    return Answer(
        "ambiguous", key="NE", notes=(Note(text),), rank=answer.rank, candidates=candidates
    )


def _note_on_undivided(whole: Answer) -> Note:
    name = whole.factor_id or "a factor"
    return Note(f"{name} ranks higher, but covers the whole site and cannot be divided")


def _without_part_notes(answer: Answer) -> Answer:
    notes = [note for note in answer.notes if note.kind is not NoteKind.PART]
    return answer._replace(notes=tuple(notes))


def labelled(answer: Answer, side: Side) -> Answer:
    """Say that an answer's figure covers this side."""
    if answer.value is None:
        return answer._replace(boundary=None)
    return answer._replace(boundary=side)
