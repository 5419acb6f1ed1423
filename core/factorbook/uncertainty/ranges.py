"""95 % ranges for rows, totals and trends, by the run's method.

They are not masked, so only the DisclosureFilter may pass them on.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from factorbook.activity.columns import THIS_ROW
from factorbook.activity.frames import exact_sum, net_sum
from factorbook.emissions.activity_times_factor import activity_times_factor
from factorbook.emissions.emission_table import EmissionTable, columns_within_case
from factorbook.emissions.line import Line
from factorbook.model.uncertainty_rule import UncertaintyRule
from factorbook.uncertainty import pooling, propagation
from factorbook.uncertainty.quantities import UncertainTerm, uncertain_terms

if TYPE_CHECKING:
    from factorbook.uncertainty.monte_carlo import MonteCarlo

# The shares of a figure whose activity, or whose factor, has no stated uncertainty.
UNSTATED = ("activity_unstated", "factor_unstated")

_LINE_SCHEMA = {
    "line": pl.UInt32(),
    "factor_unstated": pl.Float64(),
    "has_range": pl.Boolean(),
}


class Uncertainty:
    """Works out the ranges of an emission table's figures. A `cell` is one numbered figure.

    `batch_by` matters only to Monte Carlo. Cells that agree in these columns are drawn together.
    """

    def __init__(self, emissions: EmissionTable, rule: UncertaintyRule) -> None:
        self._emissions = emissions
        self._rule = rule
        self._is_simulated = rule.method == "monte-carlo"
        # The columns in tonnes that a figure gets. Only a simulation has a mean of its own.
        self.masses = ["low", "high", "mean"] if self._is_simulated else ["low", "high"]
        self._terms = _terms_by_line(emissions.lines, rule.factor)
        self._rate_shifts = propagation.shifts_of_rates(self._terms)
        # One row for each line, with the columns of _LINE_SCHEMA.
        self.lines = _described_lines(self._terms)

    def kinds(self, lines: pl.Series) -> pl.DataFrame:
        """Give each `line` a `kind`, which is equal for those whose ranges move as one.

        A line whose range is confidential has none.
        """
        kinds = [_kind(self._terms[line]) for line in lines]
        return pl.DataFrame([lines.alias("line"), pl.Series("kind", kinds, pl.String)])

    def of_rows(self, entries: pl.LazyFrame) -> pl.LazyFrame:
        """Add the columns of `masses` and UNSTATED to the entries of the emission table."""
        # A row's range is in proportion to its amount, so it is worked out for an amount of 1.
        units = self._unit_amounts()
        if self._is_simulated:
            ranges = self._monte_carlo.of_unit_amounts(units)
        else:
            shifts = propagation.shifts_of_cells(units, self._rate_shifts)
            ranges = self._propagated(units.select("cell", "emission"), shifts)

        keys = ["line", "uncertainty"]
        per_unit = self._with_unstated_shares(ranges, units)
        per_unit = per_unit.join(units.select("cell", *keys), on="cell").drop("cell")
        entries = entries.join(
            per_unit.lazy(), on=keys, how="left", nulls_equal=True, maintain_order="left"
        )

        has_figure = pl.col("emission").is_not_null()
        return entries.with_columns(
            pl.col(self.masses) * pl.col("amount"), pl.when(has_figure).then(pl.col(UNSTATED))
        )

    def entries(self, by: list[str]) -> pl.DataFrame:
        """Give the entries for totals by these columns, with each uncertain amount kept apart."""
        within_case = columns_within_case(by)
        amounts = self._amounts_by_quantity(within_case)

        # A move goes by the sector, country, year and pollutant, so these are always needed.
        needed = ["case", "line", "rate", "basis", "sector", "country", "year", *by, "pollutant"]
        columns = [name for name in dict.fromkeys(needed) if name not in within_case]
        factors = self._emissions.answers.select(columns).drop_nulls("rate")
        return activity_times_factor(amounts, factors.lazy()).collect()

    def of_cells(self, entries: pl.DataFrame, batch_by: list[str]) -> pl.DataFrame:
        """Give `masses`, UNSTATED and `most_uncertain` for each `cell` of the entries."""
        shifts = propagation.shifts_of_cells(entries, self._rate_shifts)
        totals = entries.group_by("cell").agg(emission=net_sum("emission"))
        if self._is_simulated:
            ranges = _from_zero(self._monte_carlo.of_cells(entries, batch_by), totals)
        else:
            ranges = self._propagated(totals, shifts)

        ranges = self._with_unstated_shares(ranges, entries)
        return ranges.join(propagation.most_uncertain(shifts), on="cell", how="left")

    def of_ratios(
        self, entries: pl.DataFrame, pairs: pl.DataFrame, batch_by: list[str]
    ) -> pl.DataFrame:
        """Give the `low` and `high` of `ratio`, for each `pair` of `cell_from` and `cell_to`."""
        ratios = pairs.select(cell="pair", emission="ratio")
        if self._is_simulated:
            ranges = _from_zero(self._monte_carlo.of_ratios(entries, pairs, batch_by), ratios)
        else:
            of_totals = propagation.shifts_of_cells(entries, self._rate_shifts)
            shifts = propagation.shifts_of_ratios(of_totals, pairs)
            ranges = self._propagated(ratios, shifts)
        return ranges.rename({"cell": "pair"})

    @cached_property
    def _monte_carlo(self) -> "MonteCarlo":
        # Only this method needs NumPy.
        from factorbook.uncertainty.monte_carlo import MonteCarlo

        return MonteCarlo(self._emissions, self._terms, self._rule)

    def _propagated(self, figures: pl.DataFrame, shifts: pl.DataFrame) -> pl.DataFrame:
        plain_sum = self._rule.method == "plain-sum"
        return _from_zero(propagation.ranges_around(figures, shifts, plain_sum=plain_sum), figures)

    def _unit_amounts(self) -> pl.DataFrame:
        """Make an entry with an amount of 1, for each line and each uncertainty of its rows."""
        uncertainties = self._emissions.rows.select("case", "uncertainty").unique()
        rates = self._emissions.answers.select("case", "line", "rate").drop_nulls("rate")
        units = uncertainties.join(rates, on="case").with_row_index("cell")
        return units.with_columns(
            amount=1.0, emission="rate", quantity=pl.lit(""), independence=1.0
        )

    def _amounts_by_quantity(self, within_case: list[str]) -> pl.LazyFrame:
        """Add up the amounts of a case that move together, and number each sum as an `entry`."""
        quantity = pl.coalesce(pl.col("quantity").cast(pl.String), THIS_ROW)
        has_uncertainty = pl.col("uncertainty").is_not_null()
        # Monte Carlo adds its draws in this order, which does not depend on that of the input.
        order = THIS_ROW if self._is_simulated else 0

        group = ["case", *within_case]
        rows = self._emissions.rows.drop_nulls("amount")
        pools = []
        if not self._is_simulated:
            is_pooled = pooling.is_poolable(rows, group)
            pools.append(
                pooling.pools(rows.select(*group, "amount", "uncertainty").filter(is_pooled), group)
            )
            rows = rows.filter(~is_pooled)

        named = rows.lazy().with_columns(
            quantity=pl.when(has_uncertainty).then(quantity), order=order
        )
        amounts = named.group_by(*group, "quantity", "uncertainty").agg(
            exact_sum("amount"), pl.min("order")
        )
        amounts = amounts.with_columns(pl.min("order").over(group), independence=1.0)
        amounts = pl.concat([amounts, *pools], how="diagonal")
        return amounts.with_row_index("entry")

    def _with_unstated_shares(self, ranges: pl.DataFrame, entries: pl.DataFrame) -> pl.DataFrame:
        # The entries of a total of zero count equally. Recovery counts by its size.
        size = pl.col("emission").abs()
        is_above_zero = size.sum().over("cell") > 0
        weighted = entries.join(self.lines, on="line").with_columns(
            weight=pl.when(is_above_zero).then(size).otherwise(1.0),
            activity_unstated=pl.col("uncertainty").is_null(),
        )
        weighted = weighted.with_columns(pl.col(UNSTATED) * pl.col("weight"))

        shares = [(exact_sum(name) / exact_sum("weight")).round(6) for name in UNSTATED]
        is_stated = pl.col("has_range") | pl.col("uncertainty").is_not_null()
        cells = weighted.group_by("cell").agg(*shares, is_known=is_stated.any())

        # With no stated uncertainty at all, a figure has no range: it is not exact.
        ends = pl.when("is_known").then(pl.col(self.masses))
        return cells.join(ranges, on="cell", how="left").select("cell", ends, *UNSTATED)


def _terms_by_line(lines: Sequence[Line], percent: float | None) -> list[tuple[UncertainTerm, ...]]:
    shared: dict[int, tuple[UncertainTerm, ...]] = {}
    found = []
    for line in lines:
        if line.stand_ins:
            terms = line.stand_ins.filled(line.shape.terms, line.own)
            found.append(uncertain_terms(line.shape._replace(terms=terms), percent))
            continue
        if id(line.shape) not in shared:
            shared[id(line.shape)] = uncertain_terms(line.shape, percent)
        found.append(shared[id(line.shape)])
    return found


def _from_zero(ranges: pl.DataFrame, figures: pl.DataFrame) -> pl.DataFrame:
    """No more than all of an emission is recovered. Only a negative figure's range is negative."""
    is_negative = pl.col("cell").is_in(figures.filter(pl.col("emission") < 0)["cell"].implode())
    return ranges.with_columns(
        low=pl.when(is_negative).then("low").otherwise(pl.col("low").clip(0))
    )


def _described_lines(terms_by_line: Sequence[Sequence[UncertainTerm]]) -> pl.DataFrame:
    records = []
    for line, terms in enumerate(terms_by_line):
        has_range = any(term.quantities or term.calculation for term in terms)
        records.append((line, _unstated_share(terms), has_range))
    return pl.DataFrame(records, schema=_LINE_SCHEMA, orient="row")


def _unstated_share(terms: Sequence[UncertainTerm]) -> float:
    """Give the share of a line's rate that rests on a factor with no range."""
    unstated = sum(term.rate for term in terms if not term.has_all_ranges)
    rate = sum(term.rate for term in terms)
    return abs(unstated / (rate or 1))


def _kind(terms: Sequence[UncertainTerm]) -> str | None:
    """Write out each quantity of a line, with how far it moves the rate."""
    rate = sum(term.rate for term in terms) or 1
    effects = []
    for term in terms:
        for quantity, down, up in term.shifts():
            if quantity.confidential:
                return None
            effects.append((quantity.id, round(down / rate, 9), round(up / rate, 9)))
    return repr((effects, round(_unstated_share(terms), 9)))
