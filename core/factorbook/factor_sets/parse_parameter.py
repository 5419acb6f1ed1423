"""Turning one [[parameter]] into a Factor, so that the rules choose among parameters as ever."""

from collections.abc import Collection

from factorbook.errors import InputError, unknown
from factorbook.factor_sets.parse_factor import default_id, level_problems
from factorbook.factor_sets.parse_scope import Placement
from factorbook.factor_sets.parse_series import read_values
from factorbook.factor_sets.schema import ParameterEntry
from factorbook.files.strict_toml import Problems
from factorbook.model.factor import Factor
from factorbook.model.names import column_name
from factorbook.model.parameters import Parameter
from factorbook.model.series import Series
from factorbook.model.units import FactorUnit, tidy


def build_parameter(
    entry: ParameterEntry,
    written: Collection[str],
    placement: Placement,
    problems: Problems,
    place: str,
) -> Factor | Series | None:
    """Check a parameter, and build it unless the file has a problem. See `build_factor`."""
    sector = placement.sector
    name = column_name(entry["name"])
    if name not in sector.parameters:
        advice = f"`factorbook sectors {sector.id}` lists its parameters."
        raise unknown(f"{sector.id} parameter", entry["name"], sector.parameters, advice)
    parameter = sector.parameters[name]

    for problem in level_problems(entry, written):
        problems.add(place, problem)
    if "value" not in written and "values" not in written:
        problems.add(place, "it has no `value`. Give one.")
    if placement.parts:
        problems.add(place, "a parameter holds for every part. Take the part out of `where`.")

    unit = entry.get("unit", "")
    value = _in_own_unit(entry.get("value"), unit, parameter)
    low = _in_own_unit(entry.get("low"), unit, parameter)
    high = _in_own_unit(entry.get("high"), unit, parameter)
    if value is not None and not (low or 0) <= value <= (value if high is None else high):
        raise InputError("the range from `low` to `high` excludes the value. Correct it.")
    values = {}
    for year, figure in read_values(entry, written, problems, place).items():
        values[year] = parameter.checked(tidy(figure * parameter.scale_of(unit)))
    if problems.found:
        return None

    own_unit = FactorUnit(parameter.unit, 1.0, per="", is_parameter=True)
    factor = Factor(
        id=f"{placement.set_id}:{entry.get('id') or default_id(name, own_unit, placement, ())}",
        set_id=placement.set_id,
        sector=sector.id,
        pollutant=name,
        level=entry["level"],
        value=value,
        unit=own_unit,
        reference=placement.reference,
        scope=placement.scope,
        low=low,
        high=high,
        note=entry.get("note"),
        confidential=entry.get("confidential", False),
        placeholder=entry.get("placeholder", False),
        interpolate=entry.get("interpolate", False),
        hold=entry.get("hold", False),
        listed_only=entry.get("listed_only", False),
        layer=placement.layer,
        origin=placement.origin,
        replaces=entry.get("replaces"),
        among_sectors=placement.among_sectors,
    )
    if values:
        return Series(factor, values, open_ended=entry.get("open_ended", False))
    return factor


def _in_own_unit(figure: float | None, unit: str, parameter: Parameter) -> float | None:
    if figure is None:
        return None
    return parameter.checked(tidy(figure * parameter.scale_of(unit)))
