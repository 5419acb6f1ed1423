"""How a factor, or the answer to a question, is put into words."""

from typing import TYPE_CHECKING

from factorbook.model.factor import Factor
from factorbook.model.formatting import factor_digits

if TYPE_CHECKING:
    from factorbook.model.resolution import Resolution

LIST_HEADER = (
    "sector",
    "pollutant",
    "value",
    "unit",
    "95 % range",
    "level",
    "applies to",
    "covers",
    "reference",
)


def figure(factor: "Factor | Resolution") -> str:
    """Write the value, or else the notation key."""
    if factor.value is None:
        return factor.key or ""

    digits = factor_digits(factor.value)
    if isinstance(factor, Factor) and factor.upper_bound:
        return f"<{digits}"
    return digits


def figures(series: list[Factor]) -> str:
    """Write the lowest and the highest figure of a series, or its only one."""
    lowest = figure(min(series, key=lambda factor: factor.value or 0))
    highest = figure(max(series, key=lambda factor: factor.value or 0))
    return lowest if lowest == highest else f"{lowest} to {highest}"


def years(series: list[Factor]) -> str:
    """Write the years of a series, as in "1990-1993, 1998-2018 and later"."""
    if len(series) == 1:
        return series[0].scope.years

    runs: list[list[int]] = []
    for year in sorted(factor.scope.first_year for factor in series):
        if runs and runs[-1][-1] == year - 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    text = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    if any(factor.scope.to_year is None for factor in series):
        text += " and later"
    return text


def unit(factor: "Factor | Resolution") -> str:
    """Write the unit with its basis, as in "ng/t clinker (I-TEQ)". A notation key has no unit."""
    if factor.value is None:
        return ""

    text = str(factor.unit)
    if factor.basis:
        text += f" ({factor.basis})"
    if isinstance(factor, Factor) and factor.placeholder:
        text += " (PLACEHOLDER)"
    return text


def figure_with_unit(factor: "Factor | Resolution") -> str:
    """Write the value and its unit, or else the notation key."""
    return f"{figure(factor)} {unit(factor)}".strip()


def interval(factor: "Factor | Resolution") -> str:
    """Write the 95 % range, or the one end of it that is known."""
    if factor.low is not None and factor.high is not None:
        return f"{factor_digits(factor.low)} to {factor_digits(factor.high)}"
    if factor.high is not None:
        return f"up to {factor_digits(factor.high)}"
    if factor.low is not None:
        return f"from {factor_digits(factor.low)}"
    return ""


def applies_to(factor: Factor, in_years: str | None = None) -> str:
    """Write the place, the plant, the years and the conditions that a factor is for."""
    scope = factor.scope
    limits = [limit for limit in (scope.place, scope.plant, in_years or scope.years) if limit]
    for name, values in factor.conditions.items():
        limits.append(f"{name}={values}")
    if factor.average:
        limits.append("average")
    if factor.listed_only:
        limits.append("never chosen")
    return ", ".join(limits)


def folded(factors: list[Factor]) -> list[list[Factor]]:
    """Put the years of each series together. Any other factor stands alone."""
    groups: dict[object, list[Factor]] = {}
    for factor in factors:
        key = (factor.series, factor.origin) if factor.series else factor
        groups.setdefault(key, []).append(factor)
    return list(groups.values())


def listed(series: list[Factor]) -> list[str]:
    """Write the line of a list for one factor or one series. Its cells go under LIST_HEADER."""
    factor = series[0]
    return [
        factor.sector,
        factor.pollutant,
        figures(series),
        unit(factor),
        interval(factor),
        factor.level,
        applies_to(factor, years(series)),
        factor.covers or "",
        str(factor.reference),
    ]
