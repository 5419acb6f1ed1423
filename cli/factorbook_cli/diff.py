"""`factorbook diff`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import factorbook
from factorbook.model.formatting import counted, factor_digits, format_number
from factorbook_cli.options import FILE, factor_options, given_factor_mapping
from factorbook_cli.printing import (
    MOST_ROWS,
    Record,
    columns_before,
    print_line,
    print_message,
    print_table,
)

if TYPE_CHECKING:
    import polars as pl

_FIGURES = ["old", "new", "change", "%"]


@click.command("diff")
@click.argument("old")
@click.argument("new")
@click.option("--by", metavar="COLUMNS", help="Give only totals, by these columns.")
@click.option("-o", "--output", type=FILE, help="Write a .csv, .xlsx, .parquet or .json file.")
@factor_options
def command(
    project: factorbook.Project,
    old: str,
    new: str,
    by: str | None,
    output: Path | None,
    reveal: bool,
) -> None:
    """Compare two results, splitting each change into its causes; or two factor sets, by file or
    by id.

    \b
    Examples:
      factorbook diff submission-2025.csv submission-2026.csv -o recalculations.xlsx
      factorbook diff cement-germany-2006 cement-germany-2019
    """
    difference = factorbook.diff(
        old, new, registry=project.registry, reveal=reveal, factor_mapping=given_factor_mapping()
    )
    if output:
        for warning in difference.write(output, by):
            print_message(f"warning: {warning}")
        print_message(f"wrote {output}")

    rows = difference.rows()
    changed = _changed_rows(rows, of_results=difference.of_results)

    shows_rows = by is None and not output
    if shows_rows and not changed.is_empty():
        _print_changes(changed.head(MOST_ROWS).to_dicts())
        print_line()
    if difference.of_results or by:
        _print_changes(difference.totals(by).to_dicts())

    message = f"{len(changed):,} of {counted(len(rows), 'row')} changed or cannot be compared"
    if shows_rows and len(changed) > MOST_ROWS:
        message += f"; the first {MOST_ROWS:,} are shown"
    print_message(message)


def _changed_rows(rows: "pl.DataFrame", *, of_results: bool) -> "pl.DataFrame":
    if of_results:
        # A row that cannot be compared has no figure for its change, and is kept.
        return rows.filter(rows["change"].ne_missing(0))
    return rows.filter(rows["status"] != "unchanged")


def _print_changes(records: list[Record]) -> None:
    if not records:
        return

    labels = columns_before("old", records[0])
    # Only a comparison of factor sets has a status.
    of_sets = "status" in records[0]
    last_heading = "status" if of_sets else "cause"
    rows = [_row(record, labels, of_sets=of_sets) for record in records]
    print_table([*labels, *_FIGURES, "unit", last_heading], rows, right=_FIGURES)


def _row(record: Record, labels: list[str], *, of_sets: bool) -> list[str]:
    row = [_label(record[name]) for name in labels]
    row += [
        _figure(record, "old", of_sets=of_sets),
        _figure(record, "new", of_sets=of_sets),
        _signed(record["change"]),
        _signed(record["percent"]),
        record.get("unit", "t"),
    ]
    if of_sets:
        row.append(record["status"])
    else:
        row.append(_causes(record))
    return row


def _label(value: object) -> str:
    return "" if value is None else str(value)


def _figure(record: Record, side: str, *, of_sets: bool) -> str:
    """Write the old or the new figure, or else its notation key."""
    value = record[side]
    if value is None:
        return record.get(f"{side}_key") or ""
    if of_sets:
        return factor_digits(value)
    return format_number(value)


def _signed(value: float | None) -> str:
    if value is None:
        return ""
    if value > 0:
        return "+" + format_number(value)
    return format_number(value)


def _causes(record: Record) -> str:
    """Say how much of a change each cause explains, from the columns such as `from_activity`."""
    causes = []
    for column, change in record.items():
        if column.startswith("from_") and change:
            cause = column.removeprefix("from_")
            causes.append(f"{cause} {_signed(change)}")
    if record["notes"]:
        causes.append(record["notes"])
    return ", ".join(causes)
