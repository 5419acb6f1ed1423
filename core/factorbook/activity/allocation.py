"""Dividing national production among plants by capacity.

The method is that of Climate TRACE's methodology of 2023, section 2.2.1. While this works, each
row has an `id`, and each plant's share has the id of the national row that it comes from.
"""

from typing import Literal

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    HOLDERS,
    IS_NATIONAL,
    IS_RECOVERY,
    NATIONAL_PRODUCT,
    NATIONAL_ROW,
    POOL_AMOUNT,
    QUANTITY,
    SCHEMA,
    SECRET_INPUT,
    noted,
    times_secret,
    with_figure,
)
from factorbook.activity.frames import exact_sum
from factorbook.activity.months import periods_overlap
from factorbook.activity.plants import PLANT_PRODUCT, share_of_year
from factorbook.activity.qualifiers import compatible, with_qualifiers_of
from factorbook.activity.summary import Log
from factorbook.errors import InputError, counted, listing
from factorbook.model.units import NOISE

UnknownCapacity = Literal["stop", "median", "omit"]

_ASSUMPTIONS = {
    "median": "plants of unknown capacity were given the country's median",
    "omit": "plants of unknown capacity were left out",
}


def allocate(
    rows: pl.DataFrame, plants: pl.DataFrame, rule: UnknownCapacity, log: Log
) -> pl.DataFrame:
    """Divide each national row among the plants that are open and have no known production."""
    if plants.is_empty():
        return rows
    rows = rows.with_row_index("id")
    national = rows.filter(IS_NATIONAL, HAS_AMOUNT)

    sharing = _without_known_production(_open_plants(national, plants), rows)
    _check_unknown_capacities(sharing, rule, log)
    shares = _plant_rows(_shares(_with_capacities(sharing, rule)), national, rule)
    unallocated = national.join(shares, on="id", how="anti").filter(pl.col("amount") > 0)
    _log_unallocated(unallocated, plants, log)

    rows = _with_shares_in_place(rows, shares)
    _warn_above_capacity(rows, log)
    return rows


