"""Bringing masses to one basis where a sum needs it, and where that can be done exactly."""

from collections.abc import Collection, Sequence

import polars as pl

from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.line import Line
from factorbook.resolution.answers import Answer
from factorbook.resolution.rules.elements import as_gas


def with_several_bases(emissions: EmissionTable, by: Sequence[str]) -> set[str]:
    """Find the pollutants of which some total by these columns has figures on several bases."""
    figures = emissions.answers.drop_nulls("rate")
    columns = [name for name in by if name in figures]
    is_mixed = pl.col("basis").n_unique().over("pollutant", *columns) > 1
    return set(figures.filter(is_mixed)["pollutant"].unique())


def as_gases(lines: Sequence[Line], pollutants: Collection[str]) -> list[Line]:
    """Turn these pollutants' masses of carbon, sulphur or nitrogen into masses of the gas."""
    # Lines that share a shape go on sharing it, so that each kind is described once.
    converted: dict[int, Answer] = {}
    found = []
    for line in lines:
        if line.pollutant in pollutants:
            key = id(line.shape)
            if key not in converted:
                converted[key] = as_gas(line.shape, line.pollutant)
            line = line._replace(shape=converted[key])
        found.append(line)
    return found
