"""Settling a qualifier that is not stated, by a mix or a declared default. It is never guessed."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from factorbook.errors import listing
from factorbook.model.boundaries import SIDES
from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.formatting import format_share
from factorbook.model.notation_keys import GAPS, MEANINGS, NOT_ESTIMATED
from factorbook.model.shares import Mix, name_of_shares
from factorbook.model.units import NOISE
from factorbook.resolution.answers import Answer, Portion, ambiguous, missing
from factorbook.resolution.arithmetic import add_up
from factorbook.resolution.candidates import all_candidates, overruled
from factorbook.resolution.notes import Note, NoteKind, covers_only, withheld_if
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.ranking import best_declared
from factorbook.resolution.rules.selection import Choice, choose

# The answer for each value of a mix's qualifier.
Members = Mapping[str, Answer]


def settle(factors: Sequence[Factor], mixes: Sequence[Mix], question: Question) -> Answer:
    """Choose among factors, with mixes and defaults for the qualifiers that are left open."""
    return settled(partial(choose, factors), mixes, question)


def settled(
    choose_for: Callable[[Question], Choice], mixes: Sequence[Mix], question: Question
) -> Answer:
    """Settle what a choice leaves open, by making it again for each member of a mix."""
    choice = choose_for(question)
    stated = dict(question.source.qualifiers)

    notes = []
    for name in sorted(choice.open - stated.keys()):
        mix = best_declared([mix for mix in mixes if mix.qualifier == name], question)
        if mix is None:
            continue
        members = {}
        for value, share in mix.shares:
            if share > 0:
                members[value] = settled(choose_for, mixes, question.stating(name, value))
        if _changes_nothing(members, choice):
            continue

        answer = _weighted(mix, members)
        if question.admits is None:
            answer = _with_boundaries_told(answer, members)
        if mix.is_default and answer.rank is None:
            # A default that leads to no factor does not fit this source, and settles nothing.
            if question.admits:
                notes.append(Note(f"{name}={mix.shares[0][0]} has no factor of this boundary"))
            continue
        if mix.confidential and not mix.is_default:
            sector = question.source.sector
            return answer.hiding(Portion.of(name_of_shares(mix, sector), mix.scope, sector))
        return answer

    if choice.doubt:
        return _left_open(choice, mixes, question).noting(*notes)
    return choice.answer


def _changes_nothing(members: Members, choice: Choice) -> bool:
    """Where the general factor answers for every member, nothing need be assumed."""
    if choice.doubt:
        return False
    general = (choice.answer.factor_id, choice.answer.value)
    return all((member.factor_id, member.value) == general for member in members.values())


def _weighted(mix: Mix, members: Members) -> Answer:
    """Weight the members' answers by their shares, which are never rescaled."""
    shares = dict(mix.shares)
    weighted = []
    for value, member in members.items():
        if member.status == "ambiguous":
            return member
        if member.value is not None:
            weighted.append(member.times(shares[value]))

    if len({member.basis for member in weighted}) > 1:
        return missing(
            f"the factors for the {mix.qualifier} mix express their masses differently, "
            "and cannot be added"
        )

    gaps = _gaps(mix, members, has_figure=bool(weighted))
    notes = [*_assumption(mix), *gaps]
    if weighted:
        answer = add_up(weighted)
        notes += _members_that_add_nothing(mix, members)
    else:
        answer = min(members.values(), key=_order_of_keys)

    return answer._replace(
        notes=tuple(dict.fromkeys([*notes, *answer.notes])),
        complete=answer.complete and not gaps,
        confidential=any(member.confidential for member in members.values()),
        candidates=all_candidates(members.values()),
    )


def _with_boundaries_told(answer: Answer, members: Members) -> Answer:
    """A blend of figures for different boundaries has none of them."""
    boundaries = set()
    for member in members.values():
        if member.value is not None:
            boundaries.add(member.boundary or PROCESS_AND_FUEL)
    if answer.value is None or len(boundaries) < 2:
        return answer

    notes = [note for note in answer.notes if note not in map(covers_only, SIDES)]
    notes.append(Note(f"mixes boundaries: {' / '.join(sorted(boundaries))}", caveat=True))
    return answer._replace(boundary=None, notes=tuple(notes))


def _order_of_keys(member: Answer) -> int:
    return list(MEANINGS).index(member.key or NOT_ESTIMATED)


def _assumption(mix: Mix) -> list[Note]:
    """Say what was assumed, and pass on the mix's own note."""
    public = None
    if mix.is_default:
        [(value, _)] = mix.shares
        text = f"assumed {mix.qualifier}={value}, the default in {mix.set_id}"
    else:
        shares = ", ".join(f"{format_share(share)} {value}" for value, share in mix.shares)
        text = f"assumed the {mix.qualifier} mix in {mix.set_id}: {shares}"
        if mix.confidential:
            public = f"assumed the confidential {mix.qualifier} mix in {mix.set_id}"

    notes = [Note(text, assumed=True, public=public)]
    if mix.note:
        notes.append(withheld_if(mix.confidential, mix.note))
    return notes


def _gaps(mix: Mix, members: Members, *, has_figure: bool) -> list[Note]:
    """Say what makes the mix incomplete."""
    notes = []
    lacking = [value for value, member in members.items() if member.key in GAPS]
    if has_figure and lacking:
        text = f"incomplete: no factor for {mix.qualifier}={listing(lacking)}"
        notes.append(Note(text, NoteKind.INCOMPLETE))
    if sum(dict(mix.shares).values()) < 1 - NOISE:
        text = f"incomplete: the shares of the {mix.qualifier} mix add up to less than one"
        notes.append(Note(text, NoteKind.INCOMPLETE))
    return notes


def _members_that_add_nothing(mix: Mix, members: Members) -> list[Note]:
    notes = []
    for value, member in members.items():
        if member.key and member.key not in GAPS:
            text = f"{mix.qualifier}={value} adds nothing ({member.key})"
            notes.append(withheld_if(member.confidential, text))
    return notes


def _left_open(choice: Choice, mixes: Sequence[Mix], question: Question) -> Answer:
    """Ask for the qualifiers that all the rivals need, or else for any that one of them needs."""
    values: dict[str, set[str]] = defaultdict(set)
    needed_by_each = []
    for conditions in choice.needs:
        needed_by_each.append({condition.name for condition in conditions})
        for condition in conditions:
            values[condition.name].update(condition.values)

    needed_by_all = set.intersection(*needed_by_each)
    first_to_state = needed_by_all - _settled_once_stated(set(values), mixes)
    names = sorted(first_to_state or needed_by_all or values)

    could_be_mixed = len(names) == 1 and not question.source.plant
    answer = ambiguous(
        {name: values[name] for name in names},
        choice.doubt,
        advice=", or declare a mix" if could_be_mixed else "",
        any_one=not needed_by_all,
    )
    in_doubt = overruled(choice.answer, "by a factor that depends on what is not stated")
    return answer._replace(candidates=in_doubt.candidates)


def _settled_once_stated(open_names: set[str], mixes: Sequence[Mix]) -> set[str]:
    """Find the qualifiers whose mix or default only waits for one of the open ones."""
    settled = set()
    for mix in mixes:
        for condition in mix.scope.where:
            if condition.name in open_names:
                settled.add(mix.qualifier)
    return settled
