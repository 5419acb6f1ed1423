"""IPCC Approach 2: the ranges of rows, totals and trends, from random draws."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from factorbook.activity.packing import pack_record
from factorbook.emissions.emission_table import EmissionTable, columns_within_case
from factorbook.emissions.line import Line
from factorbook.model.pollutants import whole_of
from factorbook.model.uncertainty_rule import UncertaintyRule
from factorbook.resolution.answers import Answer
from factorbook.uncertainty.draws import Chain, Draws, Sampler
from factorbook.uncertainty.quantities import (
    UncertainTerm,
    uncertain_amount,
    uncertain_terms,
)

_SPREAD_SCHEMA = {
    "cell": pl.UInt32(),
    "low": pl.Float64(),
    "high": pl.Float64(),
    "mean": pl.Float64(),
}


class _Spread(NamedTuple):
    """The 95 % range of some draws, and their mean."""

    low: float
    high: float
    mean: float


class _AmountGroup(NamedTuple):
    """The amounts of one case that go to the same cells. They are drawn once for all of those."""

    batch: str
    # These three have an item for each amount.
    quantities: list[str]
    percents: list[float | None]
    amounts: list[float]
    # These two have an item for each use: the cell, and the line whose rate applies there.
    cells: list[int]
    lines: list[int]


class MonteCarlo:
    """Simulates the lines of an emission table. Each method gives `cell` and its spread."""

    def __init__(
        self,
        emissions: EmissionTable,
        terms_by_line: Sequence[tuple[UncertainTerm, ...]],
        rule: UncertaintyRule,
    ) -> None:
        self._sampler = Sampler(rule.draws, rule.seed)
        self._chains = _chains(emissions, terms_by_line, rule.factor)

    def of_unit_amounts(self, units: pl.DataFrame) -> pl.DataFrame:
        """Give the range of an amount of 1, for each `cell` with its `line` and `uncertainty`."""
        known: dict[tuple[Chain, float | None], _Spread] = {}
        records = []
        for cell, line, percent in units.select("cell", "line", "uncertainty").iter_rows():
            chain = self._chains[line]
            ends = known.get((chain, percent))
            if ends is None:
                ends = self._of_unit_amount(chain, percent)
                known[chain, percent] = ends
            records.append((cell, *ends))
        return pl.DataFrame(records, _SPREAD_SCHEMA, orient="row")

    def of_cells(self, entries: pl.DataFrame, batch_by: list[str]) -> pl.DataFrame:
        """Give the range of each `cell` of the entries."""
        records = []
        for batch in self._batches(entries, batch_by):
            for cell, draws in batch.items():
                ends = _spread_of(draws)
                records.append((cell, *ends))
        return pl.DataFrame(records, _SPREAD_SCHEMA, orient="row")

    def of_ratios(
        self, entries: pl.DataFrame, pairs: pl.DataFrame, batch_by: list[str]
    ) -> pl.DataFrame:
        """Give the range of `cell_to` over `cell_from`, with each `pair` as the `cell`."""
        pair_of = dict(pairs.select("cell_from", "pair").iter_rows())
        later_cell_of = dict(pairs.select("cell_from", "cell_to").iter_rows())

        records = []
        for batch in self._batches(entries, batch_by):
            for cell, earlier in batch.items():
                if cell in pair_of and later_cell_of[cell] in batch:
                    ends = _spread_of_ratio(batch[later_cell_of[cell]], earlier)
                    records.append((pair_of[cell], *ends))
        return pl.DataFrame(records, _SPREAD_SCHEMA, orient="row")

    def _of_unit_amount(self, chain: Chain, percent: float | None) -> _Spread:
        draws = self._sampler.rates(chain)
        if percent:
            # Which amount it is makes no difference to the range of one row.
            draws = draws * self._sampler.multiples(uncertain_amount("any activity", percent))
        return _spread_of(draws)

    def _batches(self, entries: pl.DataFrame, batch_by: list[str]) -> Iterator[Mapping[int, Draws]]:
        """Draw the cells, one batch at a time. The cells of a batch share their amounts."""
        cells: dict[int, Draws] = defaultdict(self._sampler.zeros)
        current_batch = None
        for group in _amount_groups(entries, batch_by):
            if group.batch != current_batch and cells:
                yield dict(cells)
                cells.clear()
            current_batch = group.batch

            amount = self._sum_of_amounts(group)
            for cell, line in sorted(zip(group.cells, group.lines, strict=True)):
                cells[cell] += amount * self._sampler.rates(self._chains[line])
        yield dict(cells)

    def _sum_of_amounts(self, group: _AmountGroup) -> Draws:
        total = self._sampler.zeros()
        amounts = zip(group.quantities, group.percents, group.amounts, strict=True)
        for name, percent, amount in amounts:
            if percent:
                total += amount * self._sampler.multiples(uncertain_amount(name, percent))
            else:
                total += amount
        return total


def _amount_groups(entries: pl.DataFrame, batch_by: list[str]) -> Iterator[_AmountGroup]:
    """Group the amounts, batch after batch.

    Within a batch, the order of adding decides the last bits of a draw. So it is sorted by names,
    and does not follow the order of the input.
    """
    entries = entries.with_columns(
        batch=_label(batch_by), plant_and_month=_label(columns_within_case(entries.columns))
    )
    keys = ["batch", "case", "plant_and_month"]

    amounts = entries.unique([*keys, "entry"]).sort(*keys, "quantity", "amount")
    groups = amounts.group_by(keys, maintain_order=True).agg(
        quantities="quantity", percents="uncertainty", amounts="amount", order=pl.first("order")
    )
    uses = entries.select(*keys, "cell", "line").unique()
    uses_by_group = uses.group_by(keys).agg(cells="cell", lines="line")

    groups = groups.join(uses_by_group, on=keys).sort("batch", "order", "plant_and_month")
    return map(_AmountGroup._make, groups.select(_AmountGroup._fields).iter_rows())


def _label(columns: list[str]) -> pl.Expr:
    """Pack these columns into one text. The empty last field gives a text even with no columns."""
    fields = [pl.col(name) for name in columns]
    return pack_record(*fields, pl.lit(""))


def _chains(
    emissions: EmissionTable,
    terms_by_line: Sequence[tuple[UncertainTerm, ...]],
    default_percent: float | None,
) -> list[Chain]:
    answers = {}
    for line in [*emissions.lines, *emissions.unshown]:
        answers[line.case_number, line.pollutant] = line.answer

    chains = []
    for line, own_terms in zip(emissions.lines, terms_by_line, strict=True):
        chain = [own_terms]
        for whole in _wholes(line, answers):
            chain.append(uncertain_terms(whole, default_percent))
        chains.append(tuple(chain))
    return chains


def _wholes(line: Line, answers: Mapping[tuple[int, str], Answer]) -> Iterator[Answer]:
    """Give the answers that a line cannot exceed: for PM2.5, those for PM10 and then for TSP."""
    rate = line.answer.rate
    pollutant = whole_of(line.pollutant)
    while pollutant:
        whole = answers.get((line.case_number, pollutant))
        if whole is None or whole.rate is None or rate is None:
            return
        # A part that exceeds its whole already has had its warning, and is left as it is.
        if rate > whole.rate:
            return
        yield whole
        rate = whole.rate
        pollutant = whole_of(pollutant)


def _spread_of(draws: Draws) -> _Spread:
    low, high = np.quantile(draws, [0.025, 0.975])
    return _Spread(low=float(low), high=float(high), mean=float(draws.mean()))


def _spread_of_ratio(later: Draws, earlier: Draws) -> _Spread:
    # A draw of zero in the earlier year gives no ratio.
    has_ratio = earlier > 0
    return _spread_of(later[has_ratio] / earlier[has_ratio])
