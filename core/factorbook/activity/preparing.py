"""From amounts as they were read to rows in cases.

No step here looks beyond one sector in one country, so a cluster can divide the work.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import polars as pl

from factorbook.activity.allocation import UnknownCapacity, allocate, allocate_absent
from factorbook.activity.cases import Case, into_cases
from factorbook.activity.columns import IS_ACTIVITY, IS_RECOVERY, SOURCE_YEAR
from factorbook.activity.coverage import absent_rows, with_months_lacking, with_national_figures
from factorbook.activity.extrapolation import Indices, extrapolate, index_years
from factorbook.activity.former_countries import within_their_years
from factorbook.activity.implied import (
    Implied,
    implied_factors,
    warn_of_converted_production,
    with_implied,
)
from factorbook.activity.national_ratios import with_ratios_as_parameters
from factorbook.activity.overlaps import check_qualifiers
from factorbook.activity.plant_parameters import with_plants_parameters
from factorbook.activity.plants import with_plants_details
from factorbook.activity.ratios import converted_after_allocation, converted_before_remainders
from factorbook.activity.recovery import recovery_inside
from factorbook.activity.remainders import with_remainders
from factorbook.activity.reported import with_reports
from factorbook.activity.reported_sides import inside_boundary
from factorbook.activity.series import unselected_years
from factorbook.activity.summary import Log
from factorbook.activity.varying_values import divided_by_values
from factorbook.resolution.resolver import Resolver

Remainder = Literal["factors", "implied"]


class RunOptions(NamedTuple):
    """The options of a run that decide how its activity is prepared."""

    # With none, every year is taken.
    years: list[int]
    unknown_capacity: UnknownCapacity
    remainder: Remainder
    # The ± % of an amount that states none.
    uncertainty: float | None
    # The years that the tables pass over on purpose. They are known once all have been read.
    unselected_years: Sequence[int] = ()
    # Rows with different values of a parameter may share a case. See varying_values.py.
    values_may_vary: bool = False

    def for_tables_with(self, *years: pl.Series) -> "RunOptions":
        """Fill in `unselected_years`, from the tables' columns of years."""
        present = {year for column in years for year in column.unique()}
        return self._replace(unselected_years=unselected_years(present))


class SideTables(NamedTuple):
    """The tables that a run reads beside its activity."""

    reports: pl.DataFrame
    plants: pl.DataFrame
    indices: Indices


class Prepared(NamedTuple):
    """Rows that are ready for their factors."""

    rows: pl.DataFrame
    cases: list[Case]
    # The factors that the reports imply.
    implied: list[Implied]


def prepare(
    stated: pl.DataFrame, side: SideTables, options: RunOptions, resolver: Resolver, log: Log
) -> Prepared:
    """Extrapolate, allocate, let reports overrule, and group the rows into cases."""
    stated = recovery_inside(within_their_years(stated, log), resolver.boundary, log)
    if side.indices:
        stated = within_their_years(extrapolate(stated, side.indices, log), log)
    stated = _with_companies_in_every_year(stated)
    reports = inside_boundary(within_their_years(side.reports, log), resolver, log)
    # What a year lacks shows only beside the other years, so this comes before they are dropped.
    absent = absent_rows(
        stated, reports, side.plants, options.unselected_years, index_years(side.indices)
    )
    stated = _as_asked(stated, options)
    reports = _as_asked(reports, options)
    absent = _as_asked(absent, options)

    log.progress("allocating")
    check_qualifiers(stated, resolver.store, log)
    stated, rows = _allocated(stated, side.plants, options, resolver, log)
    absent = allocate_absent(with_plants_details(absent, side.plants, Log()), stated, side.plants)

    implied = []
    if options.remainder == "implied":
        implied = implied_factors(resolver, pl.concat([rows, absent.filter(IS_RECOVERY)]), reports)
        resolver = with_implied(resolver, implied)
        warn_of_converted_production(rows, reports, resolver, log)
    rows = pl.concat([rows, absent.filter(IS_ACTIVITY)])
    reports = pl.concat([reports, absent.filter(~IS_ACTIVITY)])
    rows = with_reports(rows, stated, reports, resolver, log)

    rows = with_months_lacking(_with_one_spelling(rows), absent)
    rows, cases = into_cases(with_national_figures(rows, stated), stated, resolver)
    rows, cases = divided_by_values(rows, cases, resolver, may_vary=options.values_may_vary)
    return Prepared(rows, cases, implied)


def _allocated(
    stated: pl.DataFrame, plants: pl.DataFrame, options: RunOptions, resolver: Resolver, log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give the stated rows and the allocated ones, each with what the ratios convert."""
    stated = with_ratios_as_parameters(stated, plants, resolver)
    stated = with_plants_parameters(with_plants_details(stated, plants, log), plants)
    stated = _with_converted(stated, converted_before_remainders(stated, plants, resolver))

    rows = with_remainders(stated, resolver.store, log)
    rows = with_plants_parameters(allocate(rows, plants, options.unknown_capacity, log), plants)
    converted = converted_after_allocation(rows, stated, resolver)
    return _with_converted(stated, converted), _with_converted(rows, converted)


def _with_companies_in_every_year(rows: pl.DataFrame) -> pl.DataFrame:
    """A plant's company may be named only in a year that the run is not for."""
    if rows["company"].null_count() in (0, len(rows)):
        return rows
    any_company = pl.col("company").drop_nulls().first().over("country", "plant_key")
    return rows.with_columns(pl.col("company").fill_null(any_company))


def _with_converted(rows: pl.DataFrame, converted: pl.DataFrame) -> pl.DataFrame:
    """A converted amount takes the place of a row that has only a notation key."""
    if converted.is_empty():
        return rows
    same = [*SOURCE_YEAR, "month", "product", "qualifiers"]
    kept = rows.join(converted, on=same, how="anti", nulls_equal=True, maintain_order="left")
    return pl.concat([kept, converted])


def _as_asked(rows: pl.DataFrame, options: RunOptions) -> pl.DataFrame:
    """Keep the years that were asked for, and fill in the default uncertainty."""
    if options.years:
        rows = rows.filter(pl.col("year").is_in(options.years))
    if options.uncertainty is not None:
        rows = rows.with_columns(pl.col("uncertainty").fill_null(options.uncertainty))
    return rows


def _with_one_spelling(rows: pl.DataFrame) -> pl.DataFrame:
    """A plant takes its first spelling, or totals by plant would divide it in two."""
    if rows["plant"].unique().len() == rows["plant_key"].unique().len():
        return rows
    return rows.with_columns(pl.first("plant").over("sector", "country", "plant_key"))
