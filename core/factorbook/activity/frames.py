"""Operations on Polars frames that know nothing of emissions."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

# Names that no heading of a user's can have.
_POSITION = "\0position"
_COUNT = "\0count"

_MOST_TEXTS = 3
_MOST_OWN_CATEGORIES = 255
# What is left of figures that cancel, as a share of the largest.
_RESIDUE = 1e-12


class Distinct(NamedTuple):
    """The distinct values that a frame has in some columns, in the order in which they appear."""

    values: pl.DataFrame
    # For each of those: the position of the first row that has it, and how many rows do.
    first_rows: pl.Series
    counts: pl.Series
    # For each row of the frame: the position of its value among the distinct ones.
    numbers: pl.Series


def distinct(frame: pl.DataFrame, columns: Sequence[str]) -> Distinct:
    """Number a frame's rows by their values in these columns."""
    # Many columns hold one value throughout, and grouping by them would be most of the work.
    keys = _varying(frame, columns) or columns[:1]
    if len(keys) == 1 and frame[keys[0]].dtype == pl.Categorical and not frame.is_empty():
        return _distinct_categories(frame, columns, frame[keys[0]])
    rows = frame.lazy().select(keys)

    groups = (
        rows.with_row_index(_POSITION)
        .group_by(keys)
        .agg(pl.min(_POSITION), pl.len().alias(_COUNT))
        .sort(_POSITION)
        .collect()
    )
    numbered = groups.lazy().select(keys).with_row_index(_POSITION)
    joined = rows.join(numbered, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return Distinct(
        values=frame.select(pl.col(columns).gather(groups[_POSITION])),
        first_rows=groups[_POSITION],
        counts=groups[_COUNT],
        numbers=joined.select(_POSITION).collect().to_series(),
    )


def _distinct_categories(frame: pl.DataFrame, columns: Sequence[str], key: pl.Series) -> Distinct:
    """Categories have small codes, so a list does the work of a join."""
    codes = (key.to_physical() + 1).fill_null(0)
    groups = pl.LazyFrame({"code": codes}).with_row_index(_POSITION).group_by("code")
    found = groups.agg(pl.min(_POSITION), pl.len().alias(_COUNT)).sort(_POSITION).collect()

    number_of_code = pl.zeros(found.select(pl.max("code")).item() + 1, pl.UInt32, eager=True)
    number_of_code.scatter(found["code"], pl.int_range(len(found), dtype=pl.UInt32, eager=True))
    return Distinct(
        values=frame.select(pl.col(columns).gather(found[_POSITION])),
        first_rows=found[_POSITION],
        counts=found[_COUNT],
        numbers=number_of_code.gather(codes),
    )


def _varying(frame: pl.DataFrame, columns: Sequence[str]) -> list[str]:
    codes = pl.all().to_physical()
    has_two_values = codes.min() != codes.max()
    is_partly_empty = codes.null_count().is_between(1, pl.len() - 1)
    varies = frame.lazy().select(columns).select(has_two_values | is_partly_empty).collect()
    return [name for name in columns if varies[name].item()]


def exact_sum(name: str) -> pl.Expr:
    """Sum a group, with the same result to the last bit whatever the order of rows and threads."""
    # Polars would drop a sort that only a plain sum follows.
    return pl.col(name).sort().cum_sum().last().fill_null(0.0)


def net_sum(name: str) -> pl.Expr:
    """Sum a group exactly, where figures of both signs may cancel and should then leave zero."""
    total = exact_sum(name)
    return pl.when(total.abs() < pl.col(name).abs().max() * _RESIDUE).then(0.0).otherwise(total)


def sum_if_any(name: str) -> pl.Expr:
    """Sum a group exactly. Missing is never zero, so a group with no figure has no sum."""
    return pl.when(pl.col(name).count() > 0).then(exact_sum(name))


def first_few(name: str) -> pl.Expr:
    """Join the first of a group's distinct texts, and count the others. No text gives none."""
    texts = pl.col(name).cast(pl.String).drop_nulls().unique().sort()
    further = texts.len().cast(pl.Int64) - _MOST_TEXTS
    more = pl.when(further > 0).then(pl.format("and {} more such", further))
    first = texts.head(_MOST_TEXTS).str.join("; ")
    return pl.when(texts.len() > 0).then(
        pl.concat_str(first, more, separator="; ", ignore_nulls=True)
    )


def with_own_categories(frame: pl.DataFrame) -> pl.DataFrame:
    """Give each column of a few texts a list of just those, and not all that Polars has seen."""
    types = {}
    for column in frame.select(pl.selectors.categorical()):
        texts = column.unique().drop_nulls()
        if len(texts) <= _MOST_OWN_CATEGORIES:
            types[column.name] = pl.Enum(texts.cast(pl.String).sort())
    return frame.with_columns(pl.col(name).cast(dtype) for name, dtype in types.items())
