"""An answer, as the rules pass it along. Its figures are not masked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from factorbook.errors import listing
from factorbook.factor_sets.documents import IMPLIED_SET_ID
from factorbook.model.boundaries import SIDES
from factorbook.model.factor import LEVEL_RANK, Factor, Level, Scope
from factorbook.model.notation_keys import NOT_ESTIMATED
from factorbook.model.resolution import Candidate
from factorbook.model.source import Pairs
from factorbook.model.units import FactorUnit, tidy
from factorbook.resolution.notes import Note
from factorbook.resolution.questions import Question

if TYPE_CHECKING:
    from factorbook.resolution.calculations import Calculation

# The factor id of an emission that was reported, and not calculated.
REPORTED_ID = "reported"


class Rank(NamedTuple):
    """The steps of the resolution order that compare as numbers. Higher wins."""

    level: int
    layer: int
    place: int
    # False for a factor of one part that answers in place of a total.
    whole: bool

    @classmethod
    def of(cls, factor: Factor, question: Question) -> "Rank":
        """Rank a factor for this question."""
        whole = len(factor.parts) <= len(question.parts)
        return cls(LEVEL_RANK[factor.level], factor.layer, factor.scope.place_rank, whole)

    @property
    def authority(self) -> tuple[int, int]:
        """The level and the layer: whose figure it is, however closely it fits."""
        return self.level, self.layer


# A confidential factor, or a name for anything else that is confidential, such as a mix.
Secret: TypeAlias = "Factor | str"


class Portion(NamedTuple):
    """A share of a term that is in proportion to the product of some secrets, or of none."""

    secrets: tuple[Secret, ...] = ()
    share: float = 1.0
    # Who shares those secrets, unless they are one plant's own.
    shared_by: str | None = None

    @classmethod
    def of(cls, secret: Secret, scope: Scope, sector: str, share: float = 1.0) -> "Portion":
        """Make the portion that rests on one secret, which has this scope."""
        is_implied = isinstance(secret, Factor) and secret.set_id == IMPLIED_SET_ID
        if scope.plant or is_implied:
            return cls((secret,), share)
        return cls((secret,), share, f"{sector} in {scope.place or 'all countries'}")


def product_of(ours: Sequence[Portion], theirs: Sequence[Portion]) -> tuple[Portion, ...]:
    """Give the portions of a product."""
    portions = []
    for one in ours:
        for other in theirs:
            secrets = one.secrets + other.secrets
            portions.append(
                Portion(secrets, one.share * other.share, one.shared_by or other.shared_by)
            )
    return tuple(portions)


class Term(NamedTuple):
    """One summand of an answer. Uncertainty and disclosure control work on these."""

    # Tonnes of pollutant per unit of product.
    rate: float
    # The pollutant that it began as: CH4 in a CO2 equivalent, PM10 in a PM2.5 that follows it.
    pollutant: str
    # The factors that were multiplied to give it.
    factors: tuple[Factor, ...]
    # Their shares add up to 1. An interpolated factor has a portion for each of its two ends.
    portions: tuple[Portion, ...] = (Portion(),)
    # If a method gave its first factor: how, and the rate for each unit of the method's result.
    calculation: "Calculation | None" = None
    weight: float = 0.0

    @property
    def secrets(self) -> list[Secret]:
        """All that is confidential in it."""
        return [secret for portion in self.portions for secret in portion.secrets]

    def times(self, other: "Term") -> "Term":
        """Multiply by another term, such as that of a fraction."""
        return Term(
            rate=self.rate * other.rate,
            pollutant=self.pollutant,
            factors=self.factors + other.factors,
            portions=product_of(self.portions, other.portions),
            calculation=self.calculation,
            weight=self.weight * other.rate,
        )

    def scaled(self, multiple: float) -> "Term":
        """Multiply by an exact number."""
        return self._replace(rate=self.rate * multiple, weight=self.weight * multiple)


class Answer(NamedTuple):
    """A factor's figure or notation key, with all that is known of how it was chosen."""

    # "elsewhere" means that another row of the same source carries this emission.
    status: Literal["answered", "ambiguous", "missing", "elsewhere"]
    value: float | None = None
    unit: FactorUnit | None = None
    low: float | None = None
    high: float | None = None
    key: str | None = None
    level: Level | None = None
    factor_id: str | None = None
    references: tuple[str, ...] = ()
    basis: str | None = None
    boundary: str | None = None
    notes: tuple[Note, ...] = ()
    # When ambiguous: each qualifier to state, with its values.
    open: tuple[tuple[str, tuple[str, ...]], ...] = ()
    complete: bool = True
    confidential: bool = False
    # The winner's rank. When ambiguous, that of the best factor in doubt.
    rank: Rank | None = None
    scope: Scope = Scope()
    # The part that answers in place of a total.
    stand_in: Pairs = ()
    # It is a separate part, to which those on the sector's other products are added.
    separate: bool = False
    # It is per tonne of a reported emission, and not of a product.
    reported: bool = False
    terms: tuple[Term, ...] = ()
    candidates: tuple[Candidate, ...] = ()

    @property
    def rate(self) -> float | None:
        """Tonnes of pollutant per unit of product, or None where there is no figure."""
        if self.value is None or self.unit is None:
            return None
        return self.value * self.unit.scale

    @property
    def is_calculated_side(self) -> bool:
        """Whether a method gave it, for the process or the fuel alone."""
        return self.boundary in SIDES and any(term.calculation for term in self.terms)

    @property
    def is_implied_side(self) -> bool:
        """Whether reports of the process or the fuel alone imply it."""
        sets = [factor.set_id for term in self.terms for factor in term.factors]
        return self.boundary in SIDES and IMPLIED_SET_ID in sets

    @property
    def reference(self) -> str | None:
        """All its references, as a result shows them."""
        return "; ".join(self.references) if self.references else None

    def noting(self, *notes: Note) -> "Answer":
        """Add notes after the present ones, each once."""
        return self._replace(notes=tuple(dict.fromkeys([*self.notes, *notes])))

    def times(self, weight: float) -> "Answer":
        """Multiply the figure and its range by an exact number."""
        return self._replace(
            value=_times(self.value, weight),
            low=_times(self.low, weight),
            high=_times(self.high, weight),
            terms=tuple(term.scaled(weight) for term in self.terms),
        )

    def hiding(self, *portions: Portion) -> "Answer":
        """Record that the answer has been multiplied by something confidential."""
        terms = [term._replace(portions=product_of(term.portions, portions)) for term in self.terms]
        return self._replace(confidential=True, terms=tuple(terms))

    def in_unit(self, unit: FactorUnit) -> "Answer":
        """Convert to another unit of the same kind. Terms stay as they are, in tonnes."""
        assert self.unit
        converted = self.times(self.unit.scale / unit.scale)
        return converted._replace(unit=unit, terms=self.terms)


def _times(figure: float | None, weight: float) -> float | None:
    return None if figure is None else tidy(figure * weight)


def missing(reason: str, candidates: tuple[Candidate, ...] = ()) -> Answer:
    """Make the answer that no factor applies."""
    return Answer("missing", key=NOT_ESTIMATED, notes=(Note(reason),), candidates=candidates)


def ambiguous(
    to_state: Mapping[str, Iterable[str]],
    rank: Rank | None,
    *,
    advice: str = "",
    any_one: bool = False,
) -> Answer:
    """Make the answer that the user must state these qualifiers, or `any_one` of them."""
    open_qualifiers = []
    requests = []
    for name, values in to_state.items():
        choices = tuple(sorted(set(values)))
        open_qualifiers.append((name, choices))
        requests.append(f"{name} ({listing(choices)})")

    request = listing(requests, "or" if any_one else "and")
    return Answer(
        "ambiguous",
        key=NOT_ESTIMATED,
        notes=(Note(f"ambiguous: state {request}{advice}"),),
        open=tuple(open_qualifiers),
        rank=rank,
    )
