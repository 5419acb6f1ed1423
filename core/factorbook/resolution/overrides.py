"""Which factors a user's factor can take the place of."""

from factorbook.factor_sets.sector_index import SectorIndex, values_named
from factorbook.model.factor import LEVEL_RANK, Factor, Scope
from factorbook.model.qualifiers import Condition


def overridden(factor: Factor, index: SectorIndex) -> list[Factor]:
    """Find the factors of lower layers that this one outranks for some source and year."""
    if factor.changed_from:
        return [factor.changed_from]
    others = index.factors_for(factor.pollutant, factor.scope.plant)
    others = others + index.all_averages(factor.pollutant)
    if factor.unit.is_parameter:
        others = index.parameters_for(factor.pollutant, factor.scope.plant)
    return [other for other in others if _overrides(factor, other)]


def _overrides(factor: Factor, other: Factor) -> bool:
    if other.layer >= factor.layer or LEVEL_RANK[other.level] > LEVEL_RANK[factor.level]:
        return False
    if other.unit.is_fraction and not factor.unit.is_fraction:
        return False
    other_stands_in = other.stands_for_total and not factor.parts
    if other.parts != factor.parts and not other_stands_in:
        return False

    scope = factor.scope
    if factor.hold:
        scope = scope._replace(to_year=None)
    return overlap(scope, other.scope) and not _codes_differ(factor, other)


def _codes_differ(factor: Factor, other: Factor) -> bool:
    for name, code in other.codes:
        own = values_named(factor, name)
        if own and code not in own:
            return True
    return False


def overlap(one: Scope, other: Scope) -> bool:
    """Tell whether some source and year lies in both scopes."""
    if max(one.first_year, other.first_year) > min(one.last_year, other.last_year):
        return False
    if other.plant and not one.has_plant(other.plant):
        return False
    if not _share_a_country(one, other):
        return False
    for mine in one.where:
        for theirs in other.where:
            if mine.name == theirs.name and not _share_a_value(mine, theirs):
                return False
    return True


def _share_a_country(one: Scope, other: Scope) -> bool:
    named = one.countries | other.countries
    if not named:
        return True
    return any(one.has_country(country) and other.has_country(country) for country in named)


def _share_a_value(one: Condition, other: Condition) -> bool:
    return any(map(other.admits, one.values)) or any(map(one.admits, other.values))
