"""Checking that the plants which are declared confidential are in fact protected."""

import difflib
from collections.abc import Sequence

import polars as pl

from factorbook.activity.inputs import InputReader
from factorbook.errors import InputError, listing
from factorbook.model.names import plant_key


def check_secret_plants(reader: InputReader, frames: Sequence[pl.DataFrame]) -> None:
    """Check the confidential plants against all the tables that were read."""
    if not reader.secret_plants:
        return
    plants: set[str] = set()
    sectors: set[str] = set()
    for frame in frames:
        plants.update(frame["plant_key"].unique().drop_nulls())
        sectors.update(frame["sector"].unique())
    _check_spellings(reader, plants)
    _warn_of_unmarked_factors(reader, sectors)


def _check_spellings(reader: InputReader, plants: set[str]) -> None:
    """A misspelt name protects nothing."""
    declared = reader.resolver.store.secrecy.plants
    for name in sorted(declared - plants):
        near = difflib.get_close_matches(name, plants - declared, n=1, cutoff=0.9)
        if near:
            raise InputError(
                f'the confidential plant "{name}" is in no table, and "{near[0]}" is. '
                "Correct the name."
            )
        reader.log.warnings.append(
            f'the confidential plant "{name}" is in no table. Check its spelling.'
        )


def _warn_of_unmarked_factors(reader: InputReader, sectors: set[str]) -> None:
    """A mark in the plants table does not reach a factor set."""
    unmarked = set()
    for sector in sectors:
        index = reader.resolver.store.sector_index(sector)
        for factor in index.templates:
            plant = factor.scope.plant
            if plant and not factor.confidential and plant_key(plant) in reader.secret_plants:
                unmarked.add(plant)
    if unmarked:
        names = listing(sorted(unmarked), "and")
        reader.log.warnings.append(
            f"`list` and `resolve` show the factors of {names}. "
            "Mark them confidential in their set."
        )
