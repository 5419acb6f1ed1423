"""Periods after the last statistic: last production × index now / index then."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    IS_NATIONAL,
    NATIONAL_PRODUCT,
    QUANTITY,
    SCHEMA,
    SECRET_INPUT,
    noted,
    place_of,
)
from factorbook.activity.given_tables import Inputs
from factorbook.activity.inputs import InputReader
from factorbook.activity.months import periods_overlap
from factorbook.activity.summary import Log
from factorbook.errors import InputError, listing
from factorbook.tables.layouts import INDEX


class Period(NamedTuple):
    """A month, or with no month a whole year."""

    year: int
    month: int | None

    @property
    def length(self) -> int:
        """Its length in months."""
        return 1 if self.month else 12


# One production index: its figure for each period.
Index = dict[Period, float]
# The indices by country and sector. The sector is None where an index serves all.
Indices = dict[tuple[str, str | None], Index]

_LAST_PERIOD = ["sector", "country", "year", "month"]
_STEP_SCHEMA = {
    **{name: SCHEMA[name] for name in _LAST_PERIOD},
    "new_year": SCHEMA["year"],
    "new_month": SCHEMA["month"],
    "ratio": pl.Float64(),
}


def read_indices(reader: InputReader, inputs: Inputs) -> Indices:
    """Read the tables of a production index."""
    indices: Indices = defaultdict(dict)
    for frame in reader.frames(inputs, INDEX):
        for row in frame.drop_nulls("index").iter_rows(named=True):
            index = indices[row["country"], row.get("sector")]
            period = Period(row["year"], row.get("month"))
            if period in index:
                raise InputError(f"{place_of(row)}: this period has an index already. Remove one.")
            index[period] = row["index"]
    return dict(indices)


def index_years(indices: Indices) -> set[int]:
    """Give the years that any index has."""
    years: set[int] = set()
    for index in indices.values():
        years.update(period.year for period in index)
    return years


def extrapolate(rows: pl.DataFrame, indices: Indices, log: Log) -> pl.DataFrame:
    """Carry on the last national figure, and the plants' last figures if they are as recent."""
    if not indices:
        return rows
    last = _last_statistics(rows.filter(pl.col("key").ne_missing("NE")), log)
    steps = _steps(last, indices, log)

    month = pl.col("month").cast(pl.String).str.zfill(2)
    last_period = pl.concat_str("year", month, separator="-", ignore_nulls=True)
    added = last.join(steps, on=_LAST_PERIOD, nulls_equal=True, maintain_order="left_right")
    added = added.with_columns(
        year="new_year",
        month="new_month",
        amount=pl.col("amount") * pl.col("ratio"),
        quantity=QUANTITY,
        secret_input=SECRET_INPUT,
        note=noted(pl.format("extrapolated from {} by the production index", last_period)),
        assumed=True,
        estimates=pl.col("estimates") + 1,
    ).select(SCHEMA.names())
    return pl.concat([_without_filled_gaps(rows, added), added])


def _last_statistics(stated: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Find the rows to carry on."""
    end = pl.col("year") * 12 + pl.col("month").cast(pl.Int32).fill_null(12)
    stated = stated.with_columns(national_end=end.filter(IS_NATIONAL).max().over(NATIONAL_PRODUCT))
    is_latest_of_its_kind = end == end.max().over(*NATIONAL_PRODUCT, IS_NATIONAL)
    is_as_recent_as_nation = end >= pl.col("national_end").fill_null(0)
    last = stated.filter(is_latest_of_its_kind & is_as_recent_as_nation)

    # A plant whose figures stop early may have closed, or may be late. Where there is no national
    # figure, that changes the total.
    without_nation = stated.filter(pl.col("national_end").is_null())
    ended = without_nation.join(last, on=[*NATIONAL_PRODUCT, "plant_key"], how="anti")
    _warn_not_extrapolated(ended, "their figures end before the others'", log)
    _warn_not_extrapolated(last.filter(key="C"), "their last figure is C", log)
    return last.filter(HAS_AMOUNT)


def _warn_not_extrapolated(rows: pl.DataFrame, reason: str, log: Log) -> None:
    name = pl.concat_str("sector", "country", "plant", separator=" ", ignore_nulls=True)
    names = sorted(rows.select(name.unique()).to_series())
    if names:
        log.warnings.append(f"not extrapolated, since {reason}: {listing(names, 'and')}")


def _steps(last: pl.DataFrame, indices: Indices, log: Log) -> pl.DataFrame:
    """List each later period, with its production as a multiple of the last statistic."""
    steps = []
    for sector, country, year, month in last[_LAST_PERIOD].unique(maintain_order=True).iter_rows():
        index = indices.get((country, sector)) or indices.get((country, None))
        if index is None:
            log.warnings.append(
                f"{sector}, {country}: there is no index, so nothing is extrapolated."
            )
            continue
        last_period = Period(year, month)
        for period in _periods_after(last_period, index):
            then = _index_of(last_period, index, f"{sector}, {country}")
            ratio = index[period] / then * (period.length / last_period.length)
            steps.append((sector, country, year, month, period.year, period.month, ratio))
    return pl.DataFrame(steps, _STEP_SCHEMA, orient="row")


def _periods_after(last: Period, index: Index) -> list[Period]:
    """Where the index has both a year and its months, the months are taken."""
    years_with_months = {period.year for period in index if period.month}
    later = []
    for period in sorted(index, key=_start):
        is_later = _start(period) > (last.year, last.month or 12)
        if is_later and (period.month or period.year not in years_with_months):
            later.append(period)
    return later


def _start(period: Period) -> tuple[int, int]:
    return period.year, period.month or 0


def _index_of(last: Period, index: Index, source: str) -> float:
    """Give the index of the last statistic. For a year, the mean of its twelve months will do."""
    figure = index.get(last)
    months = [Period(last.year, month) for month in range(1, 13)]
    if figure is None and last.month is None and index.keys() >= set(months):
        figure = fmean(index[month] for month in months)
    if figure:
        return figure

    if last.month:
        period = f"{last.year}-{last.month:02}"
    else:
        period = f"{last.year}, or each of its months"
    raise InputError(
        f"{source}: the index has no figure above zero for {period}, the last statistic. Add it."
    )


def _without_filled_gaps(rows: pl.DataFrame, added: pl.DataFrame) -> pl.DataFrame:
    """The extrapolated figures take the place of rows that said only NE."""
    rows = rows.with_row_index("id")
    same_source = [*NATIONAL_PRODUCT, "plant_key", "qualifiers", "year"]
    gaps = rows.filter(pl.col("key") == "NE").join(added, on=same_source, nulls_equal=True)
    filled = gaps.filter(periods_overlap("month_right"))
    return rows.filter(~pl.col("id").is_in(filled["id"].implode())).drop("id")
