"""What may be meant as a mark of confidentiality, and would not work as one."""

import polars as pl

from factorbook.errors import counted
from factorbook.tables.grids import ROW, plain_text, reporting_damage
from factorbook.tables.layouts import Layout
from factorbook.tables.spreadsheet_remarks import refuse_unreadable_under
from factorbook.tables.tables import Table
from factorbook.tables.telling_columns import kind_of, words_for_confidential
from factorbook.tables.unread_marks import Secrets

_REMEDY = "If it is, write yes in a column `confidential`, or name the file under `confidential`."


def refuse_unreadable_marks(table: Table, layout: Layout, secrets: Secrets) -> None:
    """An error cell is read as empty, and an empty mark means no."""
    if "confidential" not in layout.columns:
        return
    # A plant's name is what carries the project's mark, and its company decides who is counted.
    names = {"confidential", "company"} | ({"plant"} if secrets.plants else set())
    positions = []
    for position, heading in enumerate(table.headings):
        if heading.is_ignored or (secrets.is_whole_table and heading.name != "company"):
            continue
        kind = kind_of(heading.text) if heading.name else None
        looks_like_marks = kind and kind.name == "confidentiality" and not kind.telltales
        if looks_like_marks or (heading.name in names and not heading.passed_over):
            positions.append(position)
    refuse_unreadable_under(table, positions)


def warnings_of_remarks(table: Table, layout: Layout, secrets: Secrets) -> list[str]:
    """Warn where a remark calls something confidential, and the rows are not marked so."""
    if table.header is None or secrets.is_whole_table or "confidential" not in layout.columns:
        return []

    warnings = []
    for position in _columns_with_such_remarks(table, layout):
        cells = table.cells_of_file([position]).to_series()
        says_so = cells.to_frame("cell").select(says_confidential(pl.col("cell"))).to_series()
        rows = table.frame[ROW].filter(says_so & ~secrets.rows_of(table)).unique().sort()
        if len(rows):
            more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            warnings.append(
                f'{table.label}, row {rows[0]}{more}: the column "{table.headings[position].text}" '
                f"calls it confidential, but it is not marked so, and is shown. {_REMEDY}"
            )

    place = _place_of_general_remark(table)
    if place and not secrets.rows_of(table).any():
        warnings.append(
            f"{table.label}: {place} calls something confidential, but none of its "
            f"{counted(table.frame[ROW].n_unique(), 'row')} is marked so. {_REMEDY}"
        )
    return warnings


def says_confidential(text: pl.Expr) -> pl.Expr:
    """Test a text for that word in the usual languages, unless it is denied."""
    words, denials = words_for_confidential()
    word = "|".join(words)
    denied = rf"(?i)\b(?:{'|'.join(denials)})[ -]?(?:{word})"
    without_denials = text.str.replace_all(denied, "")
    return without_denials.str.contains(f"(?i){word}").fill_null(False)


def _columns_with_such_remarks(table: Table, layout: Layout) -> list[int]:
    """Look through the columns of notes and those that are passed over, without loading them."""
    assert table.header
    tests = {}
    for position, heading in enumerate(table.headings):
        is_remark = heading.passed_over or heading.name in ("note", "reference")
        if heading.name and is_remark and not heading.is_ignored:
            tests[position] = says_confidential(plain_text(pl.col(str(position)))).any()
    if not tests:
        return []

    cells = table.header.grid.cells(table.header.row + 1)
    with reporting_damage(table.label):
        found = cells.select(tests.values()).collect(engine="streaming").row(0)
    return [position for position, has_one in zip(tests, found, strict=True) if has_one]


def _place_of_general_remark(table: Table) -> str | None:
    assert table.header
    grid = table.header.grid
    above = [cell for row in grid.head[: table.header.row] for cell in row]
    texts_by_place = {
        "a line above the table": above,
        "a line under the table": list(table.notes_below),
        "the sheet's name": [grid.name or ""],
        "a comment on a cell": grid.comments(),
    }
    for place, texts in texts_by_place.items():
        if any(texts):
            frame = pl.DataFrame({"text": texts}, {"text": pl.String})
            if frame.select(says_confidential(pl.col("text")).any()).item():
                return place
    return None
