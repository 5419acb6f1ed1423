"""Grouping rows into cases. All the rows of a case get the same answers, so it is resolved once."""

from collections.abc import Hashable, Iterable, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl
from attrs import evolve

from factorbook.activity.columns import IS_ABSENT, TEXT
from factorbook.activity.frames import Distinct, distinct
from factorbook.activity.other_products import OWN_PLANT, other_products_of, with_other_products
from factorbook.activity.packing import unpack_qualifiers, unpack_words
from factorbook.activity.recovery import without_recovery
from factorbook.model.parameters import Given
from factorbook.model.sector import Sector
from factorbook.model.source import Pairs, Source
from factorbook.resolution.questions import Lone, OtherProduct, Question
from factorbook.resolution.resolver import Resolver


class Case(NamedTuple):
    """Rows that agree in all that can matter to their answers. The fields are their columns."""

    sector: str
    country: str
    # The plant's key, if some set names it. All other plants get the same answers.
    named_plant: str | None
    year: int
    # Activity has a product, and a report has a pollutant. The other of the two is "".
    product: str
    reported_pollutant: str
    # Only recovery has this: the tonnes of CO2 in one tonne of its product.
    recovers: float | None
    basis: str | None
    boundary: str | None
    qualifiers: Pairs
    other_products: tuple[OtherProduct, ...]
    lone_product: Lone | None
    converted_from: str | None
    # The parameters that its rows give. varying_values.py fills in their values.
    given: tuple[Given, ...]
    # These six are the columns that activity/reported.py adds, and describes.
    replaced: frozenset[str]
    replaced_sides: frozenset[tuple[str, str]]
    gives: frozenset[str]
    reported: frozenset[str]
    stands_alone: bool
    has_complement: bool
    key: str | None
    note: str | None
    assumed: bool
    estimates: int
    estimated: bool
    provisional: bool
    confidential: bool
    # These three are described in activity/coverage.py and activity/columns.py.
    is_absent: bool
    makes_no_total: bool
    months_lacking: int | None
    # These two are no columns: how many rows it has, and the unit of their amounts.
    rows: int
    unit: str
    # Nor is this: the pollutants whose gross emission is not known, for a case of recovery.
    lacks_gross: frozenset[str] = frozenset()
    # Nor this: its rows have other values of the `given` parameters than its first row's.
    values_vary: bool = False

    @property
    def is_reported(self) -> bool:
        """Whether its amounts are reported emissions, and not activity."""
        return bool(self.reported_pollutant)

    @property
    def is_recovery(self) -> bool:
        """Whether its amounts are of recovered CO2, or of a product that binds it."""
        return self.recovers is not None

    @property
    def source(self) -> Source:
        """The source to ask about."""
        return Source(self.sector, self.country, self.named_plant, self.qualifiers)

    @property
    def without_plant_and_year(self) -> Hashable:
        """A key that is equal for cases which differ only in plant, year and parameters."""
        key: Hashable = _without_plant_and_year(self)
        if self.other_products:
            return key, _for_plant(self.other_products, OWN_PLANT)
        return key

    @property
    def given_key(self) -> Hashable:
        """A key that is equal for cases whose parameters give one answer."""
        if self.values_vary:
            return tuple((each.name, each.level) for each in self.given)
        return self.given

    def question(self, pollutant: str, resolver: Resolver) -> Question:
        """Make the question for its product, with its parameters."""
        question = resolver.question(self.source, pollutant, self.year, self.product)
        return question._replace(given=self.given, values_vary=self.values_vary)

    def as_activity(self, product: str) -> "Case":
        """Turn a reported case into the activity that its source would be estimated from."""
        return self._replace(product=product, reported_pollutant="", gives=frozenset())


