"""The masked figures of each plant and period: its emissions, and its activity."""

import polars as pl

from factorbook.activity.frames import exact_sum, net_sum
from factorbook.activity.packing import qualifiers_as_text
from factorbook.emissions.confidence import GRADE, confidence
from factorbook.emissions.line import Line
from factorbook.emissions.lines import activity_line
from factorbook.inventory.run_state import RunState
from factorbook.model.notation_keys import GAPS
from factorbook.model.recovery import PLAIN_RECOVERY
from factorbook.reports.climate_trace.columns import text

_PLANT_AND_PERIOD = ["sector", "country", "plant", "year", "month"]

_LINE_SCHEMA = {
    "line": pl.UInt32(),
    "factor_confidence": GRADE,
    "factor_low": pl.Float64(),
    "factor_high": pl.Float64(),
    "is_report": pl.Boolean(),
}
_CASE_SCHEMA = {
    "case": pl.UInt32(),
    "unit": pl.String(),
    # The position of the case's product among those of its sector. Recovery has none.
    "product_rank": pl.Int32(),
    "recovers": pl.Float64(),
    "confidence": GRADE,
}

_HAS_FIGURE = pl.col("emission").is_not_null()
# No row of the group is hidden or lacking.
_IS_WHOLE = ~pl.col("key").is_in(GAPS).any()


def emissions_and_activity(state: RunState) -> pl.LazyFrame:
    """Give one row for each plant, period and gas, with the activity of that plant and period."""
    return _emissions(state).join(
        _activity(state), on=_PLANT_AND_PERIOD, how="left", nulls_equal=True, maintain_order="left"
    )


def _emissions(state: RunState) -> pl.LazyFrame:
    """Add up each plant, period and gas. A sum is given only if nothing in it is hidden or NE."""
    lines = _described_lines(state)
    rows = state.disclosure.rows(numbered=True).join(lines, on="line", maintain_order="left")

    reasons = [text("level"), text("factor_id"), text("reference"), text("notes")]
    rows = rows.with_columns(
        factor_uncertainty=_factor_uncertainty_percent(),
        reason=pl.concat_str(reasons, separator="; ", ignore_nulls=True),
    )

    # NO and NA are a sum of zero. IE alone is no sum, since the emission is in another row.
    is_counted_here = (_HAS_FIGURE | (pl.col("key") != "IE")).any()
    return rows.group_by(*_PLANT_AND_PERIOD, "pollutant", "basis", maintain_order=True).agg(
        emission=pl.when(_IS_WHOLE, is_counted_here).then(net_sum("emission")),
        emissions_low=_end_of_range("low"),
        emissions_high=_end_of_range("high"),
        emissions_confidence=pl.min("confidence"),
        emissions_factor_confidence=pl.min("factor_confidence"),
        emissions_factor_uncertainty_percent=pl.when(_IS_WHOLE).then(pl.max("factor_uncertainty")),
        notation_key=pl.when(~_IS_WHOLE | ~_HAS_FIGURE.any()).then(pl.min("key")),
        is_report=pl.any("is_report"),
        reason=pl.col("reason").unique(maintain_order=True).str.join(" | "),
    )


def _described_lines(state: RunState) -> pl.LazyFrame:
    records = []
    for number, line in enumerate(state.emissions.lines):
        answer = line.answer
        is_report = answer.reported and answer.value is not None
        records.append((number, _factor_confidence(line), answer.low, answer.high, is_report))
    return pl.DataFrame(records, schema=_LINE_SCHEMA, orient="row").lazy()


def _factor_confidence(line: Line) -> str | None:
    """Grade the factor alone, as if nothing about the activity were estimated."""
    certain_case = line.case._replace(estimates=0, provisional=False)
    return confidence(line._replace(case=certain_case))


def _factor_uncertainty_percent() -> pl.Expr:
    """Give the wider side of the factor's range, in per cent of the factor."""
    factor = pl.col("factor")
    wider_side = pl.max_horizontal(pl.col("factor_high") - factor, factor - pl.col("factor_low"))
    return pl.when(factor > 0).then((wider_side / factor * 100).round(1))


