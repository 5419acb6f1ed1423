"""The cells of a table of totals, from the sums to the masks. A cell is one numbered total."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import polars as pl

from factorbook.confidentiality.exemptions import Policy
from factorbook.confidentiality.judging import Judge
from factorbook.confidentiality.masks import masked_cells
from factorbook.confidentiality.moves import moved, moved_with_notes, moving_column
from factorbook.confidentiality.primary_suppression import apply_rule
from factorbook.confidentiality.verdicts import Ground, Hidden
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.lines import ACTIVITY_OF
from factorbook.emissions.totals import total
from factorbook.uncertainty.ranges import Uncertainty


class Cells(NamedTuple):
    """A table's totals, masked, each with its number in `cell`."""

    totals: pl.DataFrame
    # If the run has ranges: the unmasked entries of the finest totals, each with its `cell`.
    uncertain_entries: pl.DataFrame | None
    # The reason for each cell that was judged and is hidden.
    hidden: Mapping[int, Hidden] = {}


class _Margin(NamedTuple):
    """One kind of total in a table: the columns that it sums over, and those that it goes by."""

    over: tuple[str, ...]
    by: list[str]

    @property
    def name(self) -> str:
        """What its totals have in the column `total_over`."""
        return ", ".join(self.over)


def must_mask(emissions: EmissionTable) -> bool:
    """Whether there are confidential emissions that the user has not asked to reveal."""
    return emissions.holds_secrets and not emissions.reveal


class Table(NamedTuple):
    """Which totals are asked for."""

    by: list[str]
    # Add the totals over every choice of the columns.
    subtotals: bool = False
    # One of the columns. Add the totals over just that one, and show a part only of a shown total.
    split: str | None = None
    # If there are any, only the totals of these years will be shown.
    years: tuple[int, ...] = ()


def table_cells(
    emissions: EmissionTable,
    table: Table,
    *,
    policy: Policy,
    uncertainty: Uncertainty | None,
    judge: Judge | None,
) -> Cells:
    """Total the emissions, and hide what the `judge` does not let be shown."""
    by = table.by
    margins = _margins(by, subtotals=table.subtotals, split=table.split)

    # Sum the amounts, once for the totals, once for their ranges and once for the disclosure rule.
    sums = emissions.sums(by)
    uncertain = uncertainty.entries(by) if uncertainty else None
    contributions = judge.contributions(by) if judge else None

    # Move the totals that fail the rule, if the project gives them a broader category.
    moved_sums = sums
    if contributions is not None and policy.moves and moving_column(by) in by:
        failing = _failing_totals(contributions, by, table.split, policy)
        moved_sums = moved_with_notes(sums, failing, policy.moves)
        contributions = moved(contributions, failing, policy.moves)
        if uncertain is not None:
            uncertain = moved(uncertain, failing, policy.moves)

    # Total, and add the ranges.
    cells = Cells(_totals(sums, moved_sums, margins, emissions.unsettled), None)
    if uncertainty and uncertain is not None:
        cells = _with_ranges(cells.totals, uncertain, margins, uncertainty)
    if judge is None or contributions is None:
        return cells

    # Judge which totals must be hidden, and mask them.
    in_cells = pl.concat([_in_cells(contributions, cells.totals, margin) for margin in margins])
    released = judge.released(contributions, in_cells)
    secret = _most_wanted_first(cells.totals.join(in_cells, on="cell", how="semi"), margins)
    hidden, unjudged = _judged(secret, table, judge, in_cells, released)

    reasons = dict.fromkeys(unjudged, Ground.GIVES_AWAY.value)
    reasons |= {cell: why.ground.value for cell, why in hidden.items()}
    masked = masked_cells(cells.totals, in_cells, reasons, uncertainty)
    return cells._replace(totals=masked, hidden=hidden)


def _most_wanted_first(totals: pl.DataFrame, margins: list[_Margin]) -> pl.DataFrame:
    """Broad totals come before narrow ones, and among like ones, recent years before earlier."""
    places = {margin.name: place for place, margin in enumerate(margins)}
    keys = [pl.col("total_over").replace_strict(places, return_dtype=pl.UInt32)]
    if "year" in totals:
        keys.append(-pl.col("year"))
    # Emissions are wanted more than the activity behind them.
    keys.append(pl.col("pollutant").cast(pl.String).str.starts_with(ACTIVITY_OF))
    return totals.sort(*keys, "cell")


