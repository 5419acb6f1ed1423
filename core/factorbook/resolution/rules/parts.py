"""Selecting a part of whichever factor wins, such as the share of cement's CO2 that is from fuel.

A part with a factor of its own, of at least the total's level and layer, keeps it. The other
parts divide the rest of the total by their shares. With no shares, the best factor for the part
answers.
"""

from typing import NamedTuple

from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import PROCESS_AND_FUEL
from factorbook.model.formatting import format_share
from factorbook.model.shares import Split, name_of_shares
from factorbook.model.units import NOISE, tidy
from factorbook.resolution.answers import Answer, Portion, missing
from factorbook.resolution.arithmetic import as_rest_of
from factorbook.resolution.candidates import all_candidates, overruled
from factorbook.resolution.notes import Note, NoteKind
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.fractions import direct_or_following
from factorbook.resolution.rules.mixes import settle
from factorbook.resolution.rules.ranking import best_declared


class PartShares(NamedTuple):
    """Each part's share of the total, and whether the shares rest on anything confidential."""

    by_part: dict[str, float]
    confidential: bool


def whole_or_part(store: FactorStore, question: Question) -> Answer:
    """Answer for the whole emission, or for the part that the question names."""
    answer = _by_split(store, question)
    if answer.value is None:
        return answer
    for name, value in question.parts:
        answer = answer.noting(Note(f"the part {name}={value}", NoteKind.PART, caveat=True))
    return answer


def _by_split(store: FactorStore, question: Question) -> Answer:
    for name, value in question.parts:
        splits = []
        for split in store.sector_index(question.source.sector).splits:
            if split.qualifier == name and split.pollutant == question.pollutant:
                splits.append(split)
        best = best_declared(splits, question)
        if best:
            return _part(store, question, best, value)
    return direct_or_following(store, question)


def _part(store: FactorStore, question: Question, split: Split, wanted: str) -> Answer:
    whole = _by_split(store, question.for_part(split.qualifier, None))
    direct = {}
    for part in _parts_of(store, question, split):
        direct[part] = direct_or_following(store, question.for_part(split.qualifier, part))
    standing = {part: answer for part, answer in direct.items() if _stands(answer, whole)}

    if wanted in standing:
        return standing[wanted]
    if not whole.rate:
        return whole
    obstacle = _obstacle(whole, split, standing)
    if obstacle:
        return obstacle

    shares = _shares(store, question, split)
    share = _share_of_rest(wanted, shares, standing, whole.rate)
    if share is None:
        return missing(
            f"the factors for the other parts by {split.qualifier} do not fit their total"
        )

    # The share can be a secret of its own, beside any that the total has.
    is_secret = shares.confidential or any(answer.confidential for answer in standing.values())
    tells_total = whole.confidential and bool(standing)
    answer = whole.times(share).noting(_note(split, share, is_secret or tells_total))
    lost = overruled(direct[wanted], "by a part of a total that ranks higher")
    answer = answer._replace(candidates=all_candidates([whole, lost]))
    if shares.confidential:
        sector = question.source.sector
        name = f"{question.pollutant} {wanted} in {name_of_shares(split, sector)}"
        answer = answer.hiding(Portion.of(name, split.scope, sector))
    if standing and not shares.confidential:
        return as_rest_of(answer, whole, list(standing.values()))
    return answer._replace(confidential=answer.confidential or is_secret)


def _parts_of(store: FactorStore, question: Question, split: Split) -> tuple[str, ...]:
    sector = store.sector(question.source.sector)
    return store.qualifier(sector, split.qualifier).values


def _stands(part: Answer, whole: Answer) -> bool:
    """Tell whether a part keeps the factor that it has of its own."""
    if part.rank is None:
        return False
    return whole.rank is None or part.rank.authority >= whole.rank.authority


def _obstacle(whole: Answer, split: Split, standing: dict[str, Answer]) -> Answer | None:
    """Give the answer that says why the total cannot be divided, if it cannot."""
    boundary = PROCESS_AND_FUEL
    if whole.boundary and not whole.stand_in:
        boundary = whole.boundary
    if boundary != (split.boundary or PROCESS_AND_FUEL):
        reason = (
            f"the factor covers the {boundary} only, "
            f"so the shares by {split.qualifier} do not fit it"
        )
        return missing(reason, overruled(whole, "as a total").candidates)

    for answer in standing.values():
        if answer.status != "answered":
            return answer
    return None


def _shares(store: FactorStore, question: Question, split: Split) -> PartShares:
    """Give the split's own shares, or else the ratios of its set's part factors to its total."""
    if split.shares:
        return PartShares(dict(split.shares), split.confidential)

    index = store.sector_index(question.source.sector)
    factors = index.factors_for(question.pollutant, question.source.plant)
    of_set = [factor for factor in factors if factor.home_set == split.set_id]
    total = settle(of_set, index.mixes, question.for_part(split.qualifier, None))

    by_part = {}
    confidential = split.confidential or total.confidential
    for part in _parts_of(store, question, split):
        answer = settle(of_set, index.mixes, question.for_part(split.qualifier, part))
        confidential |= answer.confidential
        if answer.rate and total.rate:
            by_part[part] = answer.rate / total.rate
    if total.rate and split.rest:
        by_part.setdefault(split.rest, max(0.0, 1 - sum(by_part.values())))
    return PartShares(by_part, confidential)


def _share_of_rest(
    wanted: str, shares: PartShares, standing: dict[str, Answer], total: float
) -> float | None:
    """Give the wanted part's share of the total, once the parts that stand are taken out.

    The answer is None where they exceed the total, or leave something that no part can take.
    """
    taken = sum(answer.rate or 0.0 for answer in standing.values())
    rest = tidy(1 - taken / total)
    sharing = sum(share for part, share in shares.by_part.items() if part not in standing)
    if rest < 0 or (rest > NOISE and sharing <= 0):
        return None
    if not sharing:
        return 0.0
    return rest * shares.by_part.get(wanted, 0.0) / sharing


def _note(split: Split, share: float, share_is_secret: bool) -> Note:
    whose = f"the shares for {split.scope.place}" if split.scope.place else "the shares"
    origin = f"split by {whose} in {split.reference}"
    text = f"{format_share(share)} of the total, {origin}"
    return Note(text, public=origin if share_is_secret else None)
