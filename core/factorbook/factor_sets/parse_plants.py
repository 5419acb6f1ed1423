"""Reading the many like entries of plants quickly.

The first is checked and built as any entry is. Of the others, only what can differ is checked
here. One that is in any way unusual is turned away, and takes the ordinary path to its message.
"""

import math
from collections.abc import Callable, Hashable
from functools import cache
from operator import itemgetter
from typing import Any

from attrs import evolve

from factorbook.errors import InputError
from factorbook.factor_sets.parse_factor import default_id
from factorbook.factor_sets.parse_scope import Placement
from factorbook.files.strict_toml import TomlTable
from factorbook.model.factor import Factor, Reference
from factorbook.model.periods import YEARS
from factorbook.model.plant_series import PlantFigure, PlantSeries
from factorbook.model.pollutants import whole_of
from factorbook.model.secrecy import Secrecy
from factorbook.model.sector import Sector
from factorbook.model.series import Series, template_of
from factorbook.model.units import tidy

_YEAR_KEYS = ("year", "from_year", "to_year")
_FIGURE_KEYS = ("value", "low", "high")
_TEXT_KEYS = ("reference", "table", "citation", "note", "covers", "id")
_LARGEST = 1e300


class PlantEntries:
    """Gathers the entries of one kind into series. `origin_of` names the entry with a number."""

    def __init__(
        self, origin_of: Callable[[int], str], secrecy: Secrecy, header: TomlTable
    ) -> None:
        self._origin_of = origin_of
        self._is_secret = cache(secrecy.covers_plant)
        self._plant_of_set = header.get("plant")
        self._readers: dict[Hashable, _SeriesReader] = {}

    def like_earlier(self, table: TomlTable, number: int) -> PlantFigure | None:
        """Read an entry, if it is faultless and is like an earlier one."""
        plant = table.get("plant", self._plant_of_set)
        if type(plant) is not str:
            return None
        reader = self._readers.get((_likeness(table), self._is_secret(plant)))
        if reader is None:
            return None
        series = reader.series.get(plant)
        if series:
            return reader.read(series, table, number)
        if not _is_plain(plant):
            return None

        series = PlantSeries(reader.template_for(plant), self._origin_of)
        figure = reader.read(series, table, number)
        if figure:
            reader.series[plant] = series
        return figure

    def begin(
        self, entry: Factor | Series, table: TomlTable, number: int, sector: Sector
    ) -> list[PlantFigure]:
        """Begin a series with an entry that has been built. One that fits none gives no figure."""
        template = template_of(entry)
        is_set_apart = template.listed_only or template.unit.is_efficiency
        if not template.scope.plant or is_set_apart:
            return []
        if isinstance(entry, Series):
            return self._of_values(entry, number)

        series = PlantSeries(entry, self._origin_of)
        reader = _SeriesReader(series, table, sector)
        if reader.has_plain_texts(table):
            self._readers[_likeness(table), self._is_secret(template.scope.plant)] = reader
        return [series.add(entry, number)]

    def _of_values(self, entry: Series, number: int) -> list[PlantFigure]:
        """The last year of an open-ended series has a note of its own, and so stands apart."""
        *earlier, (last_year, _) = sorted(entry.values.items())
        last = entry.nearest(last_year)
        last_series = PlantSeries(last, self._origin_of)
        series = last_series
        if last.note != entry.template.note:
            series = PlantSeries(evolve(last, note=entry.template.note), self._origin_of)

        like = series.template
        shared = (like.low, like.high, like.reference, like.note, like.covers)
        figures = []
        for year, value in earlier:
            figures.append(PlantFigure(series, number, year, year, value, *shared))
        series.figures += figures
        return [*figures, last_series.add(last, number)]


def _likeness(table: TomlTable) -> Hashable:
    """Give a key that is equal for entries with the same keys, and the same shared values."""
    keys = tuple(table)
    shared = _shared_values(keys)(table)
    try:
        hash(shared)
    except TypeError:
        return keys, repr(shared)
    return keys, shared


