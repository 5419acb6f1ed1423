"""Handing frames of sums to the linear algebra. Only a run that needs that imports SciPy."""

from collections.abc import Mapping

import polars as pl
from scipy import sparse

from factorbook.confidentiality.blocks import NOBODY
from factorbook.confidentiality.kinds import YEAR, kinds_of
from factorbook.confidentiality.problem import Problem, following
from factorbook.confidentiality.secondary_suppression import suppress
from factorbook.confidentiality.sums import one_after_another, unknown_of
from factorbook.confidentiality.verdicts import Refusals
from factorbook.model.disclosure_rule import DisclosureRule


def refusals(
    known: pl.DataFrame,
    wanted: pl.DataFrame,
    guarded: pl.DataFrame,
    unknowns: pl.DataFrame,
    recorded: pl.DataFrame,
    firms: Mapping[str, str],
    rule: DisclosureRule,
) -> Refusals:
    """Find the wanted sums that must be hidden. They are wanted in the order of their numbers."""
    sums = one_after_another([known, wanted])
    # In the order of their names, so that no verdict depends on the process.
    unknowns = _with_factors(unknowns, sums).sort("input", "secret", nulls_last=True)
    holders = unknowns["holder"].replace(firms)
    names = holders.unique().drop_nulls().sort().to_list()
    numbers = {name: number for number, name in enumerate(names)}

    is_within = pl.col("unknown").is_in(unknowns["unknown"].implode()).all().over("sum")
    problem = Problem(
        sums=_matrix(sums, unknowns["unknown"]),
        known=known["sum"].n_unique(),
        guarded=_matrix(one_after_another([guarded.filter(is_within)]), unknowns["unknown"]),
        holders=holders.replace_strict(numbers, default=NOBODY, return_dtype=pl.Int64).to_numpy(),
        kinds=kinds_of(unknowns, sums, recorded).to_numpy(),
        years=unknowns.select(YEAR).to_series().to_numpy(),
        is_zero=unknowns["is_zero"].to_numpy(),
        factoring=_factoring(unknowns),
    )
    verdict = suppress(problem, rule)

    number_of_row = dict(enumerate(wanted["sum"].unique().sort(), problem.known))
    blamed = {}
    for row, exposed in verdict.suppressed.items():
        blamed[number_of_row[row]] = tuple(names[holder] for holder in exposed)
    unchecked = {number_of_row[row] for row in verdict.unchecked}
    return Refusals(blamed, unchecked, sorted(names[holder] for holder in verdict.exposed))


def sums_that_follow(known: pl.DataFrame, sums: pl.DataFrame) -> set[int]:
    """Give the numbers of the sums that the known ones give exactly."""
    unknowns = pl.concat([known["unknown"], sums["unknown"]]).unique().sort()
    matrices = [_matrix(one_after_another([each]), unknowns) for each in (known, sums)]
    return set(sums["sum"].unique().sort().filter(following(*matrices)))


def _matrix(sums: pl.DataFrame, unknowns: pl.Series) -> sparse.csr_array:
    columns = unknowns.to_frame().with_row_index("column")
    entries = sums.join(columns, on="unknown")
    places = (entries["sum"].to_numpy(), entries["column"].to_numpy())
    shape = (sums["sum"].n_unique(), len(unknowns))
    return sparse.csr_array((entries["weight"].to_numpy(), places), shape)


def _with_factors(unknowns: pl.DataFrame, sums: pl.DataFrame) -> pl.DataFrame:
    """Keep the unknowns of these sums, and add the two factors of each implied product."""
    used = unknowns.join(sums, on="unknown", how="semi")
    products = used.filter("is_implied_product").with_columns(is_implied_product=False)
    nothing = pl.lit(None, pl.String)
    amounts = products.with_columns(unknown=unknown_of(pl.col("input")), secret=nothing)
    implied = products.with_columns(
        unknown=unknown_of(secret=pl.col("secret")), input=nothing, holder=nothing, is_zero=False
    )
    return pl.concat([used, amounts, implied]).unique("unknown", keep="first")


def _factoring(unknowns: pl.DataFrame) -> sparse.csr_array | None:
    """To first order, a product changes as the sum of its two factors does."""
    if not unknowns["is_implied_product"].any():
        return None
    rows = unknowns.with_row_index("sum").with_columns(weight=1.0)
    products = rows.filter("is_implied_product")
    entries = [
        rows.filter(~pl.col("is_implied_product")),
        products.with_columns(unknown=unknown_of(pl.col("input"))),
        products.with_columns(unknown=unknown_of(secret=pl.col("secret"))),
    ]
    return _matrix(pl.concat(entries), unknowns["unknown"])
