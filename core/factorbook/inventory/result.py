"""The outcome of a run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.errors import InputError
from factorbook.files import StrPath, refuse_overwriting
from factorbook.git import exposure_warning
from factorbook.inventory.disclosure import released_rows, released_totals
from factorbook.inventory.exceptions import Policy
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.summary import Log, Summary
from factorbook.inventory.totals import grouping
from factorbook.tables.writing import companion, write_table

Columns = str | Sequence[str]


class Result:
    """Made by `run`. Emissions are in tonnes; confidential ones are C unless the run was asked to reveal them."""

    def __init__(
        self, ledger: Ledger, policy: Policy, log: Log, provenance: dict[str, Any], inputs: list[Path]
    ) -> None:
        self._ledger = ledger
        self._policy = policy
        self._log = log
        self._inputs = inputs
        self.provenance = provenance

    @property
    def summary(self) -> Summary:
        """It gains the warnings of `totals` and `write`, so read it after them."""
        return self._log.summary()

    def rows(self, limit: int | None = None) -> pl.DataFrame:
        """One row for each amount and pollutant, with its reason; with `limit`, the first so many."""
        rows = released_rows(self._ledger)
        return (rows if limit is None else rows.head(limit)).collect()

    def totals(self, by: Columns, *, subtotals: bool = False) -> pl.DataFrame:
        """Totals by these columns, and always by pollutant. `subtotals` adds the sums over each choice of them."""
        return self._totals(by, subtotals, marked=False)

    def _totals(self, by: Columns, subtotals: bool, *, marked: bool) -> pl.DataFrame:
        columns = grouping(by, self._ledger)
        return released_totals(
            self._ledger, columns, self._policy, self._log.warnings, subtotals=subtotals, marked=marked
        )

    def write(self, path: StrPath, by: Columns | None = None, *, subtotals: bool = False) -> None:
        """Write the rows, or totals `by` these columns, in the format of the suffix; whole or not at all."""
        if subtotals and by is None:
            raise InputError("subtotals need columns to total by. Name them with --by.")
        self._log.progress(f"writing {path}")
        reveal = self._ledger.reveal
        rows = (
            released_rows(self._ledger, marked=reveal)
            if by is None
            else self._totals(by, subtotals, marked=reveal).lazy()
        )
        write_table(rows, self._claimed(path), self.provenance, private=reveal)

    def _claimed(self, path: StrPath) -> Path:
        """A path to write to, once it is known to be no input, with a warning if git would pick up secrets."""
        for target in (Path(path), companion(Path(path))):
            refuse_overwriting(target, self._inputs)
        if self._ledger.reveal and (warning := exposure_warning(Path(path))):
            self._log.warnings.append(warning)
        return Path(path)

    def __repr__(self) -> str:
        return f"<Result: {self._log.rows:,} rows>"
