"""The pollutants that follow a reported emission through a fraction, as PM2.5 follows PM10."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import HAS_AMOUNT
from factorbook.activity.national_activity import ActivityGroup, ReportedRow
from factorbook.activity.reported_sides import question_of
from factorbook.model.notation_keys import GAPS
from factorbook.model.pollutants import whole_of
from factorbook.resolution.resolver import Resolver


class Share(NamedTuple):
    """A share of some production."""

    fraction: float
    confidential: bool


def followers(
    report: ReportedRow, reported: frozenset[str], resolver: Resolver, *, has_production: bool
) -> set[str]:
    """Find the pollutants that follow this report. Those that are `reported` follow nothing."""
    if report["reported_pollutant"] not in followed_pollutants(report["sector"], resolver):
        return set()
    question = question_of(report, report["plant_key"], report["qualifiers"], resolver)
    question = question._replace(reported=reported, has_production=has_production)

    found = set()
    for pollutant in _possible_followers(report["sector"], resolver) - reported:
        answer = resolver.answer(question.for_pollutant(pollutant))
        if answer.reported and answer.unit and answer.unit.per == report["reported_pollutant"]:
            found.add(pollutant)
    return found


def _possible_followers(sector_id: str, resolver: Resolver) -> set[str]:
    possible = set(resolver.store.sector_index(sector_id).followers)
    for lender in resolver.store.lenders(None):
        possible.update(filter(whole_of, lender.lends))
    return possible


def followed_pollutants(sector_id: str, resolver: Resolver) -> set[str]:
    """Find the pollutants that another can follow in this sector."""
    followed = set(resolver.store.sector_index(sector_id).bases)
    for lender in resolver.store.lenders(None):
        followed.update(filter(None, map(whole_of, lender.lends)))
    return followed


def share_of_production(
    rows: pl.DataFrame,
    some: Sequence[ActivityGroup],
    whole: Sequence[ActivityGroup],
    products: Sequence[str],
) -> Share | None:
    """Give the share that `some` sources have in the production of the `whole`, if it is known.

    `rows` are their nation's. The share is of the first product that all of them state.
    """
    producing = [group for group in whole if group.products]
    for product in products:
        if not all(product in group.products for group in producing):
            continue
        of_whole = _rows_of(rows, whole).filter(product=product)
        total = of_whole["amount"].sum()
        if of_whole["key"].is_in(GAPS).any() or not total:
            return None
        part = _rows_of(of_whole, some).filter(HAS_AMOUNT)["amount"].sum()
        return Share(float(part) / float(total), bool(of_whole["confidential"].any()))
    return None


def _rows_of(rows: pl.DataFrame, groups: Sequence[ActivityGroup]) -> pl.DataFrame:
    columns = ["plant_key", "qualifiers"]
    records = [(group.plant_key, group.qualifiers) for group in groups]
    sources = pl.DataFrame(records, schema=rows.select(columns).schema, orient="row")
    return rows.join(sources, on=columns, how="semi", nulls_equal=True).sort("amount")
