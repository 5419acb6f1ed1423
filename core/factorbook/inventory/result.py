"""The outcome of a run."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from factorbook.files import StrPath, refuse_overwriting
from factorbook.inventory.disclosure import released_rows, released_totals
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.summary import Summary
from factorbook.inventory.totals import grouping
from factorbook.tables.writing import write_table


class Result:
    """Made by `run`. Emissions are in tonnes; confidential ones are C unless the run was asked to reveal them."""

    def __init__(self, ledger: Ledger, summary: Summary, inputs: Sequence[Path]) -> None:
        self._ledger = ledger
        self._inputs = inputs
        self.summary = summary

    def rows(self, limit: int | None = None) -> pl.DataFrame:
        """One row for each amount and pollutant, with its reason; with `limit`, the first so many."""
        rows = released_rows(self._ledger)
        return (rows if limit is None else rows.head(limit)).collect()

    def totals(self, by: str | Sequence[str]) -> pl.DataFrame:
        """Totals by these columns, and always by pollutant."""
        return released_totals(self._ledger, grouping(by, self._ledger)).collect()

    def write(self, path: StrPath, by: str | Sequence[str] | None = None) -> None:
        """Write the rows, or totals `by` these columns, in the format of the suffix; whole or not at all."""
        refuse_overwriting(Path(path), self._inputs)
        write_table(released_rows(self._ledger) if by is None else self.totals(by).lazy(), Path(path))

    def __repr__(self) -> str:
        return f"<Result: {self.summary.rows:,} rows>"
