"""From a grid and its header to a table with one row for each figure."""

from collections.abc import Sequence

import polars as pl

from factorbook.errors import InputError, counted, listing
from factorbook.model.names import slug
from factorbook.model.table_specs import MappingEntry
from factorbook.tables import limits, typed_numbers
from factorbook.tables.grids import ROW, Grid, reporting_damage
from factorbook.tables.header_row import Header, find_header
from factorbook.tables.headings import Heading
from factorbook.tables.layouts import NOTE_COLUMNS, Layout
from factorbook.tables.tables import RowProblems, Table

# The headings of the columns that are read, by the columns' names in the grid: "0", "1" and so on.
_UsedColumns = dict[str, Heading]

# This column tells whether a row has a cell that stands under no heading.
_HAS_STRAY_CELL = "has_stray_cell"
_SAMPLE_ROWS = 10_000


def read_table(grids: Sequence[Grid], layout: Layout, mapping: MappingEntry) -> Table:
    """Find the table in a file's sheets, and give it under our column names."""
    header = find_header(grids, layout, mapping)
    grid = header.grid
    limits.check(grid.label, len(header.headings), limits.COLUMNS, "columns")

    used = _used_columns(header)
    frame = _load(header, used, layout)
    notes_below: tuple[str, ...] = ()
    if _may_have_filler(frame, used):
        with_notes = _without_empty_rows_and_headers(frame, used)
        frame = _without_notes(with_notes, used)
        notes_below = tuple(with_notes[len(frame) :].select(_text(next(iter(used)))).to_series())

    table = Table(
        label=grid.label,
        frame=_with_our_columns(frame, used, layout, grid.label),
        figures=layout.figures,
        decimal=mapping.get("decimal", grid.decimal),
        decimal_is_stated="decimal" in mapping,
        header=header,
        notes_below=notes_below,
    )
    _check_cells(frame, header, RowProblems(table))

    if notes_below:
        remark = f"left out {counted(len(notes_below), 'line')} of notes under the table"
        table = table.with_remark(remark, left_out=True)
    passed_over = _passed_over_headings(header)
    if passed_over:
        table = table.with_remark(f"passed over the columns {listing(passed_over, 'and')}")
    return table


def _used_columns(header: Header) -> _UsedColumns:
    used = {}
    for position, heading in enumerate(header.headings):
        if heading.name and not heading.passed_over:
            used[str(position)] = heading
    return used


def _passed_over_headings(header: Header) -> list[str]:
    """List the columns that are not read. Columns of notes need no mention."""
    texts = []
    for heading in header.headings:
        if heading.passed_over and heading.name not in NOTE_COLUMNS:
            texts.append(heading.text)
    return texts


def _load(header: Header, used: _UsedColumns, layout: Layout) -> pl.DataFrame:
    """Load the rows under the header. Texts that repeat become categories, to save memory."""
    grid = header.grid
    cells = grid.cells(header.row + 1).head(limits.ROWS + 1)
    with reporting_damage(grid.label):
        schema = cells.collect_schema()
        columns = []
        for position, heading in used.items():
            if heading.name in layout.figures:
                columns.append(_as_figures(pl.col(position), schema[position], heading))
                continue
            text = _as_text(pl.col(position), schema[position], grid)
            may_be_parameter = layout.role == "activity" and heading.name not in layout.columns
            if not (may_be_parameter and _seldom_repeats(cells, position)):
                text = text.cast(pl.Categorical)
            columns.append(text)
        columns.append(_has_stray_cell(header, schema).alias(_HAS_STRAY_CELL))
        frame = cells.select(ROW, *columns).collect(engine="streaming")

    limits.check(grid.label, len(frame), limits.ROWS, "rows")
    return frame


def _as_figures(cell: pl.Expr, dtype: pl.DataType, heading: Heading) -> pl.Expr:
    # The columns of periods are stacked later, so they must all have one type.
    is_exact = dtype == pl.Float64 or dtype.is_integer()
    if is_exact and not heading.is_one_of_several:
        return cell
    return cell.cast(pl.String)


def _as_text(cell: pl.Expr, dtype: pl.DataType, grid: Grid) -> pl.Expr:
    text = cell.cast(pl.String)
    if grid.has_typed_numbers and dtype == pl.String:
        return typed_numbers.without_mark(text)
    return text


def _seldom_repeats(cells: pl.LazyFrame, position: str) -> bool:
    """A million different categories would take longer to make than the file takes to read."""
    sample = cells.select(position).head(_SAMPLE_ROWS).collect().to_series()
    return sample.n_unique() > _SAMPLE_ROWS / 4


def _has_stray_cell(header: Header, schema: pl.Schema) -> pl.Expr:
    # A nameless first column is the index that pandas and R write.
    expected = {ROW, "0"}
    for position, heading in enumerate(header.headings):
        if heading.name:
            expected.add(str(position))

    is_filled = []
    for column in schema:
        if column not in expected:
            is_filled.append(pl.col(column).cast(pl.String).str.strip_chars() != "")
    if not is_filled:
        return pl.lit(False)
    return pl.any_horizontal(is_filled).fill_null(False)


