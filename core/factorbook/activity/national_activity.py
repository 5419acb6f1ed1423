"""One sector's activity in one country and year, as far as reports are matched against it."""

from collections import defaultdict
from typing import Any, Generic, NamedTuple, TypeVar

import polars as pl

from factorbook.activity.columns import HAS_AMOUNT, IS_ABSENT, IS_NATIONAL, NATION_YEAR

T = TypeVar("T")

# One reported row, by the columns of the frame.
ReportedRow = dict[str, Any]


class NationYear(NamedTuple):
    """One sector in one country and year."""

    sector: str
    country: str
    year: int


class ActivityGroup(NamedTuple):
    """The activity rows of one source in one year."""

    plant_key: str | None
    qualifiers: str
    # The products that it has amounts of, and those that it says it does not make.
    products: list[str]
    not_made: list[str]


class ByPlant(Generic[T]):
    """Rows of one nation, filed under their plants. National rows are filed under None."""

    def __init__(self) -> None:
        self._rows: dict[str | None, list[T]] = {}

    def add(self, plant_key: str | None, row: T) -> None:
        """File a row."""
        self._rows.setdefault(plant_key, []).append(row)

    def national(self) -> list[T]:
        """List the rows that name no plant."""
        return self._rows.get(None, [])

    def all(self) -> list[T]:
        """List every row, plant by plant."""
        rows = []
        for of_plant in self._rows.values():
            rows += of_plant
        return rows

    def within(self, plant_key: str | None) -> list[T]:
        """List a plant's rows. With no plant, list the whole nation's."""
        if plant_key is None:
            return self.all()
        return self._rows.get(plant_key, [])

    def around(self, plant_key: str | None) -> list[T]:
        """List the rows within a plant or the nation, and the national rows that hold the plant."""
        if plant_key is None:
            return self.all()
        return self.within(plant_key) + self.national()


class NationsActivity(NamedTuple):
    """One nation's activity: the rows that it has, and those that it lacks."""

    present: ByPlant[ActivityGroup]
    absent: ByPlant[ActivityGroup]
    # Its production is stated as a whole.
    has_national_figure: bool


def activity_by_nation(
    rows: pl.DataFrame, stated: pl.DataFrame, reports: pl.DataFrame
) -> dict[NationYear, NationsActivity]:
    """Group the activity of each nation that has reports."""
    rows = rows.join(reports, on=NATION_YEAR, how="semi")
    present = _groups(rows.filter(~IS_ABSENT))
    absent = _groups(rows.filter(IS_ABSENT))
    stated_as_whole = _nations(stated.filter(IS_NATIONAL, HAS_AMOUNT))

    activity = {}
    for nation in _nations(reports):
        activity[nation] = NationsActivity(
            present[nation], absent[nation], has_national_figure=nation in stated_as_whole
        )
    return activity


def _groups(rows: pl.DataFrame) -> defaultdict[NationYear, ByPlant[ActivityGroup]]:
    summaries = rows.group_by(*NATION_YEAR, "plant_key", "qualifiers").agg(
        products=pl.col("product").filter(HAS_AMOUNT).unique(),
        not_made=pl.col("product").filter(pl.col("key") == "NO").unique(),
    )
    groups: defaultdict[NationYear, ByPlant[ActivityGroup]] = defaultdict(ByPlant)
    summaries = summaries.select(*NATION_YEAR, *ActivityGroup._fields)
    for sector, country, year, *fields in summaries.iter_rows():
        group = ActivityGroup(*fields)
        groups[NationYear(sector, country, year)].add(group.plant_key, group)
    return groups


def _nations(rows: pl.DataFrame) -> set[NationYear]:
    return set(map(NationYear._make, rows.select(NATION_YEAR).unique().iter_rows()))