_PLANT_AND_YEAR = ("named_plant", "year")
_PLANT, _YEAR, _ROWS = map(Case._fields.index, (*_PLANT_AND_YEAR, "rows"))
_NO_COLUMNS = ("rows", "unit", "lacks_gross", "values_vary")
_COLUMNS = [name for name in Case._fields if name not in _NO_COLUMNS]
_OF_ITS_KIND = [
    name for name in _COLUMNS if name not in (*_PLANT_AND_YEAR, "given", "other_products")
]
_without_plant_and_year = itemgetter(*map(Case._fields.index, [*_OF_ITS_KIND, "lacks_gross"]))


def into_cases(
    rows: pl.DataFrame, stated: pl.DataFrame, resolver: Resolver
) -> tuple[pl.DataFrame, list[Case]]:
    """Give the rows with a `case` column, and the cases that it numbers.

    `stated` is the activity as it was read.
    """
    sectors = {name: resolver.store.sector(name) for name in rows["sector"].unique()}
    independent = [sector.id for sector in sectors.values() if sector.independent_products]
    rows = rows.with_columns(named_plant=named_plant(sectors, resolver), is_absent=IS_ABSENT)
    rows = with_other_products(rows, without_recovery(stated), independent)

    found = distinct(rows, _COLUMNS)
    return rows.with_columns(case=found.numbers), _cases(found, sectors)


def _cases(found: Distinct, sectors: Mapping[str, Sector]) -> list[Case]:
    """Unpack each kind of case once, and give it each of its plants and years."""
    kinds = distinct(found.values, [name for name in _COLUMNS if name not in _PLANT_AND_YEAR])
    first_cases = []
    for columns in found.values[kinds.first_rows].iter_rows(named=True):
        first_cases.append(_case(columns, sectors[columns["sector"]]))

    own_columns = found.values.select(*_PLANT_AND_YEAR, rows=found.counts, kind=kinds.numbers)
    cases = []
    for plant, year, rows, kind in own_columns.iter_rows():
        # This is `_replace`, at a third of its cost.
        fields = list(first_cases[kind])
        fields[_PLANT], fields[_YEAR], fields[_ROWS] = plant, year, rows
        case = Case._make(fields)
        if case.other_products:
            case = case._replace(other_products=_for_plant(case.other_products, plant))
        cases.append(case)
    return cases


def _for_plant(others: tuple[OtherProduct, ...], plant: str | None) -> tuple[OtherProduct, ...]:
    """Put another name into those rows that are of the case's own plant."""
    renamed = []
    for other in others:
        if other.source.plant:
            other = other._replace(source=evolve(other.source, plant=plant))
        renamed.append(other)
    return tuple(renamed)


def named_plant(sector_ids: Iterable[str], resolver: Resolver) -> pl.Expr:
    """Give a row's plant, if some set names it."""
    tests = []
    for sector_id in sector_ids:
        plants = pl.Series(sorted(resolver.named_plants(sector_id)), dtype=TEXT)
        if len(plants):
            is_named = pl.col("plant_key").is_in(plants.implode())
            tests.append((pl.col("sector") == sector_id) & is_named)
    if not tests:
        return pl.lit(None, TEXT)
    return pl.when(pl.any_horizontal(tests)).then("plant_key")


def _case(columns: Mapping[str, Any], sector: Sector) -> Case:
    other_products = other_products_of(
        columns["other_products"], sector.id, columns["country"], columns["qualifiers"]
    )
    unpacked = {
        "product": columns["product"] or "",
        "reported_pollutant": columns["reported_pollutant"] or "",
        "qualifiers": unpack_qualifiers(columns["qualifiers"]),
        "other_products": other_products,
        "given": (),
        "lone_product": Lone(columns["lone_product"]) if columns["lone_product"] else None,
        "replaced": unpack_words(columns["replaced"]),
        "replaced_sides": frozenset(unpack_qualifiers(columns["replaced_sides"])),
        "gives": unpack_words(columns["gives"]),
        "reported": unpack_words(columns["reported"]),
    }
    unit = sector.units.get(columns["product"], "t")
    return Case(**{**columns, **unpacked}, rows=0, unit=unit)
