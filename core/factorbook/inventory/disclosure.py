"""The gate between the ledger and the caller: rows and totals leave only through here."""

import polars as pl

from factorbook.inventory.ledger import Ledger
from factorbook.inventory.rows import SCHEMA
from factorbook.inventory.totals import total
from factorbook.model.notation_keys import CONFIDENTIAL


def released_rows(ledger: Ledger) -> pl.LazyFrame:
    entries = _masked(ledger.entries(), ["emission", "amount"], reveal=ledger.reveal)
    return _plain(
        entries.select(
            *("sector", "country", "plant", "year", "month", *ledger.qualifiers, "pollutant", "emission"),
            pl.lit("t").alias("unit"),
            *("key", "basis", "level", "factor_id", "factor", "factor_unit", "product", "amount"),
            pl.lit("t").alias("amount_unit"),
            *("boundary", "reference", "notes"),
        )
    )


def released_totals(ledger: Ledger, by: list[str]) -> pl.LazyFrame:
    totals = _masked(total(ledger.entries(), by).lazy(), ["emission"], reveal=ledger.reveal)
    return _plain(totals.select(*by, "emission", pl.lit("t").alias("unit"), "key", "basis", "complete", "notes"))


def _masked(frame: pl.LazyFrame, figures: list[str], *, reveal: bool) -> pl.LazyFrame:
    if reveal:
        return frame
    hidden = pl.col("confidential")
    key = pl.when(hidden, pl.col("key").ne_missing("NE")).then(pl.lit(CONFIDENTIAL, SCHEMA["key"])).otherwise("key")
    return frame.with_columns(*(pl.when(~hidden).then(name).alias(name) for name in figures), key=key)


def _plain(frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.with_columns((pl.selectors.categorical() | pl.selectors.enum()).cast(pl.String))
