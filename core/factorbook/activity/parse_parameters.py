"""Reading the columns that give a sector's parameters."""

from contextlib import suppress

import polars as pl

from factorbook.activity.given import value_column
from factorbook.activity.parse_columns import parse_column
from factorbook.errors import FactorbookError, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.model.parameters import Parameter
from factorbook.model.sector import Sector
from factorbook.tables.cell_remarks import CellRemarks
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.grids import ROW
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import RowProblems, Table

ROLES_WITH_PARAMETERS = ("activity", "plants")


def with_parameters(
    frame: pl.DataFrame,
    table: Table,
    layout: Layout,
    store: FactorStore,
    problems: RowProblems,
    remarks: CellRemarks,
) -> pl.DataFrame:
    """Move each parameter's cells into its value column, in the unit that its sector declares.

    The cells of other sectors' rows stay, to be read as qualifiers or refused. So does a ratio in
    an activity table, which converts its own row.
    """
    further = [name for name in table.frame.columns if name not in (*layout.columns, ROW)]
    if not further or layout.role not in ROLES_WITH_PARAMETERS:
        return frame

    sectors = _sectors_by_spelling(frame, store)
    for name in further:
        parameters = {}
        for spelling, sector in sectors.items():
            converts_its_row = name in sector.ratios and layout.role == "activity"
            if name in sector.parameters and not converts_its_row:
                parameters[spelling] = sector.parameters[name]
        if parameters:
            frame = _with_values(frame, name, parameters, _Reader(table, name, problems, remarks))
    return frame


def without_other_sectors_parameters(table: Table, names: set[str], store: FactorStore) -> Table:
    """Pass over those of these parameters' columns that none of the table's sectors knows."""
    columns = [name for name in table.frame.columns if name in names]
    if not columns or "sector" not in table.frame:
        return table
    for sector in _sectors_by_spelling(table.frame, store).values():
        columns = [name for name in columns if name not in (*sector.parameters, *sector.qualifiers)]
    if not columns:
        return table
    remark = f"passed over the columns {listing(columns, 'and')}"
    return table.with_frame(table.frame.drop(columns)).with_remark(remark)


def _sectors_by_spelling(frame: pl.DataFrame, store: FactorStore) -> dict[str, Sector]:
    """A sector that is not known is reported where its row is described."""
    sectors = {}
    for spelling in frame["sector"].unique().drop_nulls():
        with suppress(FactorbookError):
            sectors[spelling] = store.sector(spelling.strip())
    return sectors


def _with_values(
    frame: pl.DataFrame, name: str, parameters: dict[str, Parameter], reader: "_Reader"
) -> pl.DataFrame:
    values = pl.repeat(None, len(frame), dtype=pl.Float64, eager=True)
    others = frame[name]
    for parameter in dict.fromkeys(parameters.values()):
        spellings = [text for text, each in parameters.items() if each == parameter]
        is_its_own = frame["sector"].is_in(spellings).fill_null(False)
        cells = frame.select(ROW, pl.when(is_its_own).then(name))
        values = values.fill_null(reader.values(cells, parameter))
        others = others.to_frame().select(pl.when(~is_its_own).then(name)).to_series()

    frame = frame.with_columns(values.alias(value_column(name)))
    if others.null_count() == len(others):
        return frame.drop(name)
    return frame.with_columns(others.cast(pl.String).cast(pl.Categorical))


class _Reader:
    """Reads the cells of one column."""

    def __init__(
        self, table: Table, name: str, problems: RowProblems, remarks: CellRemarks
    ) -> None:
        self._name = name
        self._problems = problems
        self._remarks = remarks
        self._empty_words: set[str] = set()
        self._unit = table.unit_in_heading(name)

    def values(self, cells: pl.DataFrame, parameter: Parameter) -> pl.Series:
        """Read plain numbers within the bounds all at once, and every other cell on its own."""
        texts = cells[self._name].cast(pl.String)
        numbers = texts.cast(pl.Float64, strict=False)
        is_plain = numbers.is_between(parameter.least, parameter.most) & numbers.is_finite()
        is_plain = is_plain.fill_null(False) & (not self._unit)

        is_left = texts.is_not_null() & ~is_plain
        if not is_left.any():
            return numbers
        left = (
            cells.filter(is_left).cast({self._name: pl.String}).cast({self._name: pl.Categorical})
        )
        parsed = parse_column(
            left,
            self._name,
            lambda text: self._parse(text, parameter),
            pl.Float64(),
            self._problems,
        )
        self._remarks.on_empty_words(self._name, self._empty_words)
        if self._unit == "%" and numbers.is_between(0, 1, closed="right").any():
            self._remarks.on_small_percentages(self._name)
        return numbers.scatter(is_left.arg_true(), parsed[self._name])

    def _parse(self, text: str, parameter: Parameter) -> float | None:
        if not text.strip():
            return None
        if is_no_value(text):
            self._empty_words.add(text.strip())
            return None
        return parameter.parse(text, self._unit)
