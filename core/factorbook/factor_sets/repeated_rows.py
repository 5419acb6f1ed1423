"""Rows of a table that are for the same thing, and differ."""

from collections.abc import Hashable
from functools import cache

from factorbook.factor_sets.factor_set import FactorSet
from factorbook.files.strict_toml import Problems
from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.names import plant_key
from factorbook.model.plant_series import PlantFigure
from factorbook.model.series import Series
from factorbook.model.units import are_close


def refuse_repeats(factor_set: FactorSet, label: str, problems: Problems) -> None:
    """Add a problem for each row that contradicts an earlier one. It quotes neither figure."""
    numbers: dict[Hashable, int] = {}

    @cache
    def subject(template: Factor) -> int:
        key = (_subject(template), template.id in factor_set.wholes)
        return numbers.setdefault(key, len(numbers))

    first_rows: dict[Hashable, Factor | PlantFigure] = {}
    for entry in factor_set.entries:
        assert not isinstance(entry, Series)
        if isinstance(entry, PlantFigure):
            key = (subject(entry.series.template), entry.from_year, entry.to_year)
        else:
            key = (subject(entry), entry.scope.from_year, entry.scope.to_year)
        first = first_rows.setdefault(key, entry)
        if first is not entry and _contradict(_factor(first), _factor(entry)):
            _add_problem(_factor(first), _factor(entry), label, problems)


def _subject(factor: Factor) -> Hashable:
    plant = plant_key(factor.scope.plant or "")
    return (
        factor.sector,
        factor.pollutant,
        factor.level,
        factor.layer,
        factor.scope._replace(plant=plant, from_year=None, to_year=None),
        factor.unit.per,
        factor.unit.is_efficiency,
        factor.boundary or PROCESS_AND_FUEL,
        factor.parts,
        factor.codes,
        factor.tags,
        factor.average,
        factor.listed_only,
        # Copies of different factors stand where those do.
        factor.replaces,
    )


def _factor(entry: Factor | PlantFigure) -> Factor:
    return entry if isinstance(entry, Factor) else entry.factor


def _contradict(one: Factor, other: Factor) -> bool:
    if one.listed_only:
        return False
    if (one.key, one.basis) != (other.key, other.basis):
        return True
    return not are_close((one.value or 0) * one.unit.scale, (other.value or 0) * other.unit.scale)


def _add_problem(first: Factor, second: Factor, label: str, problems: Problems) -> None:
    scope = second.scope
    words = [second.sector, scope.place, scope.plant, scope.years]
    problems.add(
        second.origin.removeprefix(f"{label}, "),
        f"it gives {second.pollutant} for {', '.join(filter(None, words))} as "
        f"{first.origin.removeprefix(f'{label}, ')} does, with another value. "
        "Remove one, or tell them apart by year, plant or qualifier.",
    )
