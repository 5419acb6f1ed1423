"""Cache keys: the plant and the years of a question, as far as any factor depends on them.

A run has many questions that differ only in a plant or a year that no factor tells apart, or only
in the figures of their plants' own factors. It answers them once. This module knows none of the
rules, only what they read: the factors, mixes and splits of a pollutant and of those that it
follows, and the parameters. A rule that reads something new must be entered here.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from factorbook.factor_sets.sector_index import SectorIndex
from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import Factor, Scope
from factorbook.model.names import plant_key
from factorbook.model.plant_series import COMPARED_WORDS, PlantFigure, PlantSeries
from factorbook.model.pollutants import horizon, whole_of

_compared_words = attrgetter(*COMPARED_WORDS)
_reference_and_note = attrgetter("reference", "note")


class _Entry(NamedTuple):
    """A factor, mix or split that the rules may read."""

    scope: Scope
    # It gives a different figure in each year between its own and another's.
    interpolates: bool = False


class _Readable(NamedTuple):
    """A plant's series that the rules may read."""

    series: PlantSeries
    # A number that is equal for series of one form.
    form: int
    has_general_words: bool


class CacheKeys:
    """Makes the cache keys for the questions about one pollutant in one sector."""

    def __init__(self, store: FactorStore, sector: str, pollutant: str) -> None:
        self._indexes, self._pollutants = _involved(store, sector, pollutant)
        # Whether a method can enter the answer.
        self.reads_parameters = any(store.methods(sector, name) for name in self._pollutants)
        # The references and notes of the factors that are in no plant's series.
        self.general_words: set[object] = set()
        self._entries_by_plant = self._find_entries_by_plant()

        self._forms: dict[Hashable, int] = {}
        self._years = cache(self._find_years)
        self._series = cache(self._find_series)

    def of(self, country: str, plant: str | None, year: int) -> Hashable:
        """Give a key that is equal for plants and years with one answer, but for their series."""
        if plant not in self._entries_by_plant:
            plant = None
        return self._years(country, plant, year)

    def own_figures(self, plant: str, year: int) -> tuple[tuple[PlantFigure, ...], Hashable]:
        """Give the figures of a plant's series that can enter the answer, and a key for their form.

        The rules treat figures with equal keys alike, unless they compare them.
        """
        readable = self._series(plant)
        if len(readable) == 1:
            # Most plants have just one series, with a figure for the year.
            series, form, has_general_words = readable[0]
            own = series.in_year(year)
            if len(own) == 1 and not has_general_words:
                return own, form

        own = ()
        key: list[Hashable] = []
        for series, form, has_general_words in readable:
            figures = series.in_year(year)
            key.append(form)
            if not figures:
                figures, years = _from_other_years(series, year)
                key.append(years)
            own += figures
            if has_general_words:
                key += map(self._general_words_of, figures)
            key.append(len(own))
        if len(own) > 1:
            key.append(_equal_words(own))
        return own, tuple(key)

    def _general_words_of(self, figure: PlantFigure) -> Hashable:
        general = self.general_words
        reference = figure.reference if figure.reference in general else None
        return reference, figure.note if figure.note in general else None

    def _find_series(self, plant: str) -> list[_Readable]:
        """Find the plant's series that the rules may read."""
        found = []
        for index in self._indexes:
            for series in index.series_of_plant.get(plant, ()):
                if self._may_read(series.template, index):
                    form = self._forms.setdefault(series.form, len(self._forms))
                    words = chain.from_iterable(map(_reference_and_note, series.figures))
                    found.append(_Readable(series, form, not self.general_words.isdisjoint(words)))
        return found

    def _may_read(self, factor: Factor, index: SectorIndex) -> bool:
        if factor.unit.is_parameter:
            return self.reads_parameters or factor.pollutant in index.sector.ratios
        return factor.pollutant in self._pollutants

    def _find_years(self, country: str, plant: str | None, year: int) -> Hashable:
        """Two years are alike if they lie on the same side of every dated entry."""
        entries = self._entries_by_plant.get(None, [])
        if plant:
            entries = entries + self._entries_by_plant[plant]

        sides = []
        for scope, interpolates in entries:
            if scope.is_dated and scope.has_country(country):
                if interpolates:
                    return plant, year
                sides.append(1 + (year > scope.last_year) - (year < scope.first_year))
        return plant, bytes(sides)

    def _find_entries_by_plant(self) -> dict[str | None, list[_Entry]]:
        by_plant = defaultdict(list)
        for index in self._indexes:
            for entry in self._entries(index):
                plant = plant_key(entry.scope.plant) if entry.scope.plant else None
                by_plant[plant].append(entry)
        return dict(by_plant)

    def _entries(self, index: SectorIndex) -> Iterator[_Entry]:
        for factor in index.outside_series:
            if factor.unit.is_parameter or factor.pollutant in self._pollutants:
                self.general_words.update([factor.reference, factor.note or ""])
                yield _Entry(factor.scope, factor.interpolate)
        for split in index.splits:
            if split.pollutant in self._pollutants:
                yield _Entry(split.scope)
        for mix in index.mixes:
            yield _Entry(mix.scope)


def _from_other_years(series: PlantSeries, year: int) -> tuple[tuple[PlantFigure, ...], Hashable]:
    """Give the figures that stand for a series in a year that it lacks, and a key for their years.

    Unless it is interpolated or held, all that the rules learn from it is that it exists.
    """
    template = series.template
    if template.interpolate or template.hold:
        figures = series.around(year)
        return figures, (year, *[(each.from_year, each.to_year) for each in figures])
    first = series.figures[0]
    return (first,), (None, (first.from_year, first.to_year))


def _equal_words(own: tuple[PlantFigure, ...]) -> Hashable:
    """Say which words of these figures are equal, by numbering each where it first stands."""
    numbers: dict[object, int] = {}
    pattern = []
    for figure in own:
        for words in _compared_words(figure):
            pattern.append(numbers.setdefault(words, len(numbers)))
    return tuple(pattern)


def _involved(
    store: FactorStore, sector: str, pollutant: str
) -> tuple[list[SectorIndex], set[str]]:
    """Find the sectors and the pollutants whose factors can enter this pollutant's answer."""
    indexes = {sector: store.sector_index(sector)}
    pollutants = {pollutant}
    if horizon(pollutant):
        pollutants |= store.pollutants(sector)

    waiting = sorted(pollutants)
    while waiting:
        name = waiting.pop(0)
        for lender in store.lenders(name):
            indexes[lender.id] = store.sector_index(lender.id)
        followed = _followed_by(name, list(indexes.values()))
        waiting += sorted(followed - pollutants)
        pollutants |= followed
    return list(indexes.values()), pollutants


def _followed_by(pollutant: str, indexes: list[SectorIndex]) -> set[str]:
    """Find the pollutants that this one can be a fraction of, or that its efficiencies name."""
    followed = {whole_of(pollutant) or pollutant}
    for index in indexes:
        for factor in index.templates:
            unit = factor.unit
            if factor.pollutant == pollutant and not (unit.is_per_product or unit.is_parameter):
                followed.add(unit.per)
    return followed
