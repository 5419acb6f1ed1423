"""A factor with a figure for each of several years, as one entry of a set gives it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

from attrs import evolve

from factorbook.model.factor import Factor

if TYPE_CHECKING:
    from factorbook.model.plant_series import PlantFigure


class Series:
    """Makes a factor for each year, when it is first needed. A question needs only one of them.

    `template` has all but the years and the figure. If the series is `open_ended`, its last
    figure applies from then on.
    """

    def __init__(self, template: Factor, values: Mapping[int, float], *, open_ended: bool) -> None:
        self.template = template
        self.values = values
        self._open_ended = open_ended
        self._last_year = max(values)
        self._made: dict[int, Factor] = {}

    def factors(self) -> list[Factor]:
        """Give the factor of each year, in order."""
        return [self._factor(year) for year in sorted(self.values)]

    def nearest(self, year: int | None) -> Factor:
        """Give the factor for this year. If there is none, give the last, which may not apply."""
        if year is not None and year in self.values:
            return self._factor(year)
        return self._factor(self._last_year)

    def _factor(self, year: int) -> Factor:
        if year not in self._made:
            self._made[year] = self._new_factor(year)
        return self._made[year]

    def _new_factor(self, year: int) -> Factor:
        template = self.template
        scope = template.scope._replace(from_year=year, to_year=year)
        note = template.note
        if self._open_ended and year == self._last_year:
            scope = scope._replace(to_year=None)
            onwards = f"{year} is the last year of its series, and applies from then on"
            note = f"{note}; {onwards}" if note else onwards

        return evolve(
            template,
            id=f"{template.id}/{scope.years.replace(' ', '-')}",
            value=self.values[year],
            scope=scope,
            note=note,
            series=template.id,
        )


# What a set holds for each of its entries.
Entry: TypeAlias = "Factor | Series | PlantFigure"


def expanded(entry: Entry) -> list[Factor]:
    """Give the factors that an entry of a set stands for."""
    if isinstance(entry, Factor):
        return [entry]
    return entry.factors()


def template_of(entry: Entry) -> Factor:
    """Give a factor that has all that an entry's factors share."""
    if isinstance(entry, Factor):
        return entry
    return entry.template
