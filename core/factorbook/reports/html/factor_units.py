"""One unit for all of a chapter's factors of a pollutant, so that they can be compared by eye."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from statistics import median

from factorbook.emissions.line import Line
from factorbook.model.units import FactorUnit
from factorbook.reports.html.rendering import figure

# The size of figure that reads best.
_HANDY = 30


class SharedUnits:
    """Of the units that the shown factors are stated in, picks the one that suits their size.

    It is given each line with its factor, which is None where that is masked.
    """

    def __init__(self, factors: Iterable[tuple[Line, float | None]]) -> None:
        stated = defaultdict(list)
        for line, value in factors:
            unit = line.shape.unit
            if value and unit and unit.is_per_product:
                stated[_kind(line, unit)].append((abs(value) * unit.scale, unit))
        self._units = {kind: _most_suitable(rates) for kind, rates in stated.items()}

    def in_place_of(self, line: Line, unit: FactorUnit) -> FactorUnit:
        """Give the shared unit. One of the same size, as g/t is beside mg/kg, stays as it is."""
        shared = self._units.get(_kind(line, unit), unit)
        return unit if math.isclose(shared.scale, unit.scale) else shared

    def written(self, line: Line, value: float, unit: FactorUnit) -> str:
        """Write a factor that was considered for this line, with its unit."""
        shared = self.in_place_of(line, unit)
        return f"{figure(value * unit.scale / shared.scale, 6)} {shared}"


def _kind(line: Line, unit: FactorUnit) -> Hashable:
    return line.case.sector, line.pollutant, unit.per, unit.base, unit.is_per_product


def _most_suitable(rates: list[tuple[float, FactorUnit]]) -> FactorUnit:
    usual = median(rate for rate, _ in rates)
    units = dict.fromkeys(unit for _, unit in rates)
    return min(units, key=lambda unit: abs(math.log(usual / unit.scale / _HANDY)))
