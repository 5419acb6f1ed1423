"""A national row includes the plant rows beside it, and so keeps only what they leave.

While this works, each row has an `id`, and a plant row has the id of its national row in `nation`.
"""

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    HOLDERS,
    IS_NATIONAL,
    IS_PLANT,
    NATION_YEAR,
    NATIONAL_ROW,
    POOL_AMOUNT,
    QUANTITY,
    SCHEMA,
    SECRET_INPUT,
    noted,
    place_of,
    with_figure,
)
from factorbook.activity.frames import exact_sum
from factorbook.activity.months import periods_overlap
from factorbook.activity.overlaps import refuse_other_parts
from factorbook.activity.packing import count_qualifiers
from factorbook.activity.qualifiers import compatible, includes, with_comparison
from factorbook.activity.recovery import in_national_terms
from factorbook.activity.summary import Log
from factorbook.errors import InputError, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.model.units import NOISE

_NATIONAL_PRODUCTION = [*NATION_YEAR, "product"]

# Published totals are rounded, so their plants can exceed them by a little.
_ROUNDING = 0.005


def with_remainders(rows: pl.DataFrame, store: FactorStore, log: Log) -> pl.DataFrame:
    """Take the plants' own production out of each national row."""
    if rows["plant_key"].null_count() in (0, len(rows)):
        return rows
    rows = rows.with_row_index("id")
    within = _plants_within_nations(in_national_terms(rows, log), store, log)
    if within.is_empty():
        return rows.drop("id")
    known = within.filter(HAS_AMOUNT)
    _warn_of_short_years(known, log)

    rows = _with_sums_of_plants(rows, known)
    _check_excess(rows, log)
    rows = _with_pools(rows, known)
    rows = _with_inherited_uncertainty(rows, known)
    rows = _with_unknown_plants_included(rows, within)
    return _reduced(rows).select(SCHEMA.names())


def _plants_within_nations(rows: pl.DataFrame, store: FactorStore, log: Log) -> pl.DataFrame:
    """Find each plant row that a national row includes. Of several, the narrowest counts."""
    nations = rows.filter(IS_NATIONAL, HAS_AMOUNT).select(
        *_NATIONAL_PRODUCTION,
        nation="id",
        nation_qualifiers="qualifiers",
        nation_month="month",
        nation_place=pl.format("{}, row {}", "file", "row"),
    )
    pairs = rows.filter(IS_PLANT).join(
        nations, on=_NATIONAL_PRODUCTION, maintain_order="left_right"
    )
    pairs = pairs.filter(periods_overlap("nation_month"))
    pairs = compatible(pairs, "nation_qualifiers", "qualifiers")

    kind = ["sector", "nation_qualifiers", "qualifiers"]
    for pair in pairs.unique(kind, keep="first", maintain_order=True).iter_rows(named=True):
        refuse_other_parts(pair, pair["nation_qualifiers"], pair["nation_place"], store)

    within = with_comparison(pairs, "inside", includes, "nation_qualifiers", "qualifiers").filter(
        "inside"
    )
    for pair in pairs.join(within, on="id", how="anti").sort("id").head(5).iter_rows(named=True):
        log.warnings.append(
            f"{place_of(pair)}: this plant lacks a qualifier of the national "
            f"{pair['nation_place']}, so it is added to it. "
            "If that row includes the plant, state the same qualifiers."
        )
    _refuse_year_within_month(within)

    narrowness = count_qualifiers(pl.col("nation_qualifiers"))
    within = within.sort(narrowness, descending=True, maintain_order=True)
    return within.unique("id", keep="first", maintain_order=True)


def _refuse_year_within_month(within: pl.DataFrame) -> None:
    wrong = within.filter(pl.col("month").is_null(), pl.col("nation_month").is_not_null())
    if len(wrong):
        raise InputError(
            f"{place_of(wrong.row(0, named=True))}: this plant has a year, "
            "and its country has months. Give both the same periods."
        )


def _warn_of_short_years(known: pl.DataFrame, log: Log) -> None:
    in_months = known.filter(pl.col("month").is_not_null(), pl.col("nation_month").is_null())
    short = in_months.filter(pl.col("month").n_unique().over("nation", "plant_key") < 12)
    if len(short):
        names = listing(sorted(short["plant"].unique()), "and")
        log.warnings.append(
            f"{names}: production is given for only some months of a year, and is taken as the "
            "whole year's. Whatever else these plants made stays in the national figure."
        )


