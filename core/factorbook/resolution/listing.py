"""Listing and searching the factors in use."""

from collections.abc import Sequence
from typing import NamedTuple

from factorbook.errors import unknown
from factorbook.factor_sets.sector_index import SectorIndex, own_pollutants
from factorbook.factor_sets.store import FactorStore
from factorbook.model.arguments import check_flags, check_texts
from factorbook.model.boundaries import (
    SIDES,
    Side,
    category_holds_all,
    must_state_boundary,
    side_of_parts,
    side_of_undivided,
)
from factorbook.model.factor import LEVELS, Factor
from factorbook.model.periods import check_year
from factorbook.model.places import parse_country
from factorbook.model.pollutants import in_order, parse_pollutant
from factorbook.model.sector import Sector
from factorbook.resolution.factor_list import Factors
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.overrides import overlap
from factorbook.resolution.rules.conditions import admitted_on, kind_of
from factorbook.resolution.rules.years import in_year


class Filters(NamedTuple):
    """What a factor must be for, to be listed. A filter that is None lets every factor through."""

    pollutant: str | None
    country: str | None
    level: str | None
    year: int | None
    boundary: Side | None


def list_factors(store: FactorStore, sectors: Sequence[Sector], filters: Filters) -> list[Factor]:
    """List these sectors' factors, unmasked."""
    filters = _checked(filters, sectors)
    listed = []
    for sector in sectors:
        index = store.sector_index(sector.id)
        factors = index.factors
        if filters.boundary:
            factors = [factor for factor in factors if _can_answer(factor, filters.boundary, index)]
        listed += _filtered(factors, filters)
    return listed


def list_parameters(
    store: FactorStore, sectors: Sequence[Sector], filters: Filters
) -> list[Factor]:
    """List the values that these sectors' sets give to parameters, unmasked."""
    filters = _checked(filters, sectors)
    listed = []
    for sector in sectors:
        listed += _filtered(store.sector_index(sector.id).parameters, filters)
    return listed


def searched(factors: list[Factor], search: str | None, *, reveal: bool) -> Factors:
    """Mask the factors, and keep those that have each word of the search."""
    check_texts(search=search)
    check_flags(reveal=reveal)
    masked = [masked_factor(factor, reveal=reveal) for factor in factors]
    # The search sees only the masked factor, or it would confirm a guessed figure.
    return Factors(factor for factor in masked if not search or _mentions(factor, search))


def _checked(filters: Filters, sectors: Sequence[Sector]) -> Filters:
    pollutant, country, level, year, _ = filters
    check_texts(pollutant=pollutant, country=country, level=level)
    if level and level not in LEVELS:
        raise unknown("level", level, LEVELS)
    return filters._replace(
        pollutant=parse_pollutant(pollutant, own_pollutants(sectors)) if pollutant else None,
        country=parse_country(country) if country else None,
        year=None if year is None else check_year(year),
    )


def _filtered(factors: list[Factor], filters: Filters) -> list[Factor]:
    passing = [factor for factor in factors if _passes(factor, filters)]
    return _in_listing_order([found.factor for found in in_year(passing, filters.year)])


def _can_answer(factor: Factor, side: Side, index: SectorIndex) -> bool:
    """Tell whether a factor is for this side, or is a whole that gives it a share."""
    sector = index.sector
    stated_side = side_of_parts(sector, dict(factor.parts))
    if stated_side:
        return stated_side == side
    if not factor.unit.is_per_product:
        return True
    if kind_of(factor) in admitted_on(side, sector, factor.pollutant):
        return True
    if factor.boundary in SIDES or category_holds_all(sector, factor.pollutant):
        return False

    fuel_part = sector.reporting.get("combustion_part", {})
    for split in index.splits:
        is_its_split = split.pollutant == factor.pollutant and split.qualifier in fuel_part
        if is_its_split and factor.level != "literature" and overlap(factor.scope, split.scope):
            return True
    if must_state_boundary(factor.pollutant):
        return False
    return side_of_undivided(sector, factor.pollutant) == side


def _in_listing_order(factors: list[Factor]) -> list[Factor]:
    """Sort by pollutant, and then as the resolution order would."""
    pollutants = in_order(factor.pollutant for factor in factors)

    def position(factor: Factor) -> tuple[int, int, int]:
        return pollutants.index(factor.pollutant), LEVELS.index(factor.level), -factor.layer

    return sorted(factors, key=position)


def _passes(factor: Factor, filters: Filters) -> bool:
    if filters.pollutant and factor.pollutant != filters.pollutant:
        return False
    if filters.level and factor.level != filters.level:
        return False
    return not filters.country or factor.scope.has_country(filters.country)


def _mentions(factor: Factor, search: str) -> bool:
    """Tell whether each word of a search stands somewhere in a factor's record."""
    texts = []
    for value in factor.to_dict().values():
        if value is not None and not isinstance(value, bool):
            texts.append(str(value))
    record = " ".join(texts).casefold()
    return all(word in record for word in search.casefold().split())
