"""Shares that a set declares: mixes, defaults and splits."""

from typing import NamedTuple

from factorbook.model.factor import Boundary, Reference, Scope


class Mix(NamedTuple):
    """How production divides among a qualifier's values. A default is a mix of one value."""

    qualifier: str
    shares: tuple[tuple[str, float], ...]
    scope: Scope
    reference: Reference
    note: str | None
    is_default: bool
    confidential: bool
    set_id: str
    layer: int
    origin: str


class Split(NamedTuple):
    """How an emission divides among the values of a part qualifier.

    Without `shares`, they are the ratios of the set's own part factors to its total. `rest` takes
    what the other parts leave.
    """

    qualifier: str
    pollutant: str
    shares: tuple[tuple[str, float], ...]
    rest: str | None
    boundary: Boundary | None
    scope: Scope
    reference: Reference
    confidential: bool
    set_id: str
    layer: int
    origin: str


def name_of_shares(declared: Mix | Split, sector: str) -> str:
    """Name a confidential mix or split by what it is for and by its shares, and not by its file."""
    scope = declared.scope
    words = [sector, declared.qualifier, scope.place, scope.plant, str(scope.from_year or "")]
    shares = " ".join(f"{value}:{share:.12g}" for value, share in declared.shares)
    return f"{' '.join(filter(None, words))}={shares}"
