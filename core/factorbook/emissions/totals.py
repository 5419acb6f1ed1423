"""Totals, each of which says what it lacks and what it mixes."""

from collections.abc import Sequence

import polars as pl

from factorbook.activity.columns import IS_ABSENT
from factorbook.activity.frames import exact_sum, first_few, net_sum
from factorbook.activity.packing import words_as_list, words_of_group
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.line_columns import CAVEAT_FLAGS
from factorbook.errors import unknown
from factorbook.model.arguments import as_texts
from factorbook.model.names import column_name
from factorbook.model.pollutants import in_order

_COLUMNS = ("sector", "country", "plant", "year", "month", "product", "pollutant", "level")
# A total has each of these if any of its rows does.
_FLAGS = ("confidential", "provisional", *CAVEAT_FLAGS)


def columns_to_total_by(by: str | Sequence[str], emissions: EmissionTable) -> list[str]:
    """Check the columns that a user names. Pollutants are never added, so `pollutant` is one."""
    known = [*_COLUMNS, *emissions.qualifiers]
    written = ",".join(as_texts("by", by))
    columns = []
    for name in map(str.strip, written.split(",")):
        if not name:
            continue
        if column_name(name) not in known:
            raise unknown("column to total by", name, known)
        columns.append(column_name(name))
    return list(dict.fromkeys([*columns, "pollutant"]))


def total(entries: pl.LazyFrame, by: list[str], unsettled: pl.DataFrame) -> pl.DataFrame:
    """Add up entries, unmasked. Masses on different bases get a total each."""
    sums = _sums(_kinds_of_entry(entries, by), by)
    sums = sums.filter(~pl.col("silent")).with_columns(
        pl.sum("lacking", "partial").over(by),
        pl.max("absent_rows").over(by),
        all_rows=pl.sum("rows").over(by),
        bases=pl.len().over(by),
    )
    marked = _with_unsettled(sums.collect(), by, unsettled)

    is_complete = pl.all_horizontal(
        pl.col("lacking") + pl.col("partial") == 0,
        pl.col("absent_rows").is_null(),
        ~pl.col("has_unsettled"),
        pl.col("bases") == 1,
    )
    totals = marked.select(
        *by, "basis", "emission", "key", "confidence", *_FLAGS, complete=is_complete, notes=_notes()
    )
    return in_table_order(totals, by)


def _kinds_of_entry(entries: pl.LazyFrame, by: list[str]) -> pl.LazyFrame:
    """Add up the entries that say the same of themselves, which leaves few rows for each total."""
    # Absent rows alone make an NE for a source's year, but for no month.
    makes_no_total = pl.col("makes_no_total")
    if "month" in by:
        makes_no_total = pl.col("is_absent")
    entries = entries.with_columns(
        silent=pl.col("silent") | makes_no_total, has_figure=pl.col("emission").is_not_null()
    )

    said = ["basis", "boundary_in_total", "caveats", "key", "complete", "has_figure", "lack_text"]
    return entries.group_by(*by, *said).agg(
        exact_sum("emission"),
        pl.any(*_FLAGS),
        pl.min("confidence"),
        pl.all("silent"),
        pl.sum("rows"),
    )


def _sums(kinds: pl.LazyFrame, by: list[str]) -> pl.LazyFrame:
    has_figure = pl.col("has_figure")
    is_present = ~IS_ABSENT
    is_incomplete = is_present & ~pl.col("complete")
    boundary = pl.col("boundary_in_total").cast(pl.String)

    # A row with no figure has no basis. It is counted with the first basis that has figures.
    first_basis = pl.col("basis").filter(has_figure).sort(nulls_last=False).first().over(by)
    kinds = kinds.with_columns(basis=pl.when(has_figure).then("basis").otherwise(first_basis))

    # Keys sort by precedence, so the least is the one that a sum of keys takes.
    key = pl.coalesce(pl.col("key").filter(is_present).min(), pl.min("key"))
    return kinds.group_by(*by, "basis").agg(
        pl.any(*_FLAGS),
        pl.min("confidence"),
        pl.all("silent"),
        rows=pl.col("rows").filter(is_present).sum(),
        emission=pl.when(has_figure.any()).then(net_sum("emission")),
        key=pl.when(~has_figure.any()).then(key),
        lacking=pl.col("rows").filter(~has_figure, is_incomplete).sum(),
        partial=pl.col("rows").filter(has_figure, is_incomplete).sum(),
        absent_rows=first_few("lack_text"),
        boundaries=boundary.filter(has_figure).drop_nulls().unique().sort(),
        caveats=words_of_group(pl.col("caveats")),
    )


def _with_unsettled(sums: pl.DataFrame, by: list[str], unsettled: pl.DataFrame) -> pl.DataFrame:
    """Mark the totals that a row with no sector could belong in."""
    columns = [name for name in unsettled.columns if name in by]
    marked = sums.with_columns(has_unsettled=False)
    rows = unsettled.select(columns).unique()

    # An empty column matches every total, so rows are joined by the columns that they fill.
    for filled in rows.select(pl.all().is_not_null()).unique().iter_rows(named=True):
        alike = rows.filter(pl.col(name).is_not_null() == filled[name] for name in columns)
        known = [name for name in columns if filled[name]]
        matches = pl.lit(True)
        if known:
            matches = pl.struct(known).is_in(alike.select(known).to_struct().implode())
        marked = marked.with_columns(has_unsettled=pl.col("has_unsettled") | matches)
    return marked


def _notes() -> pl.Expr:
    boundaries = pl.col("boundaries").list
    lacks_rows = pl.when(pl.col("lacking") > 0).then(
        pl.format("incomplete: lacks {} of {} rows, which are NE or C", "lacking", "all_rows")
    )
    has_partial_rows = pl.when(pl.col("partial") > 0).then(
        pl.format("incomplete: {} of {} rows lack part of a mix, or a gas", "partial", "all_rows")
    )
    has_absent_rows = pl.lit("incomplete: ") + pl.col("absent_rows")
    has_unsettled = pl.when("has_unsettled").then(
        pl.lit("incomplete: rows that were left out for want of a sector could belong in it")
    )
    has_other_bases = pl.when(pl.col("bases") > 1).then(
        pl.lit("incomplete: masses on another basis are in a total of their own")
    )
    mixes_boundaries = pl.when(boundaries.len() > 1).then(
        pl.format("mixes boundaries: {}", boundaries.join(" / "))
    )
    is_narrow = pl.when(boundaries.len() == 1, boundaries.first().is_in(["process", "fuel"])).then(
        pl.format("covers the {} only", boundaries.first())
    )
    caveats = pl.when(pl.col("caveats") != "").then(
        words_as_list(pl.col("caveats")).list.join("; ")
    )

    lacks = [lacks_rows, has_partial_rows, has_absent_rows, has_unsettled, has_other_bases]
    notes = pl.concat_str(
        [*lacks, mixes_boundaries, is_narrow, caveats],
        separator="; ",
        ignore_nulls=True,
    )
    return pl.when(notes != "").then(notes)


def in_table_order(totals: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Sort totals by their columns, with pollutants in the order of the reporting tables."""
    keys = []
    for name in by:
        if "total_over" in totals:
            # A subtotal follows the rows that have no value in the column summed over.
            keys.append(pl.col("total_over").str.split(", ").list.contains(name))
        if name == "pollutant":
            order = pl.Enum(in_order(totals["pollutant"].unique()))
            keys.append(pl.col(name).cast(pl.String).cast(order))
        else:
            keys.append(pl.col(name))
    return totals.sort(*keys, "basis", nulls_last=True)
