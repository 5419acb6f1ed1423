"""A method with the values that it was given, so that it can be worked out again for others."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from factorbook.factor_sets.methods import SectorMethod
from factorbook.model.factor import Factor
from factorbook.model.sector import Sector
from factorbook.model.tracing import traceable
from factorbook.model.units import tidy
from factorbook.resolution.answers import Answer

_in_quadrature = traceable(math.hypot)


class Argument(NamedTuple):
    """One parameter of a calculation, in the unit that the method takes it in."""

    name: str
    value: float
    # Where the value comes from. Its range is in proportion to that of the value.
    factor: Factor
    # The parameter's bounds.
    least: float = 0.0
    most: float = math.inf

    def ends(self) -> list[float]:
        """Give the ends of its 95 % range, as far as they are stated."""
        stated = [end for end in (self.factor.low, self.factor.high) if end is not None]
        if not self.factor.value:
            return stated
        return [end * self.value / self.factor.value for end in stated]


class Calculation(NamedTuple):
    """A method and its arguments. The figures are not masked."""

    method: SectorMethod
    arguments: tuple[Argument, ...]

    @classmethod
    def of(
        cls, method: SectorMethod, answers: Mapping[str, Answer], sector: Sector
    ) -> "Calculation":
        """Make a calculation from the answer for each parameter, all of which have figures."""
        arguments = []
        for name, answer in answers.items():
            assert answer.value is not None
            argument = Argument(name, answer.value, answer.terms[0].factors[0])
            declared = sector.parameters.get(name)
            if declared:
                argument = argument._replace(least=declared.least, most=declared.most)
            arguments.append(argument)
        return cls(method, tuple(arguments))

    @property
    def values(self) -> dict[str, float]:
        """The value of each parameter."""
        return {argument.name: argument.value for argument in self.arguments}

    def range_around(self, result: float) -> tuple[float | None, float | None]:
        """Add the effects of the ranges in quadrature (IPCC 2006, volume 1, equation 3.1)."""
        below = []
        above = []
        for argument in self.arguments:
            shifts = []
            for end in argument.ends():
                moved = self.method.at_end_of_range(self.values | {argument.name: end})
                shifts.append(moved - result)
            if shifts and min(shifts) < 0:
                below.append(min(shifts))
            if shifts and max(shifts) > 0:
                above.append(max(shifts))

        low = tidy(max(0.0, result - _in_quadrature(*below))) if below else None
        high = tidy(result + _in_quadrature(*above)) if above else None
        return low, high
