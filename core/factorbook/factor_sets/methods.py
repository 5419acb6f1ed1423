"""The plugins' methods for one sector, each checked against the sector's declaration."""

import inspect
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from factorbook.errors import InputError, listing, unknown
from factorbook.hooks.faults import PluginFault, blaming, failure_of
from factorbook.hooks.methods import Method
from factorbook.model.boundaries import parse_boundary
from factorbook.model.factor import Boundary
from factorbook.model.names import slug
from factorbook.model.parameters import UNABATED
from factorbook.model.pollutants import horizon
from factorbook.model.sector import Sector
from factorbook.model.tracing import traceable
from factorbook.model.units import FactorUnit, parse_factor_unit


class SectorMethod(NamedTuple):
    """A method that fits its sector."""

    id: str
    plugin: str
    declared: Method
    pollutant: str
    unit: FactorUnit
    boundary: Boundary
    # The names of its function's arguments.
    parameters: tuple[str, ...]

    def value(self, values: Mapping[str, float]) -> float:
        """Calculate the factor. A failure, or a figure that no emission can have, is an error."""
        result = self._finite(tuple(values), *values.values())
        if result < 0:
            raise self.fault("gave a negative figure")
        return result

    def at_end_of_range(self, values: Mapping[str, float]) -> float:
        """Calculate with values that are only possible. The result stops at zero."""
        return max(0.0, self._finite(tuple(values), *values.values()))

    @traceable
    def _finite(self, names: tuple[str, ...], *values: float) -> float:
        result = self.call(dict(zip(names, values, strict=True)))
        if isinstance(result, bool) or not isinstance(result, Real) or not math.isfinite(result):
            raise self.fault("gave no finite number")
        return float(result)

    def call(self, values: Mapping[str, Any]) -> Any:
        """Call the function, with numbers or with arrays of them."""
        try:
            return self.declared.function(**values)
        except (Exception, SystemExit) as error:
            failure = failure_of(self.plugin, f"in the method {self.id}", error)
            raise PluginFault(f"{failure} {self._remedy}", plugins=[self.plugin]) from None

    def fault(self, what: str) -> PluginFault:
        """Make the error for a result that cannot be. It quotes no figure."""
        problem = f'the method {self.id} of the plugin "{self.plugin}" {what}. {self._remedy}'
        return PluginFault(problem, plugins=[self.plugin])

    @property
    def _remedy(self) -> str:
        names = listing(self.parameters, "and")
        return f"No other factor answers in its place: check {names}, and their units."


def checked_methods(plugin: str, offered: list[Any], sector: Sector) -> list[SectorMethod]:
    """Check what one plugin offers. A fault is that plugin's."""
    with blaming(plugin, "factorbook_methods"):
        return [_checked(plugin, method, sector) for method in offered]


def _checked(plugin: str, method: object, sector: Sector) -> SectorMethod:
    if not isinstance(method, Method):
        raise InputError("it gave something that is no method. Put @factorbook.method above it.")

    name = getattr(method.function, "__name__", "method")
    try:
        pollutant = sector.pollutant(method.pollutant)
        if horizon(pollutant):
            raise InputError(f"{pollutant} is worked out from the gases. Calculate each gas.")
        if not method.reference.strip():
            raise InputError("it has no reference. Say where its equation comes from.")
        return SectorMethod(
            id=f"{sector.id}:{slug(name)}",
            plugin=plugin,
            declared=method,
            pollutant=pollutant,
            unit=_unit(method, sector),
            boundary=parse_boundary(method.boundary),
            parameters=_parameters(method, sector),
        )
    except InputError as error:
        raise InputError(f"the method {name}: {error}") from None


def _unit(method: Method, sector: Sector) -> FactorUnit:
    unit, words_after_mass = parse_factor_unit(method.unit)
    if unit.is_per_product and not words_after_mass:
        product = sector.product_in(unit.symbol, unit.per, unit.base)
        if product.scale == 1:
            return unit._replace(per=product.name)
    raise InputError(
        f'its unit is "{method.unit}". Write a plain mass per product, '
        f'such as "kg/t {sector.products[0]}".'
    )


def _parameters(method: Method, sector: Sector) -> tuple[str, ...]:
    arguments = inspect.signature(method.function).parameters
    for name, argument in arguments.items():
        if name != UNABATED and name not in sector.parameters:
            advice = "Declare it under [parameters] in the sector's file."
            raise unknown("parameter", name, sector.parameters, advice)
        if argument.default is not argument.empty:
            raise InputError(f"{name} has a default. State that as a [[parameter]] in a set.")

    if not method.key or not set(method.key) <= arguments.keys():
        raise InputError(f"`key` must name some of its arguments: {listing(arguments)}.")
    return tuple(arguments)
