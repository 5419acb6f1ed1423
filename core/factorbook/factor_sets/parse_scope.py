"""Reading the keys that factors, mixes and splits share: place, years, conditions, reference."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, Protocol

from factorbook.errors import InputError, unknown
from factorbook.factor_sets.schema import ScopeEntry
from factorbook.files.strict_toml import Problems, texts
from factorbook.model.factor import Reference, Scope
from factorbook.model.names import slug
from factorbook.model.periods import check_year
from factorbook.model.places import parse_country
from factorbook.model.qualifiers import Condition, Qualifier
from factorbook.model.sector import Sector
from factorbook.model.source import Pairs

Regions = Mapping[str, frozenset[str]]


class Vocabulary(Protocol):
    """The names that a set may use."""

    def sector(self, text: str) -> Sector:
        """Find the sector with this id, alias or NFR code."""

    def qualifier(self, sector: Sector, name: str) -> Qualifier:
        """Find a qualifier that the sector's sources may state."""


class Placement(NamedTuple):
    """What every kind of entry has: where it applies, and where it comes from."""

    sector: Sector
    scope: Scope
    # The parts that its `where` names. A part is no condition.
    parts: Pairs
    reference: Reference
    set_id: str
    layer: int
    # The file and the entry's number in it, for messages.
    origin: str
    among_sectors: bool = False


class ScopeReader:
    """Reads the scopes of one file's entries, and adds whatever is wrong to its `problems`."""

    def __init__(self, vocabulary: Vocabulary, regions: Regions, problems: Problems) -> None:
        self._vocabulary = vocabulary
        self._regions = regions
        self._problems = problems
        # A large table repeats a few conditions hundreds of times.
        self._condition = cache(self._read_condition)

    def read(self, entry: ScopeEntry, sector: Sector, place: str) -> tuple[Scope, Pairs]:
        """Give an entry's scope, and the parts that its `where` names."""
        countries: frozenset[str] = frozenset()
        excepted: frozenset[str] = frozenset()
        region = None
        with self._problems.at(place):
            countries = frozenset(map(parse_country, texts(entry.get("country"))))
            excepted = frozenset(map(parse_country, texts(entry.get("except_country"))))
            if "region" in entry:
                if countries:
                    raise InputError("it names both a country and a region. Keep one.")
                region, countries = _region(entry["region"], {**sector.regions, **self._regions})

        first_year = entry.get("year", entry.get("from_year"))
        last_year = entry.get("year", entry.get("to_year"))
        if first_year is not None or last_year is not None:
            with self._problems.at(place):
                _check_years(entry, first_year, last_year)

        where, parts = self._where(entry, sector, place)
        scope = Scope(
            countries=countries,
            region=region,
            except_countries=excepted,
            plant=entry.get("plant") or None,
            from_year=first_year,
            to_year=last_year,
            where=where,
        )
        return scope, parts

    def _where(
        self, entry: ScopeEntry, sector: Sector, place: str
    ) -> tuple[tuple[Condition, ...], Pairs]:
        conditions = []
        parts = []
        for name, written in entry.get("where", {}).items():
            try:
                condition, is_part = self._condition(sector.id, name, *texts(written))
            except InputError as error:
                self._problems.add(place, str(error))
                continue
            if is_part:
                parts.append((condition.name, condition.values[0]))
            else:
                conditions.append(condition)
        return tuple(sorted(conditions)), tuple(sorted(parts))

    def _read_condition(self, sector_id: str, name: str, *written: str) -> tuple[Condition, bool]:
        """Give one key of `where` as a condition, and tell whether it names a part."""
        qualifier = self._vocabulary.qualifier(self._vocabulary.sector(sector_id), name)
        values = tuple(sorted(set(map(qualifier.parse, written))))
        is_part = qualifier.kind == "part"
        if is_part and len(values) > 1:
            raise InputError(f"`{name}` selects one part. Write one entry for each.")
        return Condition(qualifier.name, values, qualifier.kind == "classification"), is_part


def read_reference(entry: ScopeEntry, problems: Problems, place: str) -> Reference:
    """Give an entry's reference. Every entry must have one."""
    if not entry.get("reference"):
        problems.add(
            place, "it has no `reference`. Say where the figure comes from, here or in [set]."
        )
    return Reference(entry.get("reference", ""), entry.get("table"), entry.get("citation"))


def _region(text: str, regions: Regions) -> tuple[str, frozenset[str]]:
    """Give a region's name and countries. The file's own regions come last, and win."""
    for name in reversed(list(regions)):
        if slug(name) == slug(text):
            return name, regions[name]
    raise unknown("region", text, regions, "" if regions else "Declare it under [regions].")


def _check_years(entry: ScopeEntry, first: int | None, last: int | None) -> None:
    if "year" in entry and ("from_year" in entry or "to_year" in entry):
        raise InputError("it has both `year` and `from_year` or `to_year`. Keep one form.")
    for year in (first, last):
        if year is not None:
            check_year(year)
    if first is not None and last is not None and first > last:
        raise InputError("`from_year` is after `to_year`. Swap them.")