def _may_have_filler(frame: pl.DataFrame, used: _UsedColumns) -> bool:
    """Test quickly whether there can be empty rows, repeated headers or notes.

    Each of these leaves an empty cell or a heading in one of the first two columns of categories.
    """
    positions = [position for position in used if frame[position].dtype == pl.Categorical]
    for position in positions[:2]:
        heading = slug(used[position].text)
        for text in frame[position].unique():
            if slug(text or "") in ("", heading):
                return True
    return False


def _without_empty_rows_and_headers(frame: pl.DataFrame, used: _UsedColumns) -> pl.DataFrame:
    has_content = (_count_filled_cells(used) > 0) | pl.col(_HAS_STRAY_CELL)

    repeats_heading = []
    for position, heading in used.items():
        repeats_heading.append(_text(position).str.to_lowercase() == heading.text.lower())
    return frame.filter(has_content, ~pl.all_horizontal(repeats_heading))


def _without_notes(frame: pl.DataFrame, used: _UsedColumns) -> pl.DataFrame:
    """Drop the lines at the end that have only some words in the first column."""
    first_cell = _text(next(iter(used)))
    has_one_cell = _count_filled_cells(used) == 1
    looks_like_note = has_one_cell & first_cell.str.contains(r"[\s:]") & ~pl.col(_HAS_STRAY_CELL)

    # The minimum from the end upwards stays 1 until the last row of data is reached.
    is_under_table = looks_like_note.cast(pl.Int8).cum_min(reverse=True).cast(pl.Boolean)
    return frame.filter(~is_under_table)


def _count_filled_cells(used: _UsedColumns) -> pl.Expr:
    return pl.sum_horizontal(_text(position) != "" for position in used)


def _text(position: str) -> pl.Expr:
    return pl.col(position).cast(pl.String).str.strip_chars().fill_null("")


def _with_our_columns(
    frame: pl.DataFrame, used: _UsedColumns, layout: Layout, label: str
) -> pl.DataFrame:
    """Give the columns our names, and make columns of the units and periods in the headings.

    A table with a column for each period gets a row for each period instead.
    """
    shared = _shared_columns(used, layout)
    frames = []
    for position, heading in used.items():
        if heading.name != layout.main_figure:
            continue

        own = _columns_from_heading(heading, layout)
        given_twice = own.keys() & shared.keys()
        if given_twice:
            raise InputError(
                f'{label}: the heading "{heading.text}" gives the {min(given_twice)}, '
                "and so does a column. Keep one, and make it say all that both do."
            )
        own[layout.main_figure] = pl.col(position)
        frames.append(frame.select(ROW, **shared, **own))

    if not frames:
        return frame.select(ROW, **shared)
    if len(frames) == 1:
        return frames[0]
    return pl.concat(frames, how="diagonal").sort(ROW, maintain_order=True)


def _shared_columns(used: _UsedColumns, layout: Layout) -> dict[str, pl.Expr]:
    """Give every column but the main figure by our name, and the units in their headings."""
    columns = {}
    units = {}
    for position, heading in used.items():
        if heading.name == layout.main_figure:
            continue
        columns[heading.name] = pl.col(position)
        if heading.unit and heading.name in layout.units:
            units[heading.name] = heading.unit

    for figure, unit in units.items():
        columns.setdefault(layout.units[figure], _category(unit))
    return columns


def _columns_from_heading(heading: Heading, layout: Layout) -> dict[str, pl.Expr]:
    """Make a column of each thing that the main figure's heading states, such as its unit."""
    columns = {}
    if heading.unit and heading.name in layout.units:
        columns[layout.units[heading.name]] = _category(heading.unit)
    if heading.year:
        columns["year"] = _category(heading.year)
    if heading.month:
        columns["month"] = _category(heading.month)
    if heading.pollutant:
        columns["pollutant"] = _category(heading.pollutant)
    return columns


def _category(text: str) -> pl.Expr:
    return pl.lit(text, pl.Categorical())


def _check_cells(frame: pl.DataFrame, header: Header, problems: RowProblems) -> None:
    """Refuse cells that stand under no heading, and cells that are merged over rows of data."""
    problems.add_where(
        frame,
        pl.col(_HAS_STRAY_CELL),
        "a cell stands under no heading. "
        "Name its column, or put quotes around a figure or name that has a comma in it.",
    )

    header_number = header.row + 1
    for span in header.grid.merged_rows():
        if span.first <= header_number:
            continue
        rows_of_data = frame[ROW].is_between(span.first, span.last).sum()
        if rows_of_data > 1:
            problems.add(
                "a cell is merged over several rows. Unmerge it, and write its value in each row.",
                span.first,
            )
    problems.raise_any()
