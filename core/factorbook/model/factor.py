"""A factor, where it applies, and where it comes from."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from attrs import frozen

from factorbook.model.arguments import check_texts, of_class
from factorbook.model.names import plant_key
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.qualifiers import Condition
from factorbook.model.source import Source
from factorbook.model.units import FactorUnit, parse_factor_unit

Level = Literal["plant", "country", "literature"]
Boundary = Literal["process", "fuel", "process and fuel"]

# What a factor covers unless it says otherwise.
PROCESS_AND_FUEL = "process and fuel"
LEVELS: tuple[Level, ...] = ("plant", "country", "literature")
LEVEL_RANK = {"plant": 2, "country": 1, "literature": 0}

# The ends of a scope that names no first or no last year.
_EARLIEST = 0
_LATEST = 9999


class Reference(NamedTuple):
    """A publication or record: its short name, the place in it, and the full citation."""

    name: str
    table: str | None = None
    citation: str | None = None

    def __str__(self) -> str:
        if self.table:
            return f"{self.name}, {self.table}"
        return self.name


class Scope(NamedTuple):
    """The sources and years that a factor, mix or split is for. An empty field sets no limit."""

    countries: frozenset[str] = frozenset()
    region: str | None = None
    except_countries: frozenset[str] = frozenset()
    plant: str | None = None
    from_year: int | None = None
    to_year: int | None = None
    where: tuple[Condition, ...] = ()

    @property
    def place_rank(self) -> int:
        """How narrow the place is: 2 for named countries, 1 for a region and 0 for the world."""
        if self.region:
            return 1
        if self.countries:
            return 2
        return 0

    @property
    def place(self) -> str:
        """The region, or else the countries, as in "AUT+DEU". It is empty for the world."""
        return self.region or "+".join(sorted(self.countries))

    @property
    def is_dated(self) -> bool:
        """Whether the scope names a first year or a last year."""
        return self.from_year is not None or self.to_year is not None

    @property
    def first_year(self) -> int:
        """The first year of the scope, or 0 if it names none."""
        return self.from_year or _EARLIEST

    @property
    def last_year(self) -> int:
        """The last year of the scope, or 9999 if it names none."""
        return self.to_year or _LATEST

    @property
    def span(self) -> tuple[int, int]:
        """The first year and the last year."""
        return self.from_year or _EARLIEST, self.to_year or _LATEST

    @property
    def years(self) -> str:
        """The years in words, such as "2015-2019" or "from 2015". It is empty for all years."""
        if self.from_year == self.to_year:
            return str(self.from_year or "")
        if self.from_year and self.to_year:
            return f"{self.from_year}-{self.to_year}"
        if self.from_year:
            return f"from {self.from_year}"
        return f"to {self.to_year}"

    def has_year(self, year: int) -> bool:
        """Whether the scope is for this year."""
        return (self.from_year or _EARLIEST) <= year <= (self.to_year or _LATEST)

    def has_country(self, country: str | None) -> bool:
        """Whether the scope is for this country, which is an alpha-3 code."""
        if country in self.except_countries:
            return False
        return not self.countries or country in self.countries

    def has_plant(self, plant: str | None) -> bool:
        """Whether the scope is for this plant. A scope that names no plant is for every plant."""
        if not self.plant:
            return True
        return plant_key(self.plant) == plant_key(plant or "")

    def implies(self, other: "Scope") -> bool:
        """Whether this scope asks at least as much of a source as the other does.

        Only the conditions count, and whether a plant is named. Places and years do not.
        """
        if other.plant and not self.plant:
            return False
        for required in other.where:
            if not any(condition.implies(required) for condition in self.where):
                return False
        return True


@frozen(eq=False, repr=False)
class Factor:
    """An emission factor: the mass of a pollutant per amount of a product.

    It may also be a fraction of another pollutant, the share that abatement removes, or the value
    of the parameter that `pollutant` then names. Most fields are the keys of a `[[factor]]` table.
    A factor with no figure has a notation key in `key`.
    """

    id: str
    set_id: str
    sector: str
    pollutant: str
    level: Level
    value: float | None
    unit: FactorUnit
    reference: Reference
    scope: Scope
    key: str | None = None
    low: float | None = None
    high: float | None = None
    basis: str | None = None
    boundary: Boundary | None = None
    covers: str | None = None
    note: str | None = None
    confidential: bool = False
    upper_bound: bool = False
    # The parts of an emission that it is for. These three hold qualifiers as (name, value).
    parts: tuple[tuple[str, str], ...] = ()
    # Codes that select it, whatever the conditions of its scope.
    codes: tuple[tuple[str, str], ...] = ()
    # Qualifiers that must match if the source states them.
    tags: tuple[tuple[str, str], ...] = ()
    derived: Mapping[str, Any] | None = None
    unabated: bool = False
    placeholder: bool = False
    stands_for_total: bool = False
    separate: bool = False
    interpolate: bool = False
    hold: bool = False
    listed_only: bool = False
    # Within one level, a factor of a higher layer outranks one of a lower layer.
    layer: int = 0
    # Where it is written, for messages.
    origin: str = ""
    # An interpolated factor is made from two. This is the origin of the later one.
    neighbour: str | None = None
    average: bool = False
    beyond_category: bool = False
    # The id of the entry with `values` that it is one year of.
    series: str | None = None
    # Of a copy of a built-in factor: that factor's id, and its set if the copy has taken its place.
    replaces: str | None = None
    in_place_of: str | None = None
    # That factor itself, if the copy has another figure.
    changed_from: "Factor | None" = None
    # Its set has other sectors too, whose factors can have the same id.
    among_sectors: bool = False

    @classmethod
    def for_source(
        cls,
        source: Source,
        pollutant: str,
        value: float,
        unit: str,
        *,
        reference: str,
        from_year: int | None = None,
        to_year: int | None = None,
        confidential: bool = False,
    ) -> "Factor":
        """Make a factor of your own, to pass among the `factors` of a registry.

        Its level is that of the source: plant, country, or else literature.
        """
        of_class("source", source, Source, "a Source")
        check_texts(pollutant=pollutant, unit=unit, reference=reference)
        parsed_unit, basis = parse_factor_unit(unit)
        level: Level = "country" if source.country else "literature"
        scope = Scope(
            countries=frozenset(filter(None, [source.country])),
            plant=source.plant,
            from_year=from_year,
            to_year=to_year,
            where=tuple(Condition(name, (stated,)) for name, stated in source.qualifiers),
        )
        return cls(
            id=f"{pollutant} for {source}",
            set_id="",
            sector=source.sector,
            pollutant=pollutant,
            level="plant" if source.plant else level,
            value=value,
            unit=parsed_unit,
            reference=Reference(reference),
            scope=scope,
            basis=basis or None,
            confidential=confidential,
        )

    @property
    def home_set(self) -> str:
        """The set within which it is interpolated and split."""
        return self.in_place_of or self.set_id

    @property
    def full_id(self) -> str:
        """A name that no factor of another sector has. A copy goes by its original's."""
        if self.in_place_of and self.replaces:
            return self.replaces
        return f"{self.id} of {self.sector}" if self.among_sectors else self.id

    @property
    def conditions(self) -> dict[str, str]:
        """Every qualifier that the factor names, with its values."""
        where = {condition.name: "|".join(condition.values) for condition in self.scope.where}
        return where | dict(self.parts + self.codes + self.tags)

    def to_dict(self) -> dict[str, Any]:
        """Give the factor as plain values, ready for JSON."""
        scope = self.scope
        countries = None
        if not scope.region:
            countries = scope.place or None

        return {
            "factor_id": self.id,
            "set": self.set_id,
            "sector": self.sector,
            "pollutant": self.pollutant,
            "level": self.level,
            "value": self.value,
            "unit": str(self.unit),
            "per": None if self.unit.is_efficiency or self.unit.is_parameter else self.unit.per,
            "low": self.low,
            "high": self.high,
            "key": self.key,
            "upper_bound": self.upper_bound,
            "basis": self.basis,
            "boundary": self.boundary,
            "covers": self.covers,
            "country": countries,
            "region": scope.region,
            "plant": scope.plant,
            "from_year": scope.from_year,
            "to_year": scope.to_year,
            "where": self.conditions,
            "reference": str(self.reference),
            "citation": self.reference.citation,
            "note": self.note,
            "derived": self.derived,
            "placeholder": self.placeholder,
            "listed_only": self.listed_only,
            "confidential": self.confidential,
            "average": self.average,
            "series": self.series,
            "parameter": self.unit.is_parameter,
        }

    def __repr__(self) -> str:
        shown = self.key or f"{self.value} {self.unit}"
        if self.confidential:
            shown = CONFIDENTIAL
        return f"<Factor {self.id}: {shown}>"
