"""The confidential content of totals: who contributes how much, and through which unknown.

To an outsider, every total is a public sum plus a weighted sum of unknowns. An unknown is a
confidential amount, a confidential factor, or the product of the two.
"""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from factorbook.emissions.emission_table import EmissionTable, columns_within_case
from factorbook.emissions.line import Line
from factorbook.factor_sets.documents import IMPLIED_SET_ID
from factorbook.resolution.answers import Term

# The names of owners, as warnings give them.
_COUNTRY = pl.col("country").cast(pl.String)
_PLANT = pl.format("{} ({})", pl.col("plant_key").cast(pl.String), _COUNTRY)
_NATION = pl.format("{} in {}", pl.col("sector").cast(pl.String), _COUNTRY)


class ConfidentialContent(NamedTuple):
    """All that an outsider does not know of a run's totals."""

    # The confidential summands. They have the columns that totals go by, and `owner`, `unknown`,
    # `value` and `weight`. A figure that is hidden only for another's sake has no owner.
    contributions: pl.DataFrame
    # The sums of unknowns that the input states: `pool`, `pool_is_secret`, `unknown` and `weight`.
    pools: pl.DataFrame


class _SecretTerm(NamedTuple):
    """A term of a line whose amount or factor is confidential."""

    term_rate: float
    # The name of what is confidential in the factor. It is None if only the amount is.
    secret: str | None = None
    # The owner of that secret, unless it is one plant's own.
    shared_by: str | None = None
    # An implied factor is made of the reporting plants' figures, and has no owner of its own.
    is_implied: bool = False


_TERM_SCHEMA = {
    "line": pl.UInt32(),
    "term_rate": pl.Float64(),
    "secret": pl.String(),
    "shared_by": pl.String(),
    "is_implied": pl.Boolean(),
}


def confidential_content(emissions: EmissionTable, by: list[str]) -> ConfidentialContent:
    """Find the confidential summands of the totals by these columns."""
    terms = emissions.answers.drop("confidential").join(_secret_terms(emissions), on="line")
    has_secret_term = pl.col("case").is_in(terms["case"].implode())
    amounts = _amounts(emissions.rows.filter(pl.col("confidential") | has_secret_term), by)
    return ConfidentialContent(contributions=_contributions(amounts, terms), pools=_pools(amounts))


def _secret_terms(emissions: EmissionTable) -> pl.DataFrame:
    records = []
    for number, line in enumerate(emissions.lines):
        for term in _secret_terms_of(line):
            records.append((number, *term))
    return pl.DataFrame(records, schema=_TERM_SCHEMA, orient="row")


def _secret_terms_of(line: Line) -> Iterator[_SecretTerm]:
    case = line.case
    answer = line.answer

    # That a confidential source does not occur is as secret as an amount of zero.
    if case.confidential and case.key == "NO" and answer.key == "NO":
        yield _SecretTerm(term_rate=1.0)

    if _is_secret_without_term(line):
        shared_by = None if case.named_plant else f"{case.sector} in {case.country}"
        yield _SecretTerm(term_rate=0.0, secret=str(answer.factor_id), shared_by=shared_by)

    for term in answer.terms:
        if _is_implied(term):
            yield _SecretTerm(term_rate=term.rate, secret=term.secret, is_implied=True)
        elif term.secret or case.confidential:
            yield _SecretTerm(term_rate=term.rate, secret=term.secret, shared_by=term.shared_by)


def _is_secret_without_term(line: Line) -> bool:
    """Whether the answer is confidential though none of its terms is, as a notation key can be."""
    answer = line.answer
    if not answer.confidential or answer.status != "answered":
        return False
    return not any(term.secret for term in answer.terms)


def _is_implied(term: Term) -> bool:
    """Whether the term rests on a confidential implied factor."""
    return any(factor.confidential and factor.set_id == IMPLIED_SET_ID for factor in term.factors)


def _amounts(rows: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Add up the rows that no total tells apart, and number each confidential amount's unknown."""
    # Amounts that stand in the same totals with the same factors can only be learnt together.
    alike = pl.struct("case", "pool", *columns_within_case(by)).hash()
    rows = rows.with_columns(
        month=pl.col("month") if "month" in by else None,
        amount_unknown=pl.when("confidential").then(pl.coalesce("link", alike)),
    )
    amounts = rows.group_by(
        "case",
        "plant",
        "plant_key",
        "month",
        "confidential",
        "dependent",
        "pool",
        "pool_is_secret",
        "link",
        "amount_unknown",
        "uncertainty",
        "recovers",
    ).agg(pl.sum("amount"))

    # A hidden zero is an unknown like any other, so it needs a size above zero.
    size = pl.when("confidential", pl.col("amount") == 0).then(1.0).otherwise("amount")
    return amounts.with_columns(size=size)


def _contributions(amounts: pl.DataFrame, terms: pl.DataFrame) -> pl.DataFrame:
    has_secret_factor = pl.col("secret").is_not_null()
    size_of_rate = (
        pl.when(has_secret_factor, pl.col("term_rate") == 0).then(1.0).otherwise("term_rate")
    )
    contributions = amounts.join(terms, on="case").with_columns(
        owner=_owner(),
        unknown=pl.struct("amount_unknown", "secret").hash(),
        value=pl.col("amount") * pl.col("term_rate"),
        weight=pl.col("size") * size_of_rate,
    )
    return contributions.filter(pl.col("weight") != 0)


def _owner() -> pl.Expr:
    """Name the contributor, as the disclosure rule counts them."""
    is_plants_own = pl.col("plant_key").is_not_null() & pl.col("link").is_null()
    owner_of_amount = pl.when(is_plants_own).then(_PLANT).otherwise(_NATION)
    owner_of_factor = pl.coalesce("shared_by", _PLANT)

    amount_has_owner = pl.col("confidential") & ~pl.col("dependent")
    factor_has_owner = pl.col("secret").is_not_null() & ~pl.col("is_implied")
    # A factor that plants share follows from their total as soon as the sum of their production
    # is known. So they count as one, even where their amounts are confidential too.
    factor_is_shared = pl.col("shared_by").is_not_null()

    return (
        pl.when(amount_has_owner, ~factor_is_shared)
        .then(owner_of_amount)
        .when(factor_has_owner)
        .then(owner_of_factor)
    )


def _pools(amounts: pl.DataFrame) -> pl.DataFrame:
    # This is the same unknown that the amount has in a contribution with a public factor.
    unknown = pl.struct("amount_unknown", secret=pl.lit(None, pl.String)).hash()
    members = amounts.filter(pl.col("pool").is_not_null(), "confidential")
    # The recovery in one pool can be of several kinds, which add up as CO2.
    weight = (pl.col("size") * pl.col("recovers").fill_null(1)).sum()
    return members.group_by("pool", "pool_is_secret", unknown=unknown).agg(weight=weight)
