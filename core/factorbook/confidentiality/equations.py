"""What an outsider knows of the unknowns before any total is shown."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import SECRET_INPUT
from factorbook.activity.implied import Implied
from factorbook.confidentiality.contributions import HOLDER_OF_AMOUNT
from factorbook.confidentiality.firms import NATION, PLANT
from factorbook.confidentiality.primary_suppression import apply_rule
from factorbook.confidentiality.secret_terms import name_of
from factorbook.confidentiality.sums import UNKNOWN_SCHEMA, added_up, unknown_of
from factorbook.factor_sets.documents import IMPLIED_SET_ID
from factorbook.factor_sets.store import FactorStore
from factorbook.model.disclosure_rule import DisclosureRule

_NOTHING = pl.lit(None, pl.String)
_SOURCE_SCHEMA = {
    "equation": pl.String(),
    "country": pl.String(),
    "input": pl.String(),
    "plant_key": pl.String(),
    "weight": pl.Float64(),
}


class Equations(NamedTuple):
    """Sums whose values are public, and the unknowns in them."""

    sums: pl.DataFrame
    unknowns: pl.DataFrame


def public_equations(rows: pl.DataFrame, sources: pl.DataFrame) -> Equations:
    """Give the equations of the pools in these rows, and of the implied factors with `sources`."""
    summands = pl.concat([_of_pools(rows), _of_implied(sources)], how="diagonal")
    summands = summands.with_columns(
        unknown=unknown_of(pl.col("input"), pl.col("secret")),
        number=pl.col("equation").rank("dense"),
        is_zero=pl.col("weight") == 0,
        is_implied_product=False,
    )
    # A hidden zero is an unknown like any other, and has the size 1.
    sized = summands.with_columns(
        pl.when("is_zero").then("nominal").otherwise("weight").alias("weight")
    )
    return Equations(
        added_up(sized, "number"), summands.select(UNKNOWN_SCHEMA.names()).unique("unknown")
    )


def _of_pools(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows of a pool add up to a stated figure. If that is confidential, it is in the sum."""
    members = rows.filter(pl.col("pool").is_not_null(), "confidential")
    equation = pl.col("pool").cast(pl.String)
    # The recovery in one pool can be of several kinds, which add up as CO2.
    scale = pl.col("recovers").fill_null(1)
    parts = members.select(
        equation=equation,
        input=SECRET_INPUT,
        secret=_NOTHING,
        holder=HOLDER_OF_AMOUNT,
        weight=pl.col("amount") * scale,
        nominal=scale,
    )
    wholes = (
        members.drop_nulls("pool_input")
        .unique("pool")
        .select(
            equation=equation,
            input="pool_input",
            secret=_NOTHING,
            holder=NATION,
            weight=-pl.col("pool_amount"),
            nominal=-1.0,
        )
    )
    return pl.concat([parts, wholes])


def _of_implied(sources: pl.DataFrame) -> pl.DataFrame:
    """An implied factor rises with its plants' emissions, and falls with their production."""
    parts = sources.select(
        "equation", "input", "weight", secret=_NOTHING, holder=PLANT, nominal=0.0
    )
    factors = sources.unique("equation").select("equation", secret="equation", weight=-1.0)
    return pl.concat([parts.filter(pl.col("weight") != 0), factors], how="diagonal")


def sources_of_implied(implied: Sequence[Implied], store: FactorStore) -> pl.DataFrame:
    """List the confidential figures behind each implied factor, with their shares in it."""
    names = {}
    for sector_id in {each.entry["sector"] for each in implied if each.sources}:
        for factor in store.sector_index(sector_id).outside_series:
            if factor.set_id == IMPLIED_SET_ID:
                scope = factor.scope
                names[sector_id, scope.place, scope.from_year, factor.pollutant] = name_of(factor)

    records = []
    for entry, sources in implied:
        key = (entry["sector"], entry["country"], entry["year"], entry["pollutant"])
        records += [(names[key], entry["country"], *source) for source in sources]
    return pl.DataFrame(records, _SOURCE_SCHEMA, orient="row")


def owners_of_implied(
    sources: pl.DataFrame, firms: dict[str, str], rule: DisclosureRule
) -> dict[str, str]:
    """Find the implied factors that fail the rule over their plants, each with its largest plant.

    The rule is applied to the confidential emissions. Where all are public, the factor gives the
    sum of the production, and the rule is applied to that.
    """
    is_emission = pl.col("weight") >= 0
    telling = sources.filter(is_emission | ~is_emission.any().over("equation"))
    shares = telling.select("equation", owner=PLANT.replace(firms), value=pl.col("weight").abs())
    failing = apply_rule(shares, ["equation"], rule).filter("fails")
    return dict(failing.select("equation", pl.col("owners").list.first()).rows())