def _end_of_range(end: str) -> pl.Expr:
    """Add up the low or the high ends, if every figure has one."""
    each_has_end = (pl.col(end).is_not_null() == _HAS_FIGURE).all()
    # No more than all of an emission is recovered.
    total = pl.when(net_sum("emission") < 0).then(exact_sum(end)).otherwise(exact_sum(end).clip(0))
    return pl.when(_IS_WHOLE, _HAS_FIGURE.any(), each_has_end).then(total)


def _activity(state: RunState) -> pl.LazyFrame:
    """Give each plant and period the amount of its main product, and all its amounts as text.

    The main product is the first of its sector's products that it states.
    """
    cases = _described_cases(state)
    rows = state.disclosure.amounts().join(cases, on="case", maintain_order="left")

    amount_or_key = pl.coalesce(text("amount"), text("key"))
    amount = pl.format("{} {} {}", amount_or_key, "unit", text("product"))
    qualifiers = qualifiers_as_text(pl.col("qualifiers"), ";")
    stated = pl.concat_str(amount, qualifiers, separator=";", ignore_nulls=True)
    rows = rows.with_columns(stated=stated)
    if any(case.is_recovery for case in state.cases):
        rows = _with_national_recovery(rows)

    is_main = (pl.col("product_rank") == pl.min("product_rank")).fill_null(False)
    lacks_amount = pl.col("key").filter(is_main).is_in([*GAPS, "IE"]).any()
    capacities = pl.col("capacity").filter(is_main)
    return rows.group_by(_PLANT_AND_PERIOD).agg(
        activity=pl.when(is_main.any(), ~lacks_amount).then(pl.col("amount").filter(is_main).sum()),
        capacity=pl.when(is_main.any(), capacities.null_count() == 0).then(capacities.sum()),
        units=pl.format("{} of {}", "unit", text("product")).filter(is_main).first(),
        activity_confidence=pl.col("confidence").filter(is_main).min(),
        activity_uncertainty_percent=pl.col("uncertainty").filter(is_main).max(),
        activity_parts=pl.col("stated").str.join("|"),
    )


def _with_national_recovery(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Beside plants, state a nation's recovery as a whole, so that it is read back as national.

    What is left of it belongs to all the calculated rows, and not to the source "rest of" alone.
    The recovery of a plant that has no production of its own is stated only within that whole.
    """
    nation = ["sector", "country", "year"]
    is_recovery = pl.col("recovers").is_not_null()
    has_plants = pl.col("plant").is_not_null().any().over(nation)
    has_production = (~is_recovery & pl.col("key").ne_missing("IE")).any().over(*nation, "plant")
    is_rest = is_recovery & has_plants & (pl.col("plant").is_null() | ~has_production)

    recovered = pl.col("amount") * pl.col("recovers")
    gap = pl.col("key").filter(is_recovery, pl.col("key").is_in(GAPS)).min().cast(pl.String)
    whole = pl.coalesce(gap, recovered.sum().round_sig_figs(14).cast(pl.String))
    of_period = (
        pl.when(pl.col("month").is_null())
        .then(whole.over(nation))
        .otherwise(whole.over(*nation, "month"))
    )
    stated = pl.format("{} t {};national", of_period, pl.lit(PLAIN_RECOVERY.name))
    rows = rows.with_columns(is_rest=is_rest)
    is_rest = pl.col("is_rest")
    is_first = is_rest.cum_sum().over(*nation, "month") == 1
    return rows.with_columns(stated=pl.when(~is_rest).then("stated").when(is_first).then(stated))


def _described_cases(state: RunState) -> pl.LazyFrame:
    records = []
    for number, case in enumerate(state.cases):
        if case.is_reported:
            continue
        products = state.resolver.store.sector(case.sector).products
        product_rank = None if case.is_recovery else products.index(case.product)
        grade = confidence(activity_line(number, case, state.resolver))
        records.append((number, case.unit, product_rank, case.recovers, grade))
    return pl.DataFrame(records, schema=_CASE_SCHEMA, orient="row").lazy()
