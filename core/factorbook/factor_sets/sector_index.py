"""The factors in use for one sector, indexed for look-up."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

from factorbook.factor_sets.factor_set import FactorSet
from factorbook.model.factor import Factor, Scope
from factorbook.model.names import plant_key
from factorbook.model.sector import Sector
from factorbook.model.series import Entry, Series, expanded, template_of
from factorbook.model.shares import Mix, Split

if TYPE_CHECKING:
    from factorbook.model.plant_series import PlantSeries

# The factors that the rules are to find in place of those of a series.
StandInFactors = Mapping["PlantSeries", list[Factor]]


class NoStandInError(Exception):
    """A rule has read a plant's series that the cache keys took for irrelevant."""


class SectorIndex:
    """The factors, mixes and splits that the sets in use have for one sector.

    Factors that are a `whole` can be chosen only `with_wholes`, and separate parts only without.
    """

    def __init__(
        self, sector: Sector, sets: Sequence[FactorSet], *, with_wholes: bool = False
    ) -> None:
        self._with_wholes = with_wholes
        self.sector = sector
        self.sets = sorted(sets, key=lambda factor_set: factor_set.id)
        # Its factors and parameters as the sets hold them, in the order of the files.
        self.entries: list[Entry] = []
        # A factor for each series and each other entry. It tells all but the years and figures.
        self.templates: list[Factor] = []
        # The series that can be chosen from, by their plants' keys.
        self.series_of_plant: dict[str, list[PlantSeries]] = {}
        self._stand_ins: StandInFactors | None = None
        # Whether any factor says what its boundary is.
        self.states_boundaries = False
        self._averages: dict[str, list[Factor | Series]] = defaultdict(list)
        self._parameters: dict[tuple[str, str | None], list[Factor]] = defaultdict(list)
        self.wholes: set[Factor] = set()
        self.mixes: list[Mix] = []
        self.splits: list[Split] = []
        # The abatement efficiencies for each pollutant.
        self.efficiencies: dict[str, list[Factor]] = defaultdict(list)
        # The pollutants that have a factor which can be chosen.
        self.pollutants: set[str] = set()
        # The pollutants that follow another through a fraction.
        self.followers: set[str] = set()
        # The pollutants that those follow.
        self.bases: set[str] = set()
        # The keys of the plants that any entry names.
        self.plants: set[str] = set()
        self._by_pollutant_and_plant: dict[tuple[str, str | None], list[Factor]] = defaultdict(list)
        self._codes: dict[str, set[str]] = {}

        for factor_set in self.sets:
            self._add_set(factor_set)

    def _add_set(self, factor_set: FactorSet) -> None:
        for entry in factor_set.entries:
            if isinstance(entry, (Factor, Series)):
                if template_of(entry).sector == self.sector.id:
                    self.entries.append(entry)
                    self._add_entry(entry, factor_set)
            elif entry.series.template.sector == self.sector.id:
                self.entries.append(entry)
                if entry is entry.series.figures[0]:
                    self._add_series(entry.series)
        for sector_id, mix in factor_set.mixes:
            if sector_id == self.sector.id:
                self.mixes.append(mix)
                self._add_plant(mix.scope)
        for sector_id, split in factor_set.splits:
            if sector_id == self.sector.id:
                self.splits.append(split)
                self._add_plant(split.scope)

    def _add_entry(self, entry: Factor | Series, factor_set: FactorSet) -> None:
        template = template_of(entry)
        self.templates.append(template)
        if template.unit.is_parameter:
            for parameter in expanded(entry):
                self._add_parameter(parameter)
            return

        if template.boundary:
            self.states_boundaries = True
        if template.average:
            if not template.listed_only and self._has_its_turn(template):
                self._averages[template.pollutant].append(entry)
                self.pollutants.add(template.pollutant)
            return

        for factor in expanded(entry):
            if factor.id in factor_set.wholes:
                self.wholes.add(factor)
            self._add_factor(factor)

    def _add_series(self, series: "PlantSeries") -> None:
        template = series.template
        self.templates.append(template)
        self._add_plant(template.scope)
        if template.boundary:
            self.states_boundaries = True
        if template.unit.is_fraction:
            self.followers.add(template.pollutant)
            self.bases.add(template.unit.per)
        if not self._has_its_turn(template):
            return
        self.series_of_plant.setdefault(plant_key(template.scope.plant or ""), []).append(series)
        if not template.unit.is_parameter:
            self.pollutants.add(template.pollutant)

    def _add_factor(self, factor: Factor) -> None:
        self._add_plant(factor.scope)
        if factor.unit.is_fraction:
            self.followers.add(factor.pollutant)
            self.bases.add(factor.unit.per)
        if factor.listed_only or not self._has_its_turn(factor):
            return
        if factor.unit.is_efficiency:
            self.efficiencies[factor.pollutant].append(factor)
            return
        plant = plant_key(factor.scope.plant) if factor.scope.plant else None
        self._by_pollutant_and_plant[factor.pollutant, plant].append(factor)
        self.pollutants.add(factor.pollutant)

    def _add_parameter(self, parameter: Factor) -> None:
        self._add_plant(parameter.scope)
        if not parameter.listed_only:
            plant = plant_key(parameter.scope.plant) if parameter.scope.plant else None
            self._parameters[parameter.pollutant, plant].append(parameter)

    def _has_its_turn(self, factor: Factor) -> bool:
        if self._with_wholes:
            return not factor.separate
        return factor not in self.wholes

    def _add_plant(self, scope: Scope) -> None:
        if scope.plant:
            self.plants.add(plant_key(scope.plant))

    @cached_property
    def factors(self) -> list[Factor]:
        """All the factors, with one for each year of a series."""
        return _expanded(entry for entry in self.entries if not _is_parameter(entry))

    @cached_property
    def parameters(self) -> list[Factor]:
        """All the values of parameters. They are not among the factors."""
        return _expanded(filter(_is_parameter, self.entries))

    @cached_property
    def outside_series(self) -> list[Factor]:
        """The factors and parameters that are in no plant's series."""
        return _expanded(entry for entry in self.entries if isinstance(entry, (Factor, Series)))

    def with_stand_ins(self, stand_ins: StandInFactors) -> "SectorIndex":
        """Give an index that has these factors in place of the plants' series."""
        index = copy(self)
        index._stand_ins = stand_ins
        return index

    def all_averages(self, pollutant: str) -> list[Factor]:
        """List a pollutant's averages, of all countries and years."""
        return _expanded(self._averages.get(pollutant, ()))

    def averages_for(self, pollutant: str, country: str | None, year: int | None) -> list[Factor]:
        """Find a country's averages. A series gives only the years that this one may need."""
        averages = []
        for entry in self._averages.get(pollutant, ()):
            template = template_of(entry)
            if not template.scope.has_country(country):
                continue
            if isinstance(entry, Series) and not (template.hold or template.interpolate):
                averages.append(entry.nearest(year))
            else:
                averages += expanded(entry)
        return averages

    def factors_for(self, pollutant: str, plant: str | None) -> list[Factor]:
        """Find a pollutant's factors for this plant and for no plant, apart from the averages."""
        return self._for_plant(self._by_pollutant_and_plant, pollutant, plant)

    def parameters_for(self, name: str, plant: str | None) -> list[Factor]:
        """Find a parameter's values for this plant and for no plant."""
        return self._for_plant(self._parameters, name, plant)

    def _for_plant(
        self, filed: Mapping[tuple[str, str | None], list[Factor]], name: str, plant: str | None
    ) -> list[Factor]:
        general = filed.get((name, None), [])
        if not plant:
            return general
        key = plant_key(plant)
        own = list(filed.get((name, key), []))
        for series in self.series_of_plant.get(key, ()):
            template = series.template
            is_of_its_kind = template.unit.is_parameter == (filed is self._parameters)
            if template.pollutant == name and is_of_its_kind:
                own += self._factors_of(series)
        return own + general

    def _factors_of(self, series: "PlantSeries") -> list[Factor]:
        if self._stand_ins is None:
            return series.factors()
        if series not in self._stand_ins:
            raise NoStandInError
        return self._stand_ins[series]

    def codes(self, name: str) -> set[str]:
        """Find the values that factors give to a qualifier of the kind `code`."""
        if name not in self._codes:
            values: set[str] = set()
            for factor in self.templates:
                if not factor.unit.is_parameter:
                    values.update(values_named(factor, name))
            self._codes[name] = values - {""}
        return self._codes[name]


def _expanded(entries: Iterable[Entry]) -> list[Factor]:
    factors = []
    for entry in entries:
        factors += expanded(entry)
    return factors


def _is_parameter(entry: Entry) -> bool:
    return template_of(entry).unit.is_parameter


def values_named(factor: Factor, qualifier: str) -> tuple[str, ...]:
    """Give the values that a factor names for a qualifier, whether as a condition or a code."""
    single = dict(factor.parts + factor.codes + factor.tags)
    if qualifier in single:
        return (single[qualifier],)
    for condition in factor.scope.where:
        if condition.name == qualifier:
            return condition.values
    return ()


def own_pollutants(sectors: Iterable[Sector]) -> list[str]:
    """List the pollutants that these sectors add to those that factorbook knows."""
    added: list[str] = []
    for sector in sectors:
        added += sector.pollutants
    return added
