"""One plant's factors that differ only in their years, their figures and their words.

A team has tens of thousands of them. Each is kept as a few values, and becomes a Factor only when
one is needed.
"""

from collections.abc import Callable, Hashable
from functools import cache, cached_property
from operator import attrgetter

from attrs import define, evolve, fields

from factorbook.model.factor import Factor, Reference, Scope

# The rules pass these on, or compute with them. They never decide by their wording.
_OWN_FIELDS = ("id", "value", "low", "high", "reference", "note", "covers", "origin")
# The words of which an answer names equal ones only once.
COMPARED_WORDS = ("id", "reference", "note", "plant")
_UNREAD_FIELDS = ("derived", "series")
_shared_fields = attrgetter(
    *[
        field.name
        for field in fields(Factor)
        if field.name not in (*_OWN_FIELDS, *_UNREAD_FIELDS, "scope")
    ]
)


@define(eq=False, repr=False)
class PlantFigure:
    """What one factor of a PlantSeries has of its own."""

    series: "PlantSeries"
    # The number of its entry in the file.
    number: int
    from_year: int | None
    to_year: int | None
    value: float | None
    low: float | None
    high: float | None
    reference: Reference
    note: str | None
    covers: str | None
    # None stands for the id that is made from its conditions.
    own_id: str | None = None
    _factor: Factor | None = None

    @property
    def template(self) -> Factor:
        """A factor that has all that it shares with the rest of its series."""
        return self.series.template

    @property
    def id(self) -> str:
        """The id of its factor."""
        return self.own_id or self.series.stem + _ending(self.from_year, self.to_year)

    @property
    def plant(self) -> str | None:
        """The name of its plant."""
        return self.template.scope.plant

    @property
    def origin(self) -> str:
        """Where it is written, for messages."""
        return self.series.origin_of(self.number)

    @property
    def scope(self) -> Scope:
        """Where and when it applies."""
        return self.template.scope._replace(from_year=self.from_year, to_year=self.to_year)

    @property
    def factor(self) -> Factor:
        """Its factor, which is the same object each time."""
        if self._factor is None:
            own = {name: getattr(self, name) for name in _OWN_FIELDS}
            self._factor = evolve(self.template, scope=self.scope, **own)
        return self._factor

    def has_year(self, year: int) -> bool:
        """Whether it is for this year."""
        return (self.from_year or year) <= year <= (self.to_year or year)

    def factors(self) -> list[Factor]:
        """Give its factor, as a Series gives its several."""
        return [self.factor]


@cache
def _ending(from_year: int | None, to_year: int | None) -> str:
    """Give the end of an id, which names the years."""
    years = Scope(from_year=from_year, to_year=to_year).years
    return f"/{years.replace(' ', '-')}" if years else ""


class PlantSeries:
    """The figures of one plant for one pollutant or parameter. `template` is one of its factors.

    Either all of them have a value, a range, a note and years, or none does.
    """

    def __init__(self, template: Factor, origin_of: Callable[[int], str]) -> None:
        self.template = template
        self.origin_of = origin_of
        scope = template.scope
        self.stem = template.id.removesuffix(_ending(scope.from_year, scope.to_year))
        self.figures: list[PlantFigure] = []

    def add(self, factor: Factor, number: int) -> PlantFigure:
        """Add a factor that has been built already."""
        scope = factor.scope
        figure = PlantFigure(
            series=self,
            number=number,
            from_year=scope.from_year,
            to_year=scope.to_year,
            value=factor.value,
            low=factor.low,
            high=factor.high,
            reference=factor.reference,
            note=factor.note,
            covers=factor.covers,
            own_id=factor.id,
            factor=factor,
        )
        self.figures.append(figure)
        return figure

    def factors(self) -> list[Factor]:
        """Give all its factors."""
        return [figure.factor for figure in self.figures]

    @property
    def form(self) -> Hashable:
        """A key that is equal for the series of plants that differ only in figures and words."""
        template = self.template
        scope = template.scope
        stated = (
            template.value,
            template.low,
            template.high,
            template.note or None,
            template.covers or None,
            template.series,
        )
        return (
            _shared_fields(template),
            scope._replace(plant=None, from_year=None, to_year=None),
            scope.is_dated,
            tuple(each is None for each in stated),
        )

    def in_year(self, year: int) -> tuple[PlantFigure, ...]:
        """Find the figures that are for this year."""
        if self._by_year is None:
            return tuple(figure for figure in self.figures if figure.has_year(year))
        figure = self._by_year.get(year)
        return (figure,) if figure else ()

    @cached_property
    def _by_year(self) -> dict[int | None, PlantFigure] | None:
        """The figure of each year, if each figure is for a single year of its own."""
        by_year = {each.from_year: each for each in self.figures if each.from_year == each.to_year}
        if None in by_year or len(by_year) < len(self.figures):
            return None
        return by_year

    def around(self, year: int) -> tuple[PlantFigure, ...]:
        """Find the nearest figures before and after a year that none is for."""
        ends = [each.to_year for each in self.figures if each.to_year and each.to_year < year]
        starts = [each.from_year for each in self.figures if (each.from_year or 0) > year]
        end = max(ends, default=0)
        start = min(filter(None, starts), default=0)
        return tuple(
            each for each in self.figures if end == each.to_year or start == each.from_year
        )
