"""What each of a user's factors outranks, and why it never applies, if so."""

from collections.abc import Callable
from typing import NamedTuple

from factorbook.emissions.unused_factors import own_factors, pollutants_using, unused
from factorbook.factor_sets.store import FactorStore
from factorbook.inventory.result import Result, state_of
from factorbook.model.factor import Factor
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.overrides import overridden


class Override(NamedTuple):
    """One of the user's factors, those that it outranks, and why it never applies, if so."""

    factor: Factor
    overrides: tuple[Factor, ...]
    never_applies: str | None


def overrides(
    store: FactorStore, run: Callable[..., Result] | None, *, reveal: bool
) -> list[Override]:
    """Describe each of the user's factors. `run` runs the activity, if there is any."""
    factors = own_factors(store, store.sector_ids())
    why_unused: dict[Factor, str] = {}
    if factors and run:
        emissions = state_of(run(pollutants=pollutants_using(factors, store))).emissions
        why_unused = unused(store, emissions.rows, emissions.lines)

    described = []
    for factor in factors:
        outranked = overridden(factor, store.sector_index(factor.sector))
        override = Override(
            factor=masked_factor(factor, reveal=reveal),
            overrides=tuple(masked_factor(other, reveal=reveal) for other in outranked),
            never_applies=why_unused.get(factor),
        )
        described.append(override)
    return described