@cache
def _shared_values(keys: tuple[str, ...]) -> Callable[[TomlTable], Any]:
    shared = [key for key in keys if key not in ("plant", *_YEAR_KEYS, *_FIGURE_KEYS, *_TEXT_KEYS)]
    if not shared:
        return lambda _: None
    return itemgetter(*shared)


class _SeriesReader:
    """Reads the entries, of any plant, that have the same keys and shared values as the `first`."""

    def __init__(self, series: PlantSeries, first: TomlTable, sector: Sector) -> None:
        self.like = series.template
        self._sector = sector
        # By the names of their plants.
        self.series = {series.template.scope.plant: series}
        self._shared_words = (self.like.reference, self.like.note, self.like.covers)
        self._text_keys = [key for key in _TEXT_KEYS if key in first]

        # The size of the entries' unit in the parameter's own, and the bounds of a figure.
        self._scale: float | None = None
        self._least = 0.0
        self._most = math.inf
        unit = self.like.unit
        if unit.is_parameter:
            parameter = sector.parameters[self.like.pollutant]
            self._scale = parameter.scale_of(first.get("unit", ""))
            self._least, self._most = parameter.least, parameter.most
        elif unit.is_fraction and whole_of(self.like.pollutant):
            self._most = 1 / unit.scale

    def template_for(self, plant: str) -> Factor:
        """Give the first factor as it would be for another plant."""
        like = self.like
        scope = like.scope._replace(plant=plant)
        placement = Placement(self._sector, scope, like.parts, like.reference, like.set_id, 0, "")
        name = default_id(like.pollutant, like.unit, placement, like.codes)
        return evolve(like, id=f"{like.set_id}:{name}", scope=scope)

    def has_plain_texts(self, table: TomlTable) -> bool:
        """Tell whether the texts of an entry's own need no tidying."""
        return all(_is_plain(table[key]) for key in self._text_keys)

    def read(self, series: PlantSeries, table: TomlTable, number: int) -> PlantFigure | None:
        """Add an entry to a series, unless it has a fault."""
        like = self.like
        value, low, high = like.value, like.low, like.high
        try:
            from_year, to_year = self._years(table)
            if "value" in table:
                value = self._figure(table["value"])
            if low is not None or high is not None:
                low, high = self._range(table, value)
        except InputError:
            return None

        figure = PlantFigure(
            series, number, from_year, to_year, value, low, high, *self._shared_words
        )
        for key in self._text_keys:
            text = table[key]
            if not _is_plain(text):
                return None
            if key == "reference":
                figure.reference = Reference(text)
            elif key == "table":
                figure.reference = figure.reference._replace(table=text)
            elif key == "citation":
                figure.reference = figure.reference._replace(citation=text)
            elif key == "id":
                figure.own_id = f"{self.like.set_id}:{text}"
            else:
                setattr(figure, key, text)
        series.figures.append(figure)
        return figure

    def _years(self, table: TomlTable) -> tuple[int | None, int | None]:
        if "year" in table:
            year = _year(table["year"])
            return year, year
        first, last = self.like.scope.from_year, self.like.scope.to_year
        if "from_year" in table:
            first = _year(table["from_year"])
        if "to_year" in table:
            last = _year(table["to_year"])
        if first and last and first > last:
            raise InputError
        return first, last

    def _figure(self, written: Any) -> float:
        if type(written) not in (float, int) or not 0 <= written <= _LARGEST:
            raise InputError
        figure = float(written) if self._scale is None else tidy(written * self._scale)
        if not self._least <= figure <= self._most:
            raise InputError
        return figure

    def _range(self, table: TomlTable, value: float | None) -> tuple[float | None, float | None]:
        low = self._figure(table["low"]) if "low" in table else self.like.low
        high = self._figure(table["high"]) if "high" in table else self.like.high
        if value is not None and not (low or 0) <= value <= (value if high is None else high):
            raise InputError
        return low, high


def _is_plain(text: object) -> bool:
    return type(text) is str and text != "" and text == text.strip()


def _year(written: object) -> int:
    if type(written) is not int or written not in YEARS:
        raise InputError
    return written
