"""A user's table with its columns named, before any cell is interpreted."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from factorbook.errors import InputError, counted, listing, without_figures
from factorbook.model.names import column_name
from factorbook.tables.grids import ROW, Grid, readable
from factorbook.tables.layouts import REMARKS, Layout

_STRAY = "\0stray"
_MOST_PROBLEMS = 20


class Table(NamedTuple):
    """`frame` has `row`, figures as text, and all other columns as categories."""

    label: str
    frame: pl.DataFrame
    decimal: str | None = "."
    remarks: tuple[str, ...] = ()

    @property
    def may_be_confidential(self) -> bool:
        return any(name.startswith("conf") for name in self.frame.columns)


class RowProblems:
    """A table's problems, each told once, with its first row."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._found: dict[str, tuple[int, int]] = {}

    def add(self, message: str, row: int, rows: int = 1) -> None:
        if self._table.may_be_confidential:
            message = without_figures(message)
        first, count = self._found.get(message, (row, 0))
        self._found[message] = (min(first, row), count + rows)

    def add_where(self, frame: pl.DataFrame, wrong: pl.Expr, message: str) -> None:
        rows = frame.select(pl.col(ROW).filter(wrong))[ROW]
        if len(rows):
            self.add(message, rows[0], len(rows))

    def raise_any(self) -> None:
        found = sorted(self._found.items(), key=lambda item: (item[1][0], item[0]))
        lines = [
            f"{self._table.label}, row {row}{f' and {count - 1:,} more' if count > 1 else ''}: {message}"
            for message, (row, count) in found[:_MOST_PROBLEMS]
        ]
        if len(found) > _MOST_PROBLEMS:
            lines.append(f"{self._table.label}: and {counted(len(found) - _MOST_PROBLEMS, 'further problem')}.")
        if lines:
            raise InputError(*lines)


def from_grid(grid: Grid, layout: Layout) -> Table:
    scores = [len({column_name(cell) for cell in row} & set(layout.columns)) for row in grid.head]
    if not any(scores):
        raise InputError(
            f"{grid.label}: no header was found. The first row must name {listing(layout.required, 'and')}."
        )
    header = scores.index(max(scores))
    names = [column_name(cell) for cell in grid.head[header]]
    check_columns(grid.label, names, layout)
    cells = grid.cells(header + 1)
    positions = [column for column in cells.collect_schema() if column != ROW]
    named = {position: name for position, name in zip(positions, names, strict=False) if name}
    unnamed = [pl.col(position).str.strip_chars() != "" for position in positions if position not in named]
    stray = pl.any_horizontal(unnamed).fill_null(False) if unnamed else pl.lit(False)
    columns = {name: pl.col(position) for position, name in named.items()}
    table = Table(grid.label, collected(grid.label, cells, columns, layout, stray.alias(_STRAY)), grid.decimal)
    problems = RowProblems(table)
    problems.add_where(
        table.frame,
        pl.col(_STRAY),
        "a cell stands under no heading. Name its column, or put quotes around a figure or name that has a comma in it.",
    )
    problems.raise_any()
    return table._replace(frame=table.frame.drop(_STRAY))


def from_records(label: str, rows: Iterable[Mapping[str, object]] | pl.DataFrame, layout: Layout) -> Table:
    if not isinstance(rows, pl.DataFrame):
        records = list(rows)
        names = dict.fromkeys(name for record in records for name in record) or dict.fromkeys(layout.required)
        texts = {name: [None if r.get(name) is None else str(r[name]) for r in records] for name in names}
        rows = pl.DataFrame(texts, schema=dict.fromkeys(names, pl.String))
    check_columns(label, [column_name(name) for name in rows.columns if name != ROW], layout)
    with readable(label):
        numbered = rows.with_columns(pl.col(ROW).cast(pl.UInt32)) if ROW in rows else rows.with_row_index(ROW, 1)
    columns = {column_name(name): pl.col(name).cast(pl.String) for name in rows.columns if name != ROW}
    return Table(label, collected(label, numbered.lazy(), columns, layout))


def check_columns(label: str, names: Sequence[str], layout: Layout) -> None:
    problems = [
        f'{label}: the column "{name}" stands twice. Remove or rename one.'
        for name in dict.fromkeys(names)
        if name and names.count(name) > 1
    ]
    if absent := [name for name in layout.required if name not in names]:
        problems.append(
            f"{label}: there is no column {listing(absent)}. "
            f"The {layout.role} table needs {listing(layout.required, 'and')}."
        )
    if ROW in names:
        problems.append(f'{label}: no column can be named "{ROW}". Remove or rename it.')
    if problems:
        raise InputError(*problems)


def collected(
    label: str, cells: pl.LazyFrame, columns: Mapping[str, pl.Expr], layout: Layout, *more: pl.Expr
) -> pl.DataFrame:
    """The columns in memory, compactly, without the rows that are wholly empty."""
    kept = {name: text for name, text in columns.items() if name not in REMARKS}
    typed = (text.alias(n) if n in layout.figures else text.cast(pl.Categorical).alias(n) for n, text in kept.items())
    with readable(label):
        frame = cells.select(ROW, *typed, *more).collect(engine="streaming")
    first = next(name for name in kept if name not in layout.figures)
    if all(text and text.strip() for text in frame[first].unique()):
        return frame
    filled = (pl.col(name).cast(pl.String).str.strip_chars() != "" for name in kept)
    return frame.filter(pl.any_horizontal(filled).fill_null(False))
