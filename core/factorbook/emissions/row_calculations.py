"""A rate for each row, where the rows of one case differ in the values of their parameters.

Such a case is resolved once. Its rate is a fixed part, plus a weight times the result of each
calculation in it, and the method works out those results for all the rows at once.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

import polars as pl

from factorbook.activity.columns import place_of
from factorbook.activity.frames import exact_sum
from factorbook.activity.given import value_column
from factorbook.emissions.line import Line
from factorbook.factor_sets.methods import SectorMethod
from factorbook.hooks.faults import PluginFault
from factorbook.resolution.calculations import Calculation
from factorbook.resolution.rules.parameters import GIVEN

# A method, with each of its arguments that is the same for all the rows. The others are None.
_Call = tuple[SectorMethod, tuple[float | None, ...]]


class RowCalculations:
    """The results of the calculations in each row, and their weights in each line.

    A case has few calculations, most often one. Each has a slot, which is a pair of columns.
    `rows` must have the value columns of their parameters.
    """

    def __init__(self, rows: pl.DataFrame, lines: Sequence[Line]) -> None:
        calls: dict[int, list[_Call]] = defaultdict(list)
        weights = []
        for number, line in enumerate(lines):
            if line.rate_varies:
                weights.append({"line": number} | _weights(line, calls[line.case_number]))

        self._slots = range(max(map(len, calls.values()), default=0))
        self.results = [_results(rows, calls, slot) for slot in self._slots]
        schema: dict[str, pl.DataType] = {"line": pl.UInt32()}
        for name in ["fixed_rate", "unit_scale", *map(_weight, self._slots)]:
            schema[name] = pl.Float64()
        self._weights = pl.DataFrame(weights, schema=schema)

    def with_weights(self, answers: pl.DataFrame) -> pl.DataFrame:
        """Give the described lines the columns that `rate` and `factor` read."""
        if not self.results:
            return answers
        return answers.join(self._weights, on="line", how="left", maintain_order="left")

    @property
    def rate(self) -> pl.Expr:
        """The rate of a row that is paired with a line."""
        if not self.results:
            return pl.col("rate")
        rate = pl.col("fixed_rate")
        for slot in self._slots:
            rate += (pl.col(_weight(slot)) * pl.col(_result(slot))).fill_null(0)
        return pl.coalesce(rate, "rate")

    @property
    def factor(self) -> pl.Expr:
        """The same, as a result shows it."""
        if not self.results:
            return pl.col("factor")
        return pl.coalesce(self.rate / pl.col("unit_scale"), "factor")

    @property
    def weighted_results(self) -> list[pl.Expr]:
        """The columns that add up to `mean_results` over a group of rows."""
        return [pl.col(_result(slot)) * pl.col("amount") for slot in self._slots]

    @property
    def mean_results(self) -> list[pl.Expr]:
        """The results of a group of rows, as means by their amounts."""
        return [
            (exact_sum(_result(slot)) / exact_sum("amount")).fill_nan(0) for slot in self._slots
        ]


def _result(slot: int) -> str:
    return f"result {slot}"


def _weight(slot: int) -> str:
    return f"weight {slot}"


def _weights(line: Line, calls: list[_Call]) -> dict[str, float]:
    """Take a line's rate apart. A calculation that its case does not have yet joins `calls`."""
    answer = line.answer
    assert answer.unit
    weights: dict[str, float] = defaultdict(float, fixed_rate=0.0)
    weights["unit_scale"] = answer.unit.scale
    for term in answer.terms:
        if term.calculation is None:
            weights["fixed_rate"] += term.rate
            continue
        call = _call(term.calculation)
        if call not in calls:
            calls.append(call)
        weights[_weight(calls.index(call))] += term.weight
    return dict(weights)


def _call(calculation: Calculation) -> _Call:
    arguments = calculation.arguments
    fixed = [None if each.factor.set_id == GIVEN else each.value for each in arguments]
    return calculation.method, tuple(fixed)


def _results(rows: pl.DataFrame, calls: Mapping[int, list[_Call]], slot: int) -> pl.Series:
    fixed_by_method: dict[SectorMethod, dict[int, tuple[float | None, ...]]] = defaultdict(dict)
    for case, of_case in calls.items():
        if slot < len(of_case):
            method, fixed = of_case[slot]
            fixed_by_method[method][case] = fixed

    results = pl.repeat(None, len(rows), dtype=pl.Float64, eager=True).alias(_result(slot))
    for method, fixed_by_case in fixed_by_method.items():
        positions = rows["case"].is_in(list(fixed_by_case)).arg_true()
        arguments = _arguments(rows, positions, method, fixed_by_case)
        results.scatter(positions, _calculated(method, arguments, rows, positions))
    return results


def _arguments(
    rows: pl.DataFrame,
    positions: pl.Series,
    method: SectorMethod,
    fixed_by_case: Mapping[int, tuple[float | None, ...]],
) -> pl.DataFrame:
    """Give a column for each of a method's parameters, for the rows at these positions."""
    cases = rows["case"].gather(positions)
    of_no_case = (None,) * len(method.parameters)
    by_case = [fixed_by_case.get(case, of_no_case) for case in range(max(fixed_by_case) + 1)]
    schema = dict.fromkeys(method.parameters, pl.Float64)
    arguments = pl.DataFrame(by_case, schema=schema, orient="row")[cases]

    for name in method.parameters:
        if value_column(name) in rows:
            own = rows[value_column(name)].gather(positions)
            arguments = arguments.with_columns(arguments[name].fill_null(own))
    return arguments


def _calculated(
    method: SectorMethod, arguments: pl.DataFrame, rows: pl.DataFrame, positions: pl.Series
) -> pl.Series:
    """Call the method with whole columns. If that fails, go row by row, and name one at fault."""
    with suppress(PluginFault):
        results = method.call(arguments.to_dict())
        is_column = isinstance(results, pl.Series) and len(results) == len(arguments)
        if is_column and (results.is_finite() & (results >= 0)).all(ignore_nulls=False):
            return pl.Series(results, dtype=pl.Float64)

    figures = []
    for position, values in zip(positions, arguments.iter_rows(named=True), strict=True):
        try:
            figures.append(method.value(values))
        except PluginFault as fault:
            place = place_of(rows.row(position, named=True))
            raise PluginFault(f"{place}: {fault}", plugins=fault.plugins) from None
    return pl.Series(figures, dtype=pl.Float64)
