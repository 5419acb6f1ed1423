"""The plants of one company are one contributor."""

from collections import defaultdict
from functools import lru_cache

import polars as pl

from factorbook.model.names import loose_key

_COUNTRY = pl.col("country").cast(pl.String)
# The names of contributors, as warnings give them.
PLANT = pl.format("{} ({})", pl.col("plant_key").cast(pl.String), _COUNTRY)
NATION = pl.format("{} in {}", pl.col("sector").cast(pl.String), _COUNTRY)


def name_of_plant(key: str, country: str) -> str:
    """Give what PLANT gives for a row."""
    return f"{key} ({country})"


def companies_in(*tables: pl.DataFrame) -> frozenset[tuple[str, str]]:
    """Pair each plant with each company that a row of these tables gives it."""
    pairs: set[tuple[str, str]] = set()
    for table in tables:
        if table["company"].null_count() < len(table):
            named = table.select("country", "plant_key", "company").drop_nulls().unique()
            pairs.update(named.select(PLANT, pl.col("company").cast(pl.String)).rows())
    return frozenset(pairs)


@lru_cache(maxsize=8)
def firms_of(companies: frozenset[tuple[str, str]]) -> dict[str, str]:
    """Give each plant's firm. Companies that have had a plant in common count as one."""
    plants_of = defaultdict(set)
    companies_of = defaultdict(set)
    for plant, company in companies:
        plants_of[loose_key(company)].add(plant)
        companies_of[plant].add(loose_key(company))

    firms: dict[str, str] = {}
    for company, first_plant in sorted((company, plant) for plant, company in companies):
        waiting = [first_plant]
        while waiting:
            plant = waiting.pop()
            if plant not in firms:
                firms[plant] = company
                for key in companies_of[plant]:
                    waiting += plants_of.pop(key, ())
    return firms
