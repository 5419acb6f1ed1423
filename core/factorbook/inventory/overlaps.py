"""Rows that overlap. A part is never added to its total."""

import polars as pl

from factorbook.errors import InputError
from factorbook.inventory.rows import SCHEMA, SOURCE_YEAR, contradict, includes, noted, place_of, unpack
from factorbook.inventory.summary import Log
from factorbook.registry.shelf import Shelf

NATION = ["sector", "country", "year", "product"]

# Published totals are rounded, so their parts can exceed them by a hair.
_ROUNDING = 1e-9


def check_qualifiers(rows: pl.DataFrame, shelf: Shelf, log: Log) -> None:
    """A row that states less than another of the same source could be its total."""
    if rows["qualifiers"].n_unique() < 2:
        return
    source = [*SOURCE_YEAR, "product"]
    kinds = rows.lazy().group_by(*source, "qualifiers").agg(pl.first("file", "row"), months=months().bitwise_or())
    pairs = (
        kinds.join(kinds, on=source, nulls_equal=True)
        .filter(
            pl.col("qualifiers") != pl.col("qualifiers_right"),
            (pl.col("months") & pl.col("months_right")) > 0,
        )
        .sort("file", "row", "row_right")
        .unique(["sector", "qualifiers", "qualifiers_right"], keep="first", maintain_order=True)
    )
    for pair in pairs.collect().iter_rows(named=True):
        if includes(pair["qualifiers"], pair["qualifiers_right"]):
            added = sorted(name for name, _ in set(unpack(pair["qualifiers_right"])) - set(unpack(pair["qualifiers"])))
            kinds_added = {shelf.qualifier(shelf.sector(pair["sector"]), name).kind for name in added}
            other = f"{pair['file_right']}, row {pair['row_right']}"
            if kinds_added == {"part"}:
                raise InputError(f"{other}: it selects a part of {place_of(pair)}. Keep the whole or its parts.")
            if kinds_added != {"code"}:
                log.warnings.append(
                    f"{place_of(pair)} states no {added[0]}, and {other} does. They are added; "
                    "if the first is the total of both, remove one."
                )


def months() -> pl.Expr:
    """A bit for each month that a row covers."""
    return pl.lit(2, pl.Int32).pow(pl.col("month").cast(pl.UInt32)).fill_null(0b1_1111_1111_1110)


def with_remainders(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """A national row includes the plant rows beside it, so it keeps only what they leave."""
    if rows["plant_key"].null_count() in (0, len(rows)):
        return rows
    rows = rows.with_row_index("id")
    within = _plants_within_nations(rows, log)
    if within.is_empty():
        return rows.drop("id")
    known = within.filter(pl.col("amount").is_not_null())
    taken = known.group_by(id="nation").agg(taken=pl.sum("amount"), tainted=pl.any("confidential"))
    unknown = within.filter(pl.col("key").is_in(["NE", "C"]))["id"].implode()
    rows = rows.join(taken, on="id", how="left", maintain_order="left")
    over = rows.filter(pl.col("taken") > pl.col("amount") * (1 + _ROUNDING))
    if len(over):
        raise InputError(
            *(
                f"{place_of(row)}: the plant rows for {row['country']}, {row['year']} add up to more than this national "
                'row, which must include them. If it is for other plants only, give it a plant name such as "others".'
                for row in over.head(10).iter_rows(named=True)
            )
        )
    reduced, inside = pl.col("taken").is_not_null(), pl.col("id").is_in(unknown)
    return (
        rows.filter(~(reduced & (pl.col("taken") >= pl.col("amount") * (1 - _ROUNDING))))
        .with_columns(
            amount=pl.col("amount") - pl.col("taken").fill_null(0),
            confidential=pl.col("confidential") | pl.col("tainted").fill_null(False),
            key=pl.when(inside).then(pl.lit("IE", SCHEMA["key"])).otherwise("key"),
            note=pl.when(reduced)
            .then(noted("the national figure, less the plants that have rows of their own"))
            .when(inside)
            .then(noted("its production is not known apart from the national figure"))
            .otherwise("note"),
        )
        .select(SCHEMA.names())
    )


def _plants_within_nations(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Each plant row that a national row includes, with that row's id in `nation`."""
    nations = rows.filter(pl.col("plant_key").is_null(), pl.col("amount").is_not_null()).select(
        *NATION, nation="id", wide="qualifiers", nation_month="month", nation_file="file", nation_row="row"
    )
    pairs = rows.filter(pl.col("plant_key").is_not_null()).join(nations, on=NATION, maintain_order="left_right")
    pairs = pairs.filter((pl.col("month") == pl.col("nation_month")).fill_null(True))
    kinds = pairs.select("wide", "qualifiers").unique()
    kinds = kinds.with_columns(
        inside=pl.Series([includes(*kind) for kind in kinds.iter_rows()], dtype=pl.Boolean),
        apart=pl.Series([contradict(*kind) for kind in kinds.iter_rows()], dtype=pl.Boolean),
        stated=pl.Series([len(unpack(wide)) for wide in kinds["wide"]], dtype=pl.Int32),
    )
    pairs = pairs.join(kinds, on=["wide", "qualifiers"], maintain_order="left").filter(~pl.col("apart"))
    within = pairs.filter("inside")
    for pair in pairs.join(within, on="id", how="anti").sort("id").head(5).iter_rows(named=True):
        log.warnings.append(
            f"{place_of(pair)}: this plant lacks a qualifier of the national {pair['nation_file']}, row "
            f"{pair['nation_row']}, so it is added to it. If that row includes the plant, state the same qualifiers."
        )
    for pair in within.filter(pl.col("month").is_null(), pl.col("nation_month").is_not_null()).head(1).to_dicts():
        raise InputError(
            f"{place_of(pair)}: this plant has a year, and its country has months. Give both the same periods."
        )
    return within.sort("stated", descending=True, maintain_order=True).unique("id", keep="first", maintain_order=True)
