"""Putting a choice among factors into words: the winner's answer, and why the others lost."""

from collections.abc import Collection, Sequence

from factorbook.errors import listing
from factorbook.model.factor import Factor
from factorbook.model.notation_keys import MEANINGS, NOT_ESTIMATED
from factorbook.model.resolution import Candidate
from factorbook.resolution.answers import Answer, Portion, Term
from factorbook.resolution.contenders import Contender, Contest
from factorbook.resolution.notes import Note, covers_less, covers_only, withheld_if
from factorbook.resolution.questions import Question
from factorbook.resolution.rules.years import series_of

# Among more factors than this, those that do not apply are not listed.
_MOST_FACTORS_TO_LIST = 50
_MOST_REASONS = 3


def answer_of(winner: Contender, question: Question) -> Answer:
    """Make the answer that the winning factor gives."""
    factor = winner.factor
    stand_in = tuple(part for part in factor.parts if part not in question.parts)
    stand_in_names = [value for _, value in stand_in]
    references = [str(stated.reference) for stated in winner.made_from]

    terms: tuple[Term, ...] = ()
    if factor.value is not None:
        terms = (Term(factor.value * factor.unit.scale, factor.pollutant, (factor,)),)

    answer = Answer(
        status="missing" if factor.key == NOT_ESTIMATED else "answered",
        value=factor.value,
        unit=factor.unit,
        low=factor.low,
        high=factor.high,
        key=factor.key,
        level=factor.level,
        factor_id=factor.id,
        references=tuple(dict.fromkeys(references)),
        basis=factor.basis,
        boundary=" and ".join(stand_in_names) or factor.boundary,
        notes=(*_notes_on_choice(winner, question, stand_in_names), *_notes_on_figure(factor)),
        rank=winner.rank,
        scope=factor.scope,
        stand_in=stand_in,
        separate=factor.separate,
        terms=terms,
    )
    if factor.confidential:
        return answer.hiding(*_portions(winner))
    return answer


def _portions(winner: Contender) -> list[Portion]:
    """An interpolated factor is no new secret, but a blend of the two that it is made from."""
    factor = winner.factor
    if len(winner.made_from) == 1 or not factor.value:
        return [Portion.of(factor, factor.scope, factor.sector)]

    before, after = winner.made_from
    start, end = before.scope.last_year, after.scope.first_year
    later_weight = (factor.scope.first_year - start) / (end - start)
    portions = []
    for stated, weight in ((before, 1 - later_weight), (after, later_weight)):
        share = (
            weight * (stated.value or 0) * stated.unit.scale / (factor.value * factor.unit.scale)
        )
        secret = Portion.of(stated, stated.scope, stated.sector, share)
        portions.append(secret if stated.confidential else Portion(share=share))
    return portions


def _notes_on_choice(winner: Contender, question: Question, stand_in: list[str]) -> list[Note]:
    """Say how the factor differs from what was asked for."""
    factor = winner.factor
    notes = []
    if winner.note:
        notes.append(winner.note)
    if question.year is None and factor.scope.is_dated:
        notes.append(Note(f"no year given, so the latest applies ({factor.scope.years})"))
    if factor.key:
        is_secret = factor.confidential and factor.key != NOT_ESTIMATED
        notes.append(withheld_if(is_secret, MEANINGS[factor.key]))
    if stand_in:
        notes.append(covers_less(f"{listing(stand_in, 'and')} only"))
    if factor.boundary in ("process", "fuel") and not question.parts:
        notes.append(covers_only(str(factor.boundary)))
    return notes


def _notes_on_figure(factor: Factor) -> list[Note]:
    """Pass on what the factor's set says of it."""
    notes = []
    if factor.placeholder:
        notes.append(Note("PLACEHOLDER: not a real figure", assumed=True, caveat=True))
    if factor.upper_bound:
        notes.append(Note("an upper bound", caveat=True))
    if factor.note:
        notes.append(withheld_if(factor.confidential, factor.note))
    return notes


