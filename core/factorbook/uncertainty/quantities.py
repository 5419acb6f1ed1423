"""The uncertain quantities of a line, and how far below and above its value each may lie."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from attrs import evolve

from factorbook.factor_sets.methods import SectorMethod
from factorbook.model.factor import Factor
from factorbook.model.pollutants import whole_of
from factorbook.resolution.answers import Answer, Term
from factorbook.resolution.calculations import Argument, Calculation


class Range(NamedTuple):
    """The ends of a 95 % range."""

    low: float
    high: float


class Quantity(NamedTuple):
    """An uncertain factor or amount, with the ends of its 95 % range as multiples of its value."""

    # All quantities with one id move together. It also seeds their Monte Carlo draws.
    id: str
    # What a result calls it.
    name: str
    low: float
    high: float
    # The multiple at which a fraction reaches 100 %, or a parameter its upper bound.
    ceiling: float = math.inf
    confidential: bool = False
    # The multiple at which a parameter reaches its lower bound.
    floor: float = 0.0


class UncertainParameter(NamedTuple):
    """A parameter with a range. Its value is `size` times a multiple, less `offset`.

    Only a parameter whose value is zero has an offset, since it has no multiples of its own.
    """

    name: str
    quantity: Quantity
    size: float
    offset: float = 0.0

    def at(self, multiple: Any) -> Any:
        """Give its value at a multiple, or at each of many."""
        return self.size * multiple - self.offset


class UncertainCalculation(NamedTuple):
    """A method with its arguments, of which some have ranges."""

    method: SectorMethod
    values: tuple[tuple[str, float], ...]
    parameters: tuple[UncertainParameter, ...]
    # The rate for each unit of the method's result.
    weight: float

    def shift(self, parameter: UncertainParameter, multiple: float) -> float:
        """Give the change in the rate when one parameter is at this multiple."""
        values = dict(self.values)
        moved = self.method.at_end_of_range(values | {parameter.name: parameter.at(multiple)})
        return self.weight * (moved - self.method.value(values))


class UncertainTerm(NamedTuple):
    """A term of an answer, with a quantity for each of its factors that has a range."""

    rate: float
    quantities: tuple[Quantity, ...]
    has_all_ranges: bool
    calculation: UncertainCalculation | None = None

    def shifts(self) -> Iterator[tuple[Quantity, float, float]]:
        """Give each quantity, with the change in the rate at its low end and at its high end."""
        for quantity in self.quantities:
            yield quantity, self.rate * (quantity.low - 1), self.rate * (quantity.high - 1)
        if self.calculation:
            for parameter in self.calculation.parameters:
                quantity = parameter.quantity
                down = self.calculation.shift(parameter, quantity.low)
                yield quantity, down, self.calculation.shift(parameter, quantity.high)


def uncertain_amount(name: str, percent: float) -> Quantity:
    """Make the quantity of an amount that is known to ± `percent`."""
    low, high = _plus_or_minus(percent)
    return Quantity(id=name, name=name, low=low, high=high)


def uncertain_terms(answer: Answer, default_percent: float | None) -> tuple[UncertainTerm, ...]:
    """Describe an answer's terms. A factor that states no range gets ± `default_percent`."""
    return tuple(_uncertain_term(term, default_percent) for term in answer.terms)


def _uncertain_term(term: Term, default_percent: float | None) -> UncertainTerm:
    factors = list(term.factors)
    calculation = None
    if term.calculation:
        calculation = _uncertain_calculation(term.calculation, term.weight)
        # The result's range is that of its parameters. It has none while a key parameter has none.
        result = factors.pop(0)
        with_range = {parameter.name for parameter in calculation.parameters}
        if not with_range.issuperset(calculation.method.declared.key):
            factors.insert(0, evolve(result, low=None, high=None))

    quantities = []
    for factor in factors:
        quantity = _uncertain_factor(factor, default_percent)
        if quantity is not None:
            quantities.append(quantity)
    if calculation and not calculation.parameters:
        calculation = None
    return UncertainTerm(term.rate, tuple(quantities), len(quantities) == len(factors), calculation)


def _uncertain_calculation(calculation: Calculation, weight: float) -> UncertainCalculation:
    parameters = filter(None, map(_uncertain_parameter, calculation.arguments))
    values = tuple(calculation.values.items())
    return UncertainCalculation(calculation.method, values, tuple(parameters), weight)


def _uncertain_parameter(argument: Argument) -> UncertainParameter | None:
    factor = argument.factor
    size = argument.value
    offset = 0.0
    if not size and factor.high:
        size = offset = factor.high
        factor = evolve(factor, value=1.0, low=1.0, high=2.0)
    quantity = _uncertain_factor(factor, None)
    if quantity is None:
        return None

    ceiling = (argument.most + offset) / size
    floor = (argument.least + offset) / size
    quantity = quantity._replace(
        low=max(quantity.low, floor), high=min(quantity.high, ceiling), floor=floor, ceiling=ceiling
    )
    return UncertainParameter(argument.name, quantity, size, offset)


def _uncertain_factor(factor: Factor, default_percent: float | None) -> Quantity | None:
    low = _as_multiple(factor.low, factor)
    high = _as_multiple(factor.high, factor)
    if low is None and high is None:
        if default_percent is None:
            return None
        low, high = _plus_or_minus(default_percent)

    ends = _with_both_ends(low, high)
    ceiling = _ceiling(factor)
    return Quantity(
        id=_quantity_id(factor),
        name=factor.id,
        low=ends.low,
        high=min(ends.high, ceiling),
        ceiling=ceiling,
        confidential=factor.confidential,
    )


def _plus_or_minus(percent: float) -> Range:
    return Range(low=max(0.0, 1 - percent / 100), high=1 + percent / 100)


def _as_multiple(end: float | None, factor: Factor) -> float | None:
    if end is None or not factor.value:
        return None
    return end / factor.value


def _with_both_ends(low: float | None, high: float | None) -> Range:
    """Half a range is mirrored, on the scale of ratios. One from zero goes to twice the value."""
    if low is None and high:
        return Range(low=1 / high, high=high)
    if not low:
        return Range(low=0.0, high=high or 2.0)
    return Range(low=low, high=high or 1 / low)


def _ceiling(factor: Factor) -> float:
    """Give the multiple of its value at which a share reaches 100 %. Other factors have none."""
    is_fraction_of_whole = factor.unit.is_fraction and whole_of(factor.pollutant)
    is_share = factor.unit.is_efficiency or is_fraction_of_whole
    if is_share and factor.value:
        return 1 / (factor.value * factor.unit.scale)
    return math.inf


def _quantity_id(factor: Factor) -> str:
    # An interpolated factor moves with the one before it, whose id it has before "..".
    stated_id = re.sub(r"\.\.\S*", "", factor.full_id)
    if not factor.unit.is_per_product:
        return f"{stated_id} {factor.pollutant} share"
    # The sizes of one set's dust move with each other, so all take the id of the coarsest.
    return stated_id.replace(f":{factor.pollutant}", f":{_coarsest(factor.pollutant)}", 1)


def _coarsest(pollutant: str) -> str:
    whole = whole_of(pollutant)
    return _coarsest(whole) if whole else pollutant
