"""What a run has worked out before any factor is applied. A report lays its own lines on it."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from factorbook.inventory.calculation import Line
from factorbook.inventory.cases import Case
from factorbook.inventory.disclosure import Gate
from factorbook.inventory.exceptions import Policy
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.summary import Log
from factorbook.inventory.uncertainty import Uncertainty
from factorbook.model.uncertainty_rule import UncertaintyRule
from factorbook.registry.resolver import Resolver


class Workings(NamedTuple):
    rows: pl.DataFrame
    cases: Sequence[Case]
    resolver: Resolver
    policy: Policy
    uncertainty: UncertaintyRule
    reveal: bool
    log: Log

    def gated(self, lines: Sequence[Line], unshown: Sequence[Line] = ()) -> tuple[Ledger, Gate]:
        ledger = Ledger(self.rows, lines, unshown, reveal=self.reveal)
        uncertainty = Uncertainty(ledger, self.uncertainty) if self.uncertainty.method else None
        return ledger, Gate(ledger, self.policy, uncertainty, self.log.warnings)

    def __repr__(self) -> str:
        return f"<Workings: {len(self.cases):,} cases>"