def _judged(
    secret: pl.DataFrame,
    table: Table,
    judge: Judge,
    in_cells: pl.DataFrame,
    released: dict[int, str],
) -> tuple[dict[int, Hidden], set[int]]:
    """Judge the totals that will be used. Any other would count as known, and stays hidden."""
    wanted = secret.filter(pl.col("year").is_in(table.years)) if table.years else secret
    parts = wanted.clear()
    if table.split:
        parts = wanted.filter(total_over="")
        wanted = wanted.filter(total_over=table.split)
    hidden = judge.hidden(in_cells, wanted["cell"].to_list(), released)

    shown = wanted.filter(~pl.col("cell").is_in(list(hidden)))
    same = [*[name for name in table.by if name != table.split], "basis"]
    parts = parts.join(shown, on=same, how="semi", nulls_equal=True, maintain_order="left")
    if len(parts):
        hidden |= judge.hidden(in_cells, parts["cell"].to_list(), released)
    return hidden, set(secret["cell"]).difference(wanted["cell"], parts["cell"])


def _margins(by: list[str], *, subtotals: bool, split: str | None) -> list[_Margin]:
    """List the kinds of total, from the most wanted to the finest, which sums over nothing."""
    choices: list[tuple[str, ...]] = []
    if split:
        choices.append((split,))
    if subtotals:
        dimensions = _dimensions(by)
        for size in range(len(dimensions), 0, -1):
            choices += combinations(dimensions, size)
    choices.append(())

    margins = []
    for over in dict.fromkeys(choices):
        margins.append(_Margin(over=over, by=[name for name in by if name not in over]))
    return margins


def _dimensions(by: list[str]) -> list[str]:
    """Pick the columns that can be summed over. Pollutants are never added."""
    return [name for name in by if name != "pollutant"]


def _failing_totals(
    contributions: pl.DataFrame, by: list[str], split: str | None, policy: Policy
) -> pl.DataFrame:
    """List the totals that fail the rule. One that is split is judged, and moves, as a whole."""
    whole = [name for name in by if name != split]
    return apply_rule(contributions, whole, policy.rule).filter("fails").select(whole)


def _totals(
    sums: pl.LazyFrame, moved_sums: pl.LazyFrame, margins: list[_Margin], unsettled: pl.DataFrame
) -> pl.DataFrame:
    totals = []
    for margin in margins:
        # A move between sectors changes nothing in a total over all sectors.
        entries = sums if "sector" in margin.over else moved_sums
        of_margin = total(entries, margin.by, unsettled)
        totals.append(of_margin.with_columns(total_over=pl.lit(margin.name)))
    return pl.concat(totals, how="diagonal").with_row_index("cell")


def _with_ranges(
    totals: pl.DataFrame, uncertain: pl.DataFrame, margins: list[_Margin], uncertainty: Uncertainty
) -> Cells:
    ranges = []
    finest_entries = None
    for margin in margins:
        entries = _in_cells(uncertain, totals, margin)
        if not margin.over:
            finest_entries = entries
        ranges.append(uncertainty.of_cells(entries, _dimensions(margin.by)))
    totals = totals.join(pl.concat(ranges), on="cell", how="left", maintain_order="left")
    return Cells(totals=totals, uncertain_entries=finest_entries)


def _in_cells(rows: pl.DataFrame, totals: pl.DataFrame, margin: _Margin) -> pl.DataFrame:
    """Give each row the number of the margin's total that holds it."""
    of_margin = totals.filter(pl.col("total_over") == margin.name)
    numbers = of_margin.select(*margin.by, "cell", cell_basis="basis")
    joined = rows.join(numbers, on=margin.by, nulls_equal=True)

    has_same_basis = pl.col("basis").eq_missing(pl.col("cell_basis"))
    # A row with no figure has no basis either, and counts towards each.
    has_no_figure = pl.col("rate").is_null()
    return joined.filter(has_same_basis | has_no_figure)