def candidates_of(
    contest: Contest, best: Sequence[Contender], *, disputed: bool
) -> tuple[Candidate, ...]:
    """Say what became of each factor. The `best` are `disputed` if their figures differ."""
    candidates = []
    for contender in contest.applicable:
        if disputed and contender in best:
            candidate = Candidate(contender.factor, "open", "as close as others, which disagree")
        elif contender is best[0]:
            reason = contender.note.text if contender.note else ""
            candidate = Candidate(contender.factor, "chosen", reason)
        else:
            candidate = Candidate(contender.factor, "outranked", _lost_on(contender, best[0]))
        candidates.append(candidate)

    for contender in contest.waiting:
        needs = listing(map(str, contender.fit.open), "and")
        reason = f"it needs {needs}, which is not stated"
        candidates.append(Candidate(contender.factor, "open", reason))

    candidates += _not_applicable(contest)
    candidates.sort(key=lambda candidate: (candidate.factor.id, candidate.factor.origin))
    return tuple(candidates)


def _lost_on(loser: Contender, winner: Contender) -> str:
    """Name the first step of the resolution order in which the two differ."""
    if loser.rank.level != winner.rank.level:
        return "on level"
    if loser.rank.layer != winner.rank.layer:
        return "on layer"
    if loser.rank.place != winner.rank.place:
        return "on place"
    if loser.rank.whole != winner.rank.whole:
        return "by a total, being only a part"
    if not loser.scope.implies(winner.scope) or loser.factor.codes != winner.factor.codes:
        return "on conditions"
    if loser.scope.span != winner.scope.span:
        return "on years"
    return "by its equal"


def _not_applicable(contest: Contest) -> list[Candidate]:
    """List the factors that do not compete, apart from those that would explain nothing.

    Those are the other years of a series that competes, and the other rows of a coded table.
    """
    if _count(contest.fits) > _MOST_FACTORS_TO_LIST:
        return []
    competing = set()
    for contender in contest.applicable + contest.waiting:
        competing.add(series_of(contender.made_from[0]))

    candidates = []
    for factor, fit in contest.fits.items():
        if not factor.codes and series_of(factor) not in competing:
            reason = fit.against or f"its years are {factor.scope.years}"
            candidates.append(Candidate(factor, "not applicable", reason))
    return candidates


def _count(factors: Collection[Factor]) -> int:
    """Count factors. The years of a plant's own count as one, as they do in a run."""
    own = [factor for factor in factors if factor.scope.plant]
    return len(factors) - len(own) + len(set(map(series_of, own)))


def why_none_applies(
    factors: Sequence[Factor], candidates: Sequence[Candidate], question: Question
) -> str:
    """Say why none of these factors answers, and what the user could do about it."""
    source = question.source
    if not factors:
        return f"{source.sector} has no factor for {question.pollutant}"

    products = _products_of(candidates)
    if products and question.product not in products:
        others = listing(products)
        return (
            f"{question.pollutant} is known per {others}, not per {question.product}: "
            f"state the amount of {others}"
        )

    if question.parts:
        parts = [f"{name}={value}" for name, value in question.parts]
        return f"no factor or shares give {listing(parts, 'and')} here"

    none_applies = f"no factor for {question.pollutant} applies here"
    if not any(factor.scope.has_country(source.country) for factor in factors):
        if source.country:
            return f"{none_applies}: none is for {source.country}"
        return f"{none_applies}: state a country"
    return none_applies + _why_others_do_not(candidates)


def _products_of(candidates: Sequence[Candidate]) -> list[str]:
    products = set()
    for candidate in candidates:
        if not candidate.factor.unit.is_fraction:
            products.add(candidate.factor.unit.per)
    return sorted(products)


def _why_others_do_not(candidates: Sequence[Candidate]) -> str:
    reasons = set()
    for candidate in candidates:
        if candidate.outcome == "not applicable":
            reasons.add(candidate.reason)
    if not reasons:
        return ""
    return ". Why others do not: " + "; ".join(sorted(reasons)[:_MOST_REASONS])
