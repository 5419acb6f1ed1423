"""The outcome of a run, as callers see it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, overload

import polars as pl

from factorbook.activity.summary import Summary
from factorbook.emissions.lacks import log_incomplete
from factorbook.emissions.plausibility import warn_if_outside_range
from factorbook.emissions.totals import columns_to_total_by
from factorbook.errors import InputError
from factorbook.files.reading import StrPath
from factorbook.inventory.run_state import RunState
from factorbook.model.arguments import as_path, wrong_kind
from factorbook.model.in_memory import is_several
from factorbook.model.periods import check_year
from factorbook.tables.frames import as_asked
from factorbook.tables.streaming import streamed
from factorbook.tables.writing import as_text, write_table

if TYPE_CHECKING:
    import pandas as pd

Columns = str | Sequence[str]


class Result:
    """The emissions that `run` worked out, in tonnes.

    Confidential ones are C, unless the run was asked to reveal them. The frames are Polars's, or
    with `as_pandas=True` those of pandas. A notebook shows the first rows, always masked.
    """

    def __init__(self, state: RunState, provenance: dict[str, Any]) -> None:
        self._state = state
        self.provenance = provenance

    @property
    def summary(self) -> Summary:
        """What the run has to say. `totals` and `write` add warnings, so read it after them."""
        return self._state.log.summary()

    @overload
    def rows(
        self, limit: int | None = None, *, as_pandas: Literal[False] = False
    ) -> pl.DataFrame: ...
    @overload
    def rows(self, limit: int | None = None, *, as_pandas: Literal[True]) -> "pd.DataFrame": ...
    def rows(
        self, limit: int | None = None, *, as_pandas: bool = False
    ) -> "pl.DataFrame | pd.DataFrame":
        """Give one row for each amount and pollutant, with its reason, or the first `limit`."""
        if limit is not None and not hasattr(limit, "__index__"):
            raise wrong_kind("limit", limit, "a number of rows")
        with self._rows() as rows:
            if limit is not None:
                rows = rows.head(limit)
            return as_asked(as_text(rows).collect(), as_pandas=as_pandas)

    @overload
    def totals(
        self, by: Columns, *, subtotals: bool = False, as_pandas: Literal[False] = False
    ) -> pl.DataFrame: ...
    @overload
    def totals(
        self, by: Columns, *, subtotals: bool = False, as_pandas: Literal[True]
    ) -> "pd.DataFrame": ...
    def totals(
        self, by: Columns, *, subtotals: bool = False, as_pandas: bool = False
    ) -> "pl.DataFrame | pd.DataFrame":
        """Give totals by these columns, and always by pollutant.

        `subtotals` adds the sums over each choice of the columns.
        """
        totals = self._totals(by, subtotals=subtotals)
        return as_asked(as_text(totals.lazy()).collect(), as_pandas=as_pandas)

    @overload
    def trend(
        self, first: int, last: int, by: Columns = (), *, as_pandas: Literal[False] = False
    ) -> pl.DataFrame: ...
    @overload
    def trend(
        self, first: int, last: int, by: Columns = (), *, as_pandas: Literal[True]
    ) -> "pd.DataFrame": ...
    def trend(
        self, first: int, last: int, by: Columns = (), *, as_pandas: bool = False
    ) -> "pl.DataFrame | pd.DataFrame":
        """Give the change of each total from one year to another, in per cent.

        It has a range if the run has uncertainty. Totals that cannot be compared have no
        percentage, and `notes` says why.
        """
        trend = self._trend(by, first, last)
        return as_asked(as_text(trend.lazy()).collect(), as_pandas=as_pandas)

    def write(
        self,
        path: StrPath,
        by: Columns | None = None,
        *,
        subtotals: bool = False,
        trend: tuple[int, int] | None = None,
    ) -> None:
        """Write the rows, the totals `by` these columns, or their `trend`.

        The suffix decides the format. The file is written whole or not at all.
        """
        if subtotals and (by is None or trend):
            raise InputError(
                "subtotals need columns to total by, and do not go with a trend. "
                "Name them with --by."
            )
        self._state.log.progress(f"writing {path}")
        path = as_path("path", path)
        self._state.check_output(path)

        # A revealed file says which of its figures are confidential.
        reveal = self._state.emissions.reveal
        if trend and not (is_several(trend) and len(trend) == 2):
            raise wrong_kind("trend", trend, "two years, such as (1990, 2023)")
        if trend:
            changes = self._trend(by or (), *trend, marked=reveal)
            write_table(changes.lazy(), path, self.provenance, private=reveal)
        elif by is not None:
            totals = self._totals(by, subtotals=subtotals, marked=reveal)
            write_table(totals.lazy(), path, self.provenance, private=reveal)
        else:
            with self._rows(marked=reveal) as rows:
                write_table(rows, path, self.provenance, private=reveal)

    def report(
        self, kind: str, path: StrPath, *, options: Mapping[str, str] | None = None
    ) -> Summary:
        """Write a report of this result. `options` are its kind's own, such as `country`.

        No file is read again. Where the kind needs another boundary, or ranges, these are worked
        out from the tables as they were read.
        """
        from factorbook.reports.of_result import write_from_result

        return write_from_result(self, kind, as_path("path", path), options or {})

    def _totals(self, by: Columns, *, subtotals: bool, marked: bool = False) -> pl.DataFrame:
        columns = columns_to_total_by(by, self._state.emissions)
        state = self._state.for_totals(columns).on_common_bases([] if subtotals else columns)
        totals = state.disclosure.totals(columns, subtotals=subtotals, marked=marked)
        log_incomplete(totals, state.log)
        warn_if_outside_range(totals, state.log)
        return totals

    def _trend(self, by: Columns, first: int, last: int, *, marked: bool = False) -> pl.DataFrame:
        columns = columns_to_total_by(by, self._state.emissions)
        columns = [name for name in columns if name != "year"]
        first, last = check_year(first), check_year(last)
        # The two years are compared plant by plant.
        state = self._state.for_totals([*columns, "plant"]).on_common_bases(columns)
        trend = state.disclosure.trend(columns, first, last, marked=marked)
        log_incomplete(trend, state.log)
        return trend

    @contextmanager
    def _rows(self, *, marked: bool = False) -> Iterator[pl.LazyFrame]:
        """Give the masked rows. Partitions on a cluster are fetched as the frame is read."""
        state = self._state
        rows = state.disclosure.rows(marked=marked, for_file=True)
        if state.partitions is None:
            yield rows
            return

        def masked(partition: pl.DataFrame) -> pl.DataFrame:
            return (
                state.with_rows(partition).disclosure.rows(marked=marked, for_file=True).collect()
            )

        with streamed(map(masked, state.partitions.each()), rows.collect_schema()) as frame:
            yield frame

    def _repr_html_(self) -> str:
        from factorbook.inventory.notebook import result_as_html
        from factorbook.model.notebook import MOST_ROWS

        masked = Result(self._state.masked(), self.provenance)
        return result_as_html(masked.rows(MOST_ROWS + 1), self.summary)

    def __repr__(self) -> str:
        return f"<Result: {self._state.log.rows:,} rows>"


def state_of(result: Result) -> RunState:
    """Give the rest of the core a result's state, which is not masked and is not public."""
    return result._state
