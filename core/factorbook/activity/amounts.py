"""Reading activity and reported tables into rows of amounts in tonnes."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    QUANTITY,
    SCHEMA,
    SECRET_INPUT,
    SOURCE_YEAR,
    conformed,
    noted,
    place_of,
)
from factorbook.activity.given_tables import Inputs
from factorbook.activity.inputs import InputReader
from factorbook.activity.months import periods_overlap
from factorbook.activity.qualifiers import compatible
from factorbook.activity.summary import Log
from factorbook.errors import InputError
from factorbook.tables.layouts import Layout

_MOST_PAIRS = 10


class Amounts(NamedTuple):
    """One table's rows, and the rows of other products that its ratios give."""

    stated: pl.DataFrame
    converted: pl.DataFrame


def read_amounts(reader: InputReader, inputs: Inputs, layout: Layout) -> pl.DataFrame:
    """Read all the tables of activity, or all those of reports, into one frame."""
    return combined(read_each(reader, inputs, layout), layout)


def read_each(reader: InputReader, inputs: Inputs, layout: Layout) -> list[Amounts]:
    """Read each table on its own."""
    return [_amounts(frame, reader.log) for frame in reader.frames(inputs, layout)]


def combined(tables: Sequence[Amounts], layout: Layout) -> pl.DataFrame:
    """Join the tables' rows into one frame, and refuse any amount that is stated twice."""
    if not tables:
        return pl.DataFrame(schema=SCHEMA)
    rows = pl.concat([table.stated for table in tables])
    _refuse_repeats(rows, layout)
    _refuse_year_beside_months(rows, layout)

    converted = pl.concat([table.converted for table in tables])
    if converted.is_empty():
        return rows
    return _with_converted(rows, converted, layout)


def _amounts(frame: pl.DataFrame, log: Log) -> Amounts:
    frame = frame.with_columns(amount=pl.col("amount") * pl.col("scale"), key="amount_key")
    if "uncertainty" in frame:
        _warn_of_fractions(frame, log)
    if "estimated" in frame:
        frame = frame.with_columns(estimates="estimated")
    return Amounts(_with_empty_as_gaps(conformed(frame)), _by_ratio(frame))


def _warn_of_fractions(frame: pl.DataFrame, log: Log) -> None:
    largest = frame.select(pl.max("uncertainty")).item()
    if largest is not None and 0 < largest < 1:
        log.warnings.append(
            f"{frame['file'][0]}: every uncertainty is below 1 %. For 10 %, write 10, not 0.1."
        )


def _with_empty_as_gaps(rows: pl.DataFrame) -> pl.DataFrame:
    if not rows["amount"].null_count():
        return rows
    is_empty = ~HAS_AMOUNT & pl.col("key").is_null()
    return rows.with_columns(
        key=pl.when(is_empty).then(pl.lit("NE", SCHEMA["key"])).otherwise("key"),
        note=pl.when(is_empty).then(noted("the amount is empty")).otherwise("note"),
    )


def _by_ratio(frame: pl.DataFrame) -> pl.DataFrame:
    """Make a row of the other product for each row that states a ratio."""
    if frame["other_product"].null_count() == len(frame):
        return pl.DataFrame(schema=SCHEMA)
    frame = frame.filter(pl.col("other_product").is_not_null(), HAS_AMOUNT)
    return conformed(frame).with_columns(
        product=frame["other_product"],
        amount=pl.col("amount") * frame["other_scale"],
        quantity=QUANTITY,
        secret_input=SECRET_INPUT,
        note=noted(pl.format("converted from {} with the stated ratio", pl.col("product"))),
        estimates=pl.col("estimates") + 1,
    )


def _with_converted(rows: pl.DataFrame, converted: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """A stated amount of a product stands. An amount converted by a ratio only fills a gap."""
    product_of_source = [*SOURCE_YEAR, "product"]
    stated = rows.filter(HAS_AMOUNT).select(
        *product_of_source, stated_month="month", stated_qualifiers="qualifiers"
    )
    pairs = converted.join(stated, on=product_of_source, nulls_equal=True)
    pairs = pairs.filter(periods_overlap("stated_month"))
    needless = compatible(pairs, "qualifiers", "stated_qualifiers")

    same_row = [*_identity(layout), "month"]
    added = converted.join(
        needless, on=same_row, how="anti", nulls_equal=True, maintain_order="left"
    )
    kept = rows.join(added, on=same_row, how="anti", nulls_equal=True, maintain_order="left")
    return pl.concat([kept, added])


def _identity(layout: Layout) -> list[str]:
    """Give the columns that tell one year's amounts apart."""
    if layout.role == "reported":
        return [*SOURCE_YEAR, "reported_pollutant", "boundary", "qualifiers"]
    return [*SOURCE_YEAR, "product", "qualifiers"]


def _refuse_repeats(rows: pl.DataFrame, layout: Layout) -> None:
    same_row = [*_identity(layout), "month"]
    if not _may_have_repeats(rows, same_row):
        return
    repeated = rows.filter(pl.struct(same_row).is_duplicated())
    _refuse_pairs(
        repeated.group_by(same_row, maintain_order=True).head(2),
        f"it states the same {layout.role} as {{earlier}}. "
        "Remove one, or tell them apart by plant or qualifier.",
    )


def _may_have_repeats(rows: pl.DataFrame, columns: list[str]) -> bool:
    """Equal rows have equal sums of hashes, which are quicker to compare than the rows."""
    if rows.is_empty():
        return False
    hashes = []
    for seed, name in enumerate(columns):
        if rows[name].null_count() == len(rows):
            continue
        # Divided, so that the sum cannot overflow.
        hashes.append(pl.col(name).to_physical().hash(seed) // 16)
    sums = rows.lazy().select(pl.sum_horizontal(hashes)).collect().to_series()
    return sums.n_unique() < len(rows)


def _refuse_year_beside_months(rows: pl.DataFrame, layout: Layout) -> None:
    if rows["month"].null_count() in (0, len(rows)):
        return
    identity = _identity(layout)
    is_year = pl.col("month").is_null()
    has_both = (is_year.any() & ~is_year.all()).over(identity)
    is_first_of_its_kind = pl.int_range(pl.len()).over(*identity, is_year) == 0
    _refuse_pairs(
        rows.filter(has_both).filter(is_first_of_its_kind).sort(*identity, is_year),
        "it states a whole year, and {earlier} one of its months. Keep the year or the months.",
    )


def _refuse_pairs(pairs: pl.DataFrame, message: str) -> None:
    """Raise an error for rows that come in pairs. `message` is about the second of each pair."""
    if pairs.is_empty():
        return
    shown = pairs.head(2 * _MOST_PAIRS).to_dicts()
    problems = []
    for earlier, later in zip(shown[::2], shown[1::2], strict=True):
        problems.append(f"{place_of(later)}: {message.format(earlier=place_of(earlier))}")
    further = (len(pairs) - len(shown)) // 2
    if further:
        problems.append(f"{shown[0]['file']}: and {further:,} more such pairs.")
    raise InputError(*problems)
