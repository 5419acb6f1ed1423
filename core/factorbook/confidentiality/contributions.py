"""The confidential content of totals: who contributes how much, and through which unknown.

To an outsider, every total is a public sum plus a weighted sum of unknowns. An unknown is a
confidential amount, a confidential factor, or the product of the two.
"""

from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import SECRET_INPUT
from factorbook.confidentiality.firms import NATION, PLANT
from factorbook.confidentiality.secret_terms import secret_terms
from factorbook.confidentiality.sums import UNKNOWN_SCHEMA, unknown_of
from factorbook.emissions.emission_table import EmissionTable

# The columns by which moves and releases pick contributions.
_ALWAYS = ("sector", "country", "year", "pollutant", "basis", "rate", "line", "case")

_IS_PLANTS_OWN = pl.col("plant_key").is_not_null() & ~pl.col("is_nations")
_OWNER_OF_AMOUNT = pl.when(_IS_PLANTS_OWN).then(PLANT).otherwise(NATION)
# Whose figure a confidential amount is, as secondary suppression counts them.
HOLDER_OF_AMOUNT = (
    pl.when(pl.col("holder") == "plant")
    .then(PLANT)
    .when(pl.col("holder").ne_missing("nobody"))
    .then(_OWNER_OF_AMOUNT)
)


class ConfidentialContent(NamedTuple):
    """All that an outsider does not know of a run's totals."""

    # The confidential summands. They have the columns that totals go by, and `owner`, `unknown`,
    # `value` and `weight`. A figure that is hidden only for another's sake has no owner.
    contributions: pl.DataFrame
    # With the columns of UNKNOWN_SCHEMA.
    unknowns: pl.DataFrame


def confidential_content(
    emissions: EmissionTable, by: list[str], owners_of_implied: dict[str, str]
) -> ConfidentialContent:
    """Find the confidential summands of the totals by these columns.

    `owners_of_implied` has the implied factors that fail the rule, each with its largest source.
    """
    columns = [name for name in dict.fromkeys([*_ALWAYS, *by]) if name in emissions.answers]
    terms = emissions.answers.select(columns).join(secret_terms(emissions), on="line")
    terms = terms.with_columns(
        owner_of_implied=pl.col("implied").replace_strict(
            owners_of_implied, default=None, return_dtype=pl.String
        )
    )
    has_secret_term = pl.col("case").is_in(terms["case"].implode())
    amounts = _amounts(emissions.rows.filter(has_secret_term), by)

    is_zero = pl.col("value") == 0
    contributions = (
        amounts.lazy()
        .join(terms.lazy(), on="case")
        .with_columns(
            owner=_owner(),
            holder=_holder(),
            unknown=unknown_of(pl.col("input"), pl.col("secret")),
            value=pl.col("amount") * pl.col("term_rate"),
            weight=pl.col("size") * _size_of_rate(),
        )
        .filter(pl.col("weight") != 0)
        .collect()
    )
    is_implied_product = pl.col("input").is_not_null() & pl.col("implied").eq(pl.col("secret"))
    unknowns = contributions.unique("unknown").with_columns(
        is_zero=is_zero, is_implied_product=is_implied_product.fill_null(False)
    )
    kept = [*columns, "plant", "plant_key", "month", "uncertainty", "moves_with"]
    return ConfidentialContent(
        contributions=contributions.select(*kept, "owner", "unknown", "value", "weight"),
        unknowns=unknowns.select(UNKNOWN_SCHEMA.names()),
    )


def _amounts(rows: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Name each confidential amount. Public ones are added up where no total tells them apart."""
    is_uncertain = pl.col("uncertainty").is_not_null()
    position = pl.int_range(pl.len(), dtype=pl.UInt64)
    amounts = rows.lazy().select(
        "case",
        "plant",
        "plant_key",
        "confidential",
        "uncertainty",
        pl.col("amount").fill_null(0),
        month=pl.col("month") if "month" in by else pl.lit(None, pl.Int8),
        input=SECRET_INPUT,
        plant_name=PLANT,
        owner_of_amount=pl.when("confidential", ~pl.col("dependent")).then(_OWNER_OF_AMOUNT),
        holder_of_amount=pl.when("confidential").then(HOLDER_OF_AMOUNT),
        # Equal for the amounts whose uncertainties move together.
        moves_with=pl.when(is_uncertain).then(
            pl.when(pl.col("quantity").is_null())
            .then(position)
            .otherwise(pl.col("quantity").hash())
        ),
    )
    public = amounts.filter(~pl.col("confidential"))
    names = amounts.collect_schema().names()
    public = public.group_by(pl.exclude("amount")).agg(pl.sum("amount")).select(names)

    # A hidden zero is an unknown like any other, so it needs a size above zero.
    size = pl.when("confidential", pl.col("amount") == 0).then(1.0).otherwise("amount")
    return pl.concat([amounts.filter("confidential"), public]).with_columns(size=size).collect()


def _size_of_rate() -> pl.Expr:
    is_secret_zero = pl.col("secret").is_not_null() & (pl.col("term_rate") == 0)
    return pl.when(is_secret_zero).then(1.0).otherwise("term_rate")


def _owner() -> pl.Expr:
    """Name the contributor, as the first rule counts them.

    A factor that plants share follows from their total as soon as the sum of their production is
    known. So they count as one, even where their amounts are confidential too.
    """
    own_factor = pl.when("is_plants_own").then("plant_name")
    return pl.coalesce("rest_of", "shared_by", "owner_of_implied", "owner_of_amount", own_factor)


def _holder() -> pl.Expr:
    """An implied factor is nobody's own. An equation ties it to the figures that it comes from."""
    own_factor = pl.when("is_plants_own").then("plant_name")
    of_product = pl.when("confidential").then("owner_of_implied")
    return pl.coalesce("shared_by", of_product, "holder_of_amount", own_factor)
