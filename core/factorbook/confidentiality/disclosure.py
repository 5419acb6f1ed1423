"""The only way out for a run's figures. Rows, totals and trends are all masked here."""

from collections.abc import Callable

import polars as pl

from factorbook.activity.columns import IS_ABSENT, IS_ACTIVITY
from factorbook.confidentiality.cells import Cells, Table, must_mask, table_cells
from factorbook.confidentiality.exemptions import Policy
from factorbook.confidentiality.judging import Judge
from factorbook.confidentiality.masks import masked_amounts, masked_entries
from factorbook.confidentiality.review import Review
from factorbook.confidentiality.trends import paired_years
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.line_columns import CAVEAT_FLAGS
from factorbook.emissions.totals import in_table_order
from factorbook.uncertainty.ranges import UNSTATED, Uncertainty

_UNIT = pl.lit("t", pl.Enum(["t"])).alias("unit")

_Columns = list[str | pl.Expr]


class DisclosureFilter:
    """Gives the rows, totals and trends of an emission table, without what may not be shown.

    With `marked`, each of these has a column `confidential`, which says where secrets are.
    """

    def __init__(
        self,
        emissions: EmissionTable,
        policy: Policy,
        uncertainty: Uncertainty | None,
        new_judge: Callable[[], Judge],
        review: Review | None = None,
    ) -> None:
        self._emissions = emissions
        self._policy = policy
        self._uncertainty = uncertainty
        self._new_judge = new_judge
        self._review = review

    def rows(
        self, *, marked: bool = False, numbered: bool = False, for_file: bool = False
    ) -> pl.LazyFrame:
        """Give a row for each amount and pollutant. `numbered` adds the number of its `line`."""
        entries = self._emissions.entries(for_file=for_file)
        if self._uncertainty:
            entries = self._uncertainty.of_rows(entries)
        if must_mask(self._emissions):
            entries = masked_entries(entries, self._emissions.given_columns, self._uncertainty)

        columns: _Columns = ["sector", "country", "plant", "year", "month"]
        columns += [*self._emissions.qualifiers, "pollutant", "emission"]
        if self._uncertainty:
            columns += ["low", "high"]
        columns += [_UNIT, "key", "basis", "level", "factor_id", "factor", "factor_unit"]
        columns += ["product", "amount", "amount_unit", "boundary", "confidence", "provisional"]
        if self._uncertainty:
            columns += UNSTATED
        columns += ["reference", "notes"]
        if marked:
            columns.append("confidential")
        columns.append((pl.col("complete") & ~pl.col("has_short_year")).alias("complete"))
        columns += self._mean()
        columns += self._emissions.given_columns
        if numbered:
            columns.append("line")
        return entries.select(columns)

    def amounts(self) -> pl.LazyFrame:
        """Give the activity, row by row, with its capacity and uncertainty."""
        rows = self._emissions.rows.lazy().filter(IS_ACTIVITY, ~IS_ABSENT)
        if not self._emissions.reveal:
            rows = masked_amounts(rows)

        columns = ["case", "sector", "country", "plant", "year", "month", "product", "qualifiers"]
        columns += ["key", "amount", "capacity", "uncertainty"]
        return rows.select(columns)

    def totals(
        self,
        by: list[str],
        *,
        subtotals: bool = False,
        marked: bool = False,
        flagged: bool = False,
        split: str | None = None,
    ) -> pl.DataFrame:
        """Give the totals by these columns. `flagged` adds the columns of CAVEAT_FLAGS.

        With `split`, each total comes both whole and divided by that further column.
        """
        if split:
            by = [*by, split]
        cells = self._cells(Table(by, subtotals, split))

        columns: _Columns = [*by]
        if subtotals or split:
            columns.append(pl.when(pl.col("total_over") != "").then("total_over"))
        columns.append("emission")
        if self._uncertainty:
            columns += ["low", "high"]
        columns += [_UNIT, "key", "basis", "complete", "confidence", "provisional"]
        if self._uncertainty:
            columns += [*UNSTATED, "most_uncertain"]
        columns.append("notes")
        if marked:
            columns.append("confidential")
        columns += self._mean()
        if flagged:
            columns += CAVEAT_FLAGS
        return in_table_order(cells.totals, by).select(columns)

    def trend(self, by: list[str], first: int, last: int, *, marked: bool = False) -> pl.DataFrame:
        """Give the change from the totals of the first year to those of the last."""
        cells = self._cells(Table([*by, "year"], years=(first, last)))
        pairs = paired_years(cells, self._emissions, by, (first, last), self._uncertainty)

        columns: _Columns = [*by, "year_from", "year_to"]
        columns += ["emission_from", "emission_to", _UNIT]
        columns.append(_as_percent("ratio").alias("change_percent"))
        if self._uncertainty:
            columns.append(_as_percent("low").alias("low_percent"))
            columns.append(_as_percent("high").alias("high_percent"))

        key = pl.min_horizontal("key_from", "key_to")
        is_complete = (pl.col("complete_from") & pl.col("complete_to")).fill_null(False)
        columns += [key.alias("key"), "basis", is_complete.alias("complete")]
        if marked:
            is_confidential = pl.col("confidential_from") | pl.col("confidential_to")
            columns.append(is_confidential.alias("confidential"))
        columns.append("notes")
        return in_table_order(pairs, by).select(columns)

    def _mean(self) -> list[str]:
        """Name the column of a simulation's mean, if there is one."""
        has_mean = self._uncertainty is not None and "mean" in self._uncertainty.masses
        return ["mean"] if has_mean else []

    def _cells(self, table: Table) -> Cells:
        judge = self._new_judge() if must_mask(self._emissions) else None
        cells = table_cells(
            self._emissions, table, policy=self._policy, uncertainty=self._uncertainty, judge=judge
        )
        if self._review:
            self._review.add(table, cells)
        return cells


def _as_percent(ratio: str) -> pl.Expr:
    """Turn a column of ratios into changes in per cent."""
    return (pl.col(ratio) - 1) * 100
