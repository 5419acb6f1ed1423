"""Reading a plant's many like entries quickly.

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
from factorbook.files.strict_toml import TomlTable
from factorbook.model.factor import Factor, Reference
from factorbook.model.periods import YEARS
from factorbook.model.plant_series import PlantFigure, PlantSeries
from factorbook.model.pollutants import whole_of
from factorbook.model.sector import Sector
from factorbook.model.series import Series, template_of
from factorbook.model.units import tidy

_YEAR_KEYS = ("year", "from_year", "to_year")
_FIGURE_KEYS = ("value", "low", "high")
_TEXT_KEYS = ("reference", "table", "citation", "note", "covers", "id")
_LARGEST = 1e300


class PlantEntries:
    """Gathers the entries of one kind into series. `origin_of` names the entry with a number."""

    def __init__(self, origin_of: Callable[[int], str]) -> None:
        self._origin_of = origin_of
        self._readers: dict[Hashable, _SeriesReader] = {}

    def like_earlier(self, table: TomlTable, number: int) -> PlantFigure | None:
        """Read an entry, if it is faultless and belongs to the series of an earlier one."""
        reader = self._readers.get(_likeness(table))
        if reader is None:
            return None
        return reader.read(table, number)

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
            self._readers[_likeness(table)] = reader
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
    shared = [key for key in keys if key not in (*_YEAR_KEYS, *_FIGURE_KEYS, *_TEXT_KEYS)]
    if not shared:
        return lambda _: None
    return itemgetter(*shared)


class _SeriesReader:
    """Reads the further entries of one series. Each has the same keys as the `first`."""

    def __init__(self, series: PlantSeries, first: TomlTable, sector: Sector) -> None:
        self._series = series
        self._like = series.template
        self._figure_keys = [key for key in _FIGURE_KEYS if key in first]
        self._text_keys = [key for key in _TEXT_KEYS if key in first]

        # The size of the entries' unit in the parameter's own, and the bounds of a figure.
        self._scale: float | None = None
        self._least = 0.0
        self._most = math.inf
        unit = self._like.unit
        if unit.is_parameter:
            parameter = sector.parameters[self._like.pollutant]
            self._scale = parameter.scale_of(first.get("unit", ""))
            self._least, self._most = parameter.least, parameter.most
        elif unit.is_fraction and whole_of(self._like.pollutant):
            self._most = 1 / unit.scale

    def has_plain_texts(self, table: TomlTable) -> bool:
        """Tell whether each text of an entry's own is there, with no spaces around it."""
        for key in self._text_keys:
            text = table[key]
            if type(text) is not str or not text or text != text.strip():
                return False
        return True

    def read(self, table: TomlTable, number: int) -> PlantFigure | None:
        """Add an entry to the series, unless it has a fault."""
        like = self._like
        try:
            from_year, to_year = self._years(table)
            value, low, high = self._figures(table)
        except InputError:
            return None
        if not self.has_plain_texts(table):
            return None

        reference = like.reference
        if self._text_keys:
            name, place, citation = reference
            get = table.get
            reference = Reference(
                get("reference", name), get("table", place), get("citation", citation)
            )
        note = table.get("note", like.note)
        covers = table.get("covers", like.covers)
        figure = PlantFigure(
            self._series, number, from_year, to_year, value, low, high, reference, note, covers
        )
        if "id" in table:
            figure.own_id = f"{like.set_id}:{table['id']}"
        self._series.figures.append(figure)
        return figure

    def _years(self, table: TomlTable) -> tuple[int | None, int | None]:
        if "year" in table:
            year = _year(table["year"])
            return year, year
        first, last = self._like.scope.from_year, self._like.scope.to_year
        if "from_year" in table:
            first = _year(table["from_year"])
        if "to_year" in table:
            last = _year(table["to_year"])
        if first and last and first > last:
            raise InputError
        return first, last

    def _figures(self, table: TomlTable) -> tuple[float | None, float | None, float | None]:
        like = self._like
        figures = {"value": like.value, "low": like.low, "high": like.high}
        for key in self._figure_keys:
            figure = table[key]
            if type(figure) not in (float, int) or not 0 <= figure <= _LARGEST:
                raise InputError
            figure = float(figure) if self._scale is None else tidy(figure * self._scale)
            if not self._least <= figure <= self._most:
                raise InputError
            figures[key] = figure

        value, low, high = figures.values()
        if value is not None and not (low or 0) <= value <= (value if high is None else high):
            raise InputError
        return value, low, high


def _year(written: object) -> int:
    if type(written) is not int or written not in YEARS:
        raise InputError
    return written
