"""From a measurements table to each plant's yearly load of each pollutant."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import place_of
from factorbook.authoring.derive.outlets import (
    MEASURED_VOLUME,
    REFERENCE_VOLUME,
    Outlet,
    production_of,
    read_outlet,
)
from factorbook.authoring.grouping import grouped
from factorbook.confidentiality.firms import companies_in, firms_of, name_of_plant
from factorbook.errors import InputError, listing

_MOST_PROBLEMS = 20
# Rows that agree in these columns are the outlets of one plant, and add up to one load.
_COLUMNS_OF_ONE_LOAD = (
    "sector",
    "country",
    "year",
    "qualifiers",
    "product",
    "pollutant",
    "basis",
    "plant_key",
)


class Load(NamedTuple):
    """What one plant emitted of one pollutant in one year, and what it produced."""

    sector: str
    country: str
    year: int
    # As `activity.packing` packs them.
    qualifiers: str
    product: str | None
    pollutant: str
    basis: str | None
    plant_key: str
    plant: str
    # Its company if it has one, and else the plant itself.
    contributor: str
    # In the product's base unit.
    production: float | None
    # It is None for a plant that has no value.
    tonnes: float | None
    confidential: bool

    @property
    def rate(self) -> float:
        """The plant's own factor, in tonnes per base unit of its product."""
        return (self.tonnes or 0.0) / (self.production or 1.0)


def total_tonnes(loads: Iterable[Load]) -> float:
    """Add up the loads."""
    return math.fsum(load.tonnes or 0.0 for load in loads)


def total_production(loads: Iterable[Load]) -> float:
    """Add up the production behind the loads."""
    return math.fsum(load.production or 0.0 for load in loads)


def plant_loads(
    frames: list[pl.DataFrame], reference_oxygen: float
) -> tuple[list[Load], list[str]]:
    """Give the plants' loads, and remarks on what was assumed."""
    problems: list[str] = []
    outlets = _read_outlets(frames, reference_oxygen, problems)
    by_load = grouped(outlets, _load_key)
    # The order of the rows must not matter. A key can hold None, which sorts only as text.
    plants = [by_load[key] for key in sorted(by_load, key=repr)]

    for plant_outlets in plants:
        problem = _contradiction(plant_outlets)
        if problem:
            problems.append(problem)
    if problems:
        raise InputError(*problems[:_MOST_PROBLEMS])

    firms = firms_of(companies_in(*frames))
    loads = [_added_up(plant_outlets, firms) for plant_outlets in plants]
    return loads, _remarks_on_volumes(outlets, reference_oxygen) + _remarks(plants)


def _read_outlets(
    frames: list[pl.DataFrame], reference_oxygen: float, problems: list[str]
) -> list[Outlet]:
    outlets = []
    for frame in frames:
        for row in frame.iter_rows(named=True):
            try:
                outlets.append(read_outlet(row, reference_oxygen))
            except InputError as error:
                problems.append(f"{place_of(row)}: {error}")
    return outlets


def _load_key(outlet: Outlet) -> Hashable:
    return tuple(outlet.row[column] for column in _COLUMNS_OF_ONE_LOAD)


def _contradiction(outlets: list[Outlet]) -> str | None:
    """Say why these rows cannot be the outlets of one plant, if they cannot."""
    productions = {production_of(outlet.row) for outlet in outlets}
    if len(productions) > 1:
        return (
            f"{place_of(outlets[1].row)}: {place_of(outlets[0].row)} "
            "gives this plant another production. List each line as a plant."
        )

    distinct = {(outlet.row.get("outlet"), outlet.tonnes) for outlet in outlets}
    if len(distinct) < len(outlets):
        return (
            f"{place_of(outlets[-1].row)}: it repeats a row of this plant. "
            "Remove it, or name each in a column `outlet`."
        )
    return None


def _added_up(outlets: list[Outlet], firms: Mapping[str, str]) -> Load:
    row = outlets[0].row
    name = name_of_plant(row["plant_key"], row["country"])
    return Load(
        sector=row["sector"],
        country=row["country"],
        year=row["year"],
        qualifiers=row["qualifiers"],
        product=row["product"],
        pollutant=row["pollutant"],
        basis=row["basis"],
        plant_key=row["plant_key"],
        plant=row["plant"],
        contributor=firms.get(name, name),
        production=production_of(row),
        tonnes=_tonnes_of_all(outlets),
        confidential=any(outlet.row["confidential"] for outlet in outlets),
    )


def _tonnes_of_all(outlets: list[Outlet]) -> float | None:
    """Add up a plant's outlets. If one of them has no value, the plant has none."""
    measured = [outlet.tonnes for outlet in outlets if outlet.tonnes is not None]
    if len(measured) < len(outlets):
        return None
    return sum(sorted(measured))


def _remarks_on_volumes(outlets: list[Outlet], reference_oxygen: float) -> list[str]:
    """Say what the gas volumes are taken to be, since no figure shows that."""
    columns = {outlet.volume_column for outlet in outlets}
    remarks = []
    if REFERENCE_VOLUME in columns:
        remarks.append(
            f"{REFERENCE_VOLUME} is taken at the reference oxygen, {reference_oxygen:g} %. "
            f"A volume at the measured oxygen goes under {MEASURED_VOLUME}"
        )
    if MEASURED_VOLUME in columns:
        remarks.append(
            f"{MEASURED_VOLUME} and its concentration are both taken as measured, "
            "and neither is corrected for oxygen"
        )
    return remarks


def _remarks(plants: list[list[Outlet]]) -> list[str]:
    """State each assumption once for each pollutant, with the plants that it was made for."""
    names_by_remark = defaultdict(set)
    for outlets in plants:
        first = outlets[0].row
        pollutant = first["pollutant"]
        for outlet in outlets:
            for assumption in outlet.assumptions:
                names_by_remark[f"{pollutant}: {assumption}"].add(outlet.row["plant"])

        if len(outlets) > 1:
            outcome = "several outlets added up"
            if _tonnes_of_all(outlets) is None:
                outcome = "left out, since one outlet has no value"
            names_by_remark[f"{pollutant}: {outcome}"].add(first["plant"])

    remarks = []
    for remark, names in sorted(names_by_remark.items()):
        remarks.append(f"{remark}: {listing(sorted(names), 'and')}")
    return remarks