def _with_sums_of_plants(rows: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Tell each national row what its plants made. These columns are empty in all other rows."""
    has_own_uncertainty = pl.col("uncertainty").is_not_null()
    sums = known.group_by(id="nation").agg(
        by_plants=exact_sum("amount"),
        by_uncertain_plants=pl.col("amount").filter(has_own_uncertainty).sum(),
        has_secret_plant=pl.any("confidential"),
    )
    return rows.join(sums, on="id", how="left", maintain_order="left")


def _check_excess(rows: pl.DataFrame, log: Log) -> None:
    too_much = rows.filter(pl.col("by_plants") > pl.col("amount") * (1 + _ROUNDING))
    problems = []
    for row in too_much.head(10).iter_rows(named=True):
        remedy = 'If it is for other plants only, give it a plant name such as "others".'
        if row["recovers"]:
            remedy = (
                "Give the whole nation's recovery, in a row for each kind that its plants have."
            )
        problems.append(
            f"{place_of(row)}: the plant rows for {row['country']}, {row['year']} add up to more "
            f"than this national row, which must include them. {remedy}"
        )
    if problems:
        raise InputError(*problems)

    slightly_more = rows.filter(pl.col("by_plants") > pl.col("amount") * (1 + NOISE))
    for row in slightly_more.head(5).iter_rows(named=True):
        log.warnings.append(
            f"{place_of(row)}: its plants add up to slightly more, which is taken for rounding. "
            "They stand."
        )


def _with_pools(rows: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Record that a national row and its plants add up to a stated figure, if one is secret."""
    has_plants = pl.col("by_plants").is_not_null()
    pools = rows.filter(pl.col("has_secret_plant") | (has_plants & pl.col("confidential"))).select(
        nation="id", new_pool=NATIONAL_ROW, new_input=SECRET_INPUT, new_amount=POOL_AMOUNT
    )
    plants = known.select("id", "nation")
    nations = pools.select(id="nation", nation="nation")
    members = pl.concat([plants, nations]).join(pools, on="nation").drop("nation")
    return rows.join(members, on="id", how="left", maintain_order="left").with_columns(
        pool=pl.coalesce("new_pool", "pool"),
        pool_input=pl.coalesce("new_input", "pool_input"),
        pool_amount=pl.coalesce("new_amount", "pool_amount"),
    )


def _with_inherited_uncertainty(rows: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """A plant with no uncertainty of its own takes the national figure's, and moves with it."""
    nations = rows.drop_nulls("uncertainty").select(
        nation="id", nation_uncertainty="uncertainty", nation_quantity=QUANTITY
    )
    plants = known.filter(pl.col("uncertainty").is_null()).select("id", "nation")
    inherited = plants.join(nations, on="nation").drop("nation")
    return rows.join(inherited, on="id", how="left", maintain_order="left").with_columns(
        uncertainty=pl.coalesce("uncertainty", "nation_uncertainty"),
        quantity=pl.coalesce("nation_quantity", "quantity"),
    )


def _with_unknown_plants_included(rows: pl.DataFrame, within: pl.DataFrame) -> pl.DataFrame:
    """A plant whose production is not known stays in the national figure, and so is IE."""
    unknown = within.filter(pl.col("key").is_in(["NE", "C"]))
    is_unknown = pl.col("id").is_in(unknown["id"].implode())
    note = noted("its production is not known apart from the national figure")
    return rows.with_columns(
        key=pl.when(is_unknown).then(pl.lit("IE", SCHEMA["key"])).otherwise("key"),
        note=pl.when(is_unknown).then(note).otherwise("note"),
    )


def _reduced(rows: pl.DataFrame) -> pl.DataFrame:
    """Subtract the plants from each national row, and drop a row of which nothing is left."""
    has_plants = pl.col("by_plants").is_not_null()
    is_used_up = has_plants & (pl.col("by_plants") >= pl.col("amount") * (1 - NOISE))
    remainder = pl.col("amount") - pl.col("by_plants").fill_null(0)
    # Plants with an uncertainty of their own carry none of the national one. The remainder does.
    widening = (1 + pl.col("by_uncertain_plants") / remainder).round_sig_figs(9).fill_null(1)
    # The remainder would give a confidential plant away.
    tells_secret = pl.col("has_secret_plant").fill_null(False)
    note = noted("the national figure, less the plants that have rows of their own")

    is_secret_rest = has_plants & pl.col("pool").is_not_null()
    name = with_figure(remainder, pl.lit("the rest of"), *NATION_YEAR, "month", "product")

    return rows.filter(~is_used_up).with_columns(
        secret_input=pl.when(is_secret_rest).then(name).otherwise("secret_input"),
        holder=pl.when(is_secret_rest).then(pl.lit("nobody", HOLDERS)).otherwise("holder"),
        amount=remainder,
        uncertainty=pl.col("uncertainty") * widening,
        confidential=pl.col("confidential") | tells_secret,
        dependent=pl.col("dependent") | (tells_secret & ~pl.col("confidential")),
        note=pl.when(has_plants).then(note).otherwise("note"),
    )