def allocate_absent(absent: pl.DataFrame, rows: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """Give each absent national row to the plants that would have had a share of it."""
    if plants.is_empty() or absent.is_empty():
        return absent
    absent = absent.with_row_index("id")
    national = absent.filter(IS_NATIONAL)

    sharing = _without_known_production(_open_plants(national, plants), rows)
    own_columns = ["plant", "plant_key", "qualifiers"]
    shares = sharing.select("id", *own_columns).unique(maintain_order=True)
    shares = shares.join(national.drop(own_columns), on="id", maintain_order="left")

    kept = absent.join(shares, on="id", how="anti", maintain_order="left")
    return pl.concat([kept, shares.select(absent.columns)]).drop("id")


def _open_plants(national: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """Pair each national row with each plant that is open in its period and fits its qualifiers."""
    nations = national.select(
        "id", *NATIONAL_PRODUCT, "year", "month", "amount", nation_qualifiers="qualifiers"
    )
    pairs = nations.join(plants, on=NATIONAL_PRODUCT, maintain_order="left_right")
    pairs = pairs.with_columns(share_of_year=share_of_year()).filter(pl.col("share_of_year") > 0)
    pairs = pairs.with_columns(
        median=pl.median("capacity").over("id"),
        median_is_secret=pl.col("confidential").any().over("id"),
    )
    pairs = compatible(pairs, "nation_qualifiers", "qualifiers")
    return with_qualifiers_of(pairs, "nation_qualifiers")


def _without_known_production(pairs: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """A plant that has an amount of its own, or says that it made nothing, gets no share."""
    known = rows.filter(HAS_AMOUNT | (pl.col("key") == "NO"))
    known = known.select(*PLANT_PRODUCT, "year", own_month="month")
    pairs = pairs.with_row_index("pair")
    has_own = pairs.join(known, on=[*PLANT_PRODUCT, "year"]).filter(periods_overlap("own_month"))
    return pairs.join(has_own, on="pair", how="anti", maintain_order="left")


def _check_unknown_capacities(sharing: pl.DataFrame, rule: UnknownCapacity, log: Log) -> None:
    """An unknown capacity is not zero. The run stops, unless the user has said what to do."""
    unknown = sharing.filter(pl.col("capacity").is_null(), pl.col("amount") > 0)
    if rule == "stop":
        _refuse(unknown, "Give it, or choose --unknown-capacity median or omit.")
    elif rule == "median":
        no_median = unknown.filter(pl.col("median").is_null())
        _refuse(no_median, "Give it, or choose --unknown-capacity omit: there is no median.")
    for problem in _unknown_capacities(unknown):
        log.warnings.append(f"{problem}, so {_ASSUMPTIONS[rule]}")


def _refuse(unknown: pl.DataFrame, remedy: str) -> None:
    problems = [f"{problem}. {remedy}" for problem in _unknown_capacities(unknown)]
    if problems:
        raise InputError(*problems)


def _unknown_capacities(unknown: pl.DataFrame) -> list[str]:
    groups = unknown.group_by("file", *NATIONAL_PRODUCT, maintain_order=True)
    problems = []
    for group in groups.agg(names=pl.col("plant").unique(maintain_order=True)).to_dicts():
        plants = counted(len(group["names"]), "plant")
        problems.append(
            f"{group['file']}: the {group['product']} capacity of {plants} in {group['country']} "
            f"is unknown ({listing(group['names'], 'and', 50)})"
        )
    return problems


def _with_capacities(sharing: pl.DataFrame, rule: UnknownCapacity) -> pl.DataFrame:
    """Give plants of unknown capacity the median, or drop them."""
    is_unknown = pl.col("capacity").is_null()
    sharing = sharing.with_columns(
        rests_on_rule=is_unknown.any().over("id") & (pl.col("amount") > 0), is_median=is_unknown
    )
    if rule == "median":
        sharing = sharing.with_columns(capacity=pl.coalesce("capacity", "median"))
    return sharing.drop_nulls("capacity")


def _shares(sharing: pl.DataFrame) -> pl.DataFrame:
    """Give each plant's `share` of each national row."""
    has_secret_median = pl.col("is_median") & pl.col("median_is_secret")
    plants = sharing.group_by("id", "plant_key", "qualifiers", maintain_order=True).agg(
        pl.first("plant", "rests_on_rule"),
        pl.any("is_median"),
        capacity_in_period=(pl.col("capacity") * pl.col("share_of_year")).sum(),
        plant_is_secret=pl.any("confidential"),
        tells_secret=(pl.col("confidential") | has_secret_median).any(),
    )
    plants = plants.with_columns(
        share=pl.col("capacity_in_period") / exact_sum("capacity_in_period").over("id"),
        # One confidential capacity would follow from any other plant's share.
        tells_secret=pl.col("tells_secret").any().over("id"),
    )
    return plants.filter(pl.col("share").is_finite())


def _plant_rows(
    shares: pl.DataFrame, national: pl.DataFrame, rule: UnknownCapacity
) -> pl.DataFrame:
    """Make a row for each share, from the national row that it is a share of."""
    nations = national.with_columns(
        national_row=NATIONAL_ROW, quantity=QUANTITY, secret_input=SECRET_INPUT
    )
    nations = nations.drop("plant", "plant_key", "qualifiers")

    nation_is_secret = pl.col("confidential")
    hidden_for_another = pl.col("tells_secret") & ~pl.col("plant_is_secret")
    note = pl.lit("its share of national production, by capacity")
    if rule != "stop":
        note = pl.when("rests_on_rule").then(note + f"; {_ASSUMPTIONS[rule]}").otherwise(note)

    return shares.join(nations, on="id", maintain_order="left").with_columns(
        amount=pl.col("amount") * pl.col("share"),
        capacity=pl.when(~pl.col("is_median")).then("capacity_in_period"),
        confidential=nation_is_secret | pl.col("tells_secret"),
        dependent=pl.when(nation_is_secret).then("dependent").otherwise(hidden_for_another),
        is_nations=nation_is_secret,
        **_secrets_of_shares(),
        note=noted(note),
        assumed=pl.col("assumed") | pl.col("rests_on_rule"),
        estimates=(pl.col("estimates") + 1 + pl.col("is_median")).cast(SCHEMA["estimates"]),
    )


def _secrets_of_shares() -> dict[str, pl.Expr]:
    """Confidential capacities make each such plant's share an unknown, and the others' one more.

    These stay the same from year to year, for as long as the same plants are open.
    """
    tells_secret = pl.col("tells_secret")
    own_share = with_figure(pl.col("share"), pl.lit("the share of"), "country", "plant_key")
    others = with_figure(pl.min("share").over("id"), pl.lit("the shares of"), *NATIONAL_PRODUCT)
    name = pl.when("plant_is_secret").then(own_share).otherwise(others)
    holder = pl.when("plant_is_secret").then(pl.lit("plant")).otherwise(pl.lit("nobody"))

    starts_pool = tells_secret & pl.col("pool").is_null()
    return {
        "secret_input": pl.when(tells_secret).then(times_secret(name)).otherwise("secret_input"),
        "holder": pl.when(tells_secret).then(holder.cast(HOLDERS)).otherwise("holder"),
        "pool": pl.when(starts_pool).then("national_row").otherwise("pool"),
        "pool_input": pl.when(starts_pool).then("secret_input").otherwise("pool_input"),
        "pool_amount": pl.when(starts_pool).then(POOL_AMOUNT).otherwise("pool_amount"),
    }


def _with_shares_in_place(rows: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """The shares replace their national rows, and the rows in which their plants said only IE."""
    plant_year = [*PLANT_PRODUCT, "year"]
    included = rows.filter(pl.col("key") == "IE").join(shares, on=plant_year, how="semi")
    replaced = pl.concat([shares.select("id").unique(), included.select("id")])
    kept = rows.join(replaced, on="id", how="anti")
    return pl.concat([kept, shares.select(rows.columns)]).sort("id", maintain_order=True).drop("id")


def _log_unallocated(national: pl.DataFrame, plants: pl.DataFrame, log: Log) -> None:
    with_plants = national.join(plants, on=NATIONAL_PRODUCT, how="semi")
    for (sector, country, product), rows in _by_national_product(with_plants):
        log.warnings.append(
            f"{sector}, {country}: no listed plant is left to take the {product} "
            f"of {_first_few(rows['year'])}, so it stays national."
        )

    # Recovery needs no plant: it is set against all the calculated rows of its nation.
    without_plants = national.filter(~IS_RECOVERY).join(plants, on=NATIONAL_PRODUCT, how="anti")
    in_listed_sectors = without_plants.join(plants, on="sector", how="semi")
    if len(in_listed_sectors):
        countries = listing(sorted(in_listed_sectors["country"].unique()), "and")
        log.remark(f"no plant is listed for some production of {countries}, which stays national")


def _warn_above_capacity(rows: pl.DataFrame, log: Log) -> None:
    above = rows.filter(pl.col("amount") > pl.col("capacity") * (1 + NOISE))
    for (sector, country, product), found in _by_national_product(above):
        log.warnings.append(
            f"{sector}, {country}: {product} production exceeds capacity "
            f"in {_first_few(found['year'])} at {_first_few(found['plant'])}."
        )


def _by_national_product(rows: pl.DataFrame) -> list[tuple[tuple[str, ...], pl.DataFrame]]:
    return sorted(rows.partition_by(NATIONAL_PRODUCT, as_dict=True).items())


def _first_few(values: pl.Series) -> str:
    return listing(map(str, sorted(values.unique())), "and", 5)
