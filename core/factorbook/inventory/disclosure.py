"""The gate between the ledger and the caller: rows and totals leave only through here."""

from itertools import combinations

import polars as pl

from factorbook.inventory.contributions import contributions
from factorbook.inventory.exceptions import Policy, moved, with_moves
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.rows import SCHEMA
from factorbook.inventory.sensitivity import fails_rule, judge, released_cells
from factorbook.inventory.totals import in_table_order, total
from factorbook.model.notation_keys import CONFIDENTIAL

_C = pl.lit(CONFIDENTIAL, SCHEMA["key"])
_TONNES = pl.lit("t")


def released_rows(ledger: Ledger, *, marked: bool = False) -> pl.LazyFrame:
    """`marked` adds a column that says which of the revealed rows are confidential."""
    entries = ledger.entries()
    if not ledger.reveal and ledger.holds_secrets:
        hidden = pl.col("confidential")
        entries = entries.with_columns(
            pl.when(~hidden).then(pl.col("emission", "amount")),
            key=pl.when(hidden, ~pl.col("key_is_public")).then(_C).otherwise("key"),
        )
    return _plain(
        entries.select(
            *("sector", "country", "plant", "year", "month", *ledger.qualifiers, "pollutant", "emission"),
            _TONNES.alias("unit"),
            *("key", "basis", "level", "factor_id", "factor", "factor_unit", "product", "amount"),
            "amount_unit",
            *("boundary", "confidence", "provisional", "reference", "notes", *["confidential"] * marked),
        )
    )


def released_totals(
    ledger: Ledger, by: list[str], policy: Policy, warnings: list[str], *, subtotals: bool = False, marked: bool = False
) -> pl.DataFrame:
    entries, guarding = ledger.sums(by), ledger.holds_secrets and not ledger.reveal
    unmoved = entries
    if guarding:
        base, pools = contributions(ledger, by)
        if policy.moves and "sector" in by:
            hidden = fails_rule(base, by, policy.rule).filter("fails").select(by)
            entries, base = (
                with_moves(entries, hidden, policy.moves),
                moved(base.lazy(), hidden, policy.moves)[0].collect(),
            )
    dimensions = [name for name in by if name != "pollutant"]
    sizes = range(len(dimensions), -1, -1) if subtotals else [0]
    margins = {", ".join(over): over for size in sizes for over in combinations(dimensions, size)}
    totals = pl.concat(
        [
            total(unmoved if "sector" in over else entries, [c for c in by if c not in over]).with_columns(
                total_over=pl.lit(n)
            )
            for n, over in margins.items()
        ],
        how="diagonal",
    ).with_row_index("cell")
    if guarding:
        parts = pl.concat([_in_cells(base, totals, by, name, over) for name, over in margins.items()])
        totals = _masked(
            totals, judge(parts, pools, released_cells(base, parts, policy.releases, warnings), policy.rule, warnings)
        )
    over = [pl.when(pl.col("total_over") != "").then("total_over")] * subtotals
    columns = ("key", "basis", "complete", "confidence", "provisional", "notes", *["confidential"] * marked)
    return _plain(
        in_table_order(totals, by).lazy().select(*by, *over, "emission", _TONNES.alias("unit"), *columns)
    ).collect()


def _in_cells(
    base: pl.DataFrame, totals: pl.DataFrame, by: list[str], name: str, over: tuple[str, ...]
) -> pl.DataFrame:
    """The contributions, each with the number of the total that holds it."""
    keys = [column for column in by if column not in over]
    cells = totals.filter(pl.col("total_over") == name).select(*keys, "cell", cell_basis="basis")
    joined = base.join(cells, on=keys, nulls_equal=True)
    # A contribution with no figure has no basis either, and counts towards each.
    return joined.filter(pl.col("basis").eq_missing(pl.col("cell_basis")) | pl.col("rate").is_null())


def _masked(totals: pl.DataFrame, reasons: dict[int, str]) -> pl.DataFrame:
    why = pl.col("cell").replace_strict(reasons, default=None, return_dtype=pl.String)
    return totals.with_columns(
        emission=pl.when(why.is_null()).then("emission"),
        key=pl.when(why.is_null()).then("key").otherwise(_C),
        notes=pl.when(why.is_null())
        .then("notes")
        .otherwise(pl.concat_str(why, "notes", separator="; ", ignore_nulls=True)),
    )


def _plain(frame: pl.LazyFrame) -> pl.LazyFrame:
    return frame.with_columns((pl.selectors.categorical() | pl.selectors.enum()).cast(pl.String))
