"""The outcome of a run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.errors import InputError
from factorbook.files import StrPath, refuse_overwriting
from factorbook.git import exposure_warning
from factorbook.inventory.disclosure import Gate
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.summary import Summary
from factorbook.inventory.totals import grouping
from factorbook.inventory.workings import Workings
from factorbook.tables.writing import as_text, companion, write_table

Columns = str | Sequence[str]


class Result:
    """Made by `run`. Emissions are in tonnes; confidential ones are C unless the run was asked to reveal them."""

    def __init__(
        self, workings: Workings, ledger: Ledger, gate: Gate, provenance: dict[str, Any], inputs: list[Path]
    ) -> None:
        self._ledger = ledger
        self._gate = gate
        self._workings = workings
        self._log = workings.log
        self._inputs = inputs
        self.provenance = provenance

    @property
    def summary(self) -> Summary:
        """It gains the warnings of `totals` and `write`, so read it after them."""
        return self._log.summary()

    def rows(self, limit: int | None = None) -> pl.DataFrame:
        """One row for each amount and pollutant, with its reason; with `limit`, the first so many."""
        rows = self._gate.rows()
        return as_text(rows if limit is None else rows.head(limit)).collect()

    def totals(self, by: Columns, *, subtotals: bool = False) -> pl.DataFrame:
        """Totals by these columns, and always by pollutant. `subtotals` adds the sums over each choice of them."""
        return as_text(self._gate.totals(grouping(by, self._ledger), subtotals=subtotals).lazy()).collect()

    def trend(self, first: int, last: int, by: Columns = ()) -> pl.DataFrame:
        """The change of each total from one year to another, in per cent, with its range if the run has uncertainty."""
        return as_text(self._gate.trend(grouping(by, self._ledger), first, last).lazy()).collect()

    def write(
        self, path: StrPath, by: Columns | None = None, *, subtotals: bool = False, trend: tuple[int, int] | None = None
    ) -> None:
        """Write the rows, the totals `by` these columns, or their `trend`, in the suffix's format; whole or not at all."""
        if subtotals and (by is None or trend):
            raise InputError("subtotals need columns to total by, and do not go with a trend. Name them with --by.")
        self._log.progress(f"writing {path}")
        reveal, columns = self._ledger.reveal, grouping(by or (), self._ledger)
        if trend:
            frame = self._gate.trend(columns, *trend, marked=reveal).lazy()
        else:
            frame = (
                self._gate.rows(marked=reveal)
                if by is None
                else self._gate.totals(columns, subtotals=subtotals, marked=reveal).lazy()
            )
        write_table(frame, self._claimed(path), self.provenance, private=reveal)

    def _claimed(self, path: StrPath) -> Path:
        """A path to write to, once it is known to be no input, with a warning if git would pick up secrets."""
        for target in (Path(path), companion(Path(path))):
            refuse_overwriting(target, self._inputs)
        if self._ledger.reveal and (warning := exposure_warning(Path(path))):
            self._log.warnings.append(warning)
        return Path(path)

    def __repr__(self) -> str:
        return f"<Result: {self._log.rows:,} rows>"
