"""Which totals of some outputs are hidden and why, and whose consent would free the most."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.confidentiality.cells import Cells, Table
from factorbook.confidentiality.ledger import Ledger
from factorbook.confidentiality.verdicts import Ground, Hidden
from factorbook.emissions.totals import in_table_order

# Each consent that is tried takes as long as the decision itself.
_MOST_TRIED = 3
_MOST_CONSIDERED = 50
_ALL = "(all)"


class Review:
    """Gathers the totals that one ledger has hidden. `output` is the file being written."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.output = Path()
        # The chapter is taken as published, though it is no output.
        self.is_beside_chapter = False
        # For each output: its hidden totals, each with the value of the columns that it goes by.
        self.hidden: dict[Path, list[tuple[dict[str, Any], Hidden]]] = defaultdict(list)
        # How many totals with a figure or a C each output has.
        self.totals: Counter[Path] = Counter()

    def add(self, table: Table, cells: Cells) -> None:
        """Enter one table of the present output."""
        totals = cells.totals
        if table.years:
            totals = totals.filter(pl.col("year").is_in(table.years))
        is_hidden = pl.col("cell").is_in(list(cells.hidden))
        self.totals[self.output] += len(totals.filter(is_hidden | pl.col("emission").is_not_null()))

        hidden = in_table_order(totals.filter(is_hidden), table.by)
        for cell in hidden.select("cell", "total_over", *table.by).iter_rows(named=True):
            why = cells.hidden[cell.pop("cell")]
            for name in filter(None, cell.pop("total_over").split(", ")):
                cell[name] = _ALL
            self.hidden[self.output].append((cell, why))

    def hides_for_others(self, output: Path) -> bool:
        """Whether this output hides a total that would pass the rule on its own."""
        return any(why.ground is Ground.GIVES_AWAY for _, why in self.hidden[output])

    def consents(self) -> list[tuple[tuple[str, ...], int]]:
        """Give groups of holders, each with how many totals their consent frees, the best first."""
        reasons = [why for totals in self.hidden.values() for _, why in totals]
        consents = []
        for holders in _most_awaited(reasons):
            left = sum(map(len, self.ledger.hidden_with_consent(holders)))
            if left < len(reasons):
                consents.append((holders, len(reasons) - left))
        return sorted(consents, key=lambda consent: (-consent[1], len(consent[0])))


def _most_awaited(reasons: list[Hidden]) -> list[tuple[str, ...]]:
    """Pick the groups of holders for whose sake the most totals are hidden."""
    waiting = Counter(tuple(sorted(why.holders)) for why in reasons if why.holders)
    expected: Counter[tuple[str, ...]] = Counter()
    for holders, _ in waiting.most_common(_MOST_CONSIDERED):
        for others, count in waiting.items():
            if set(others).issubset(holders):
                expected[holders] += count
    return [holders for holders, _ in expected.most_common(_MOST_TRIED)]
