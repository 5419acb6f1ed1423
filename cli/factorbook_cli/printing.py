"""Figures and tables for people. Results go to stdout, all else to stderr."""

import json
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from factorbook.model import formatting

# One row of a table, with each cell under the name of its column.
Record = dict[str, Any]

# The terminal shows at most this many rows. A file can hold them all.
MOST_ROWS = 2000

# A column whose cells are at most this wide is never wrapped.
_SHORT_CELL = 16
_GAP_BETWEEN_COLUMNS = 2
# Wide enough that no line wraps.
_WIDTH_OF_A_PIPE = 100_000

# A name from a file must not be able to move the cursor or recolour the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_line(text: str = "") -> None:
    """Print a line of the result, on standard output."""
    click.echo(_printable(text, sys.stdout.encoding))


def print_message(text: str) -> None:
    """Print an error, a warning or any other remark, on standard error."""
    click.echo(_printable(text, sys.stderr.encoding), err=True)


def print_warning(text: str) -> None:
    """Print a warning once in a command, though a summary and the registry may both have it."""
    printed = click.get_current_context().meta.setdefault("factorbook.warnings", set())
    if text not in printed:
        printed.add(text)
        print_message(f"warning: {text}")


def print_json(value: object) -> None:
    """Print the result as JSON, on standard output."""
    click.echo(json.dumps(value, indent=2))


def _printable(text: str, encoding: str | None) -> str:
    """Replace the control characters, and the characters that the encoding lacks."""
    encoding = encoding or "utf-8"
    text = _CONTROL.sub(" ", text)
    return text.encode(encoding, "replace").decode(encoding)


def mass_unit(tonnes: Iterable[float | None]) -> formatting.MassUnit:
    """Choose the unit in which the terminal shows these masses."""
    return formatting.mass_unit(tonnes, at_least=100, smallest="ng")


def columns_before(column: str, record: Record) -> list[str]:
    """Give the names of the columns that stand to the left of this one."""
    columns = list(record)
    return columns[: columns.index(column)]


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[str] = ()
) -> None:
    """Print a table without its empty columns. It wraps on a terminal, and never in a pipe.

    `right` holds the headings of the columns that are aligned to the right.
    """
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False, header_style="bold")
    shown = []
    # In less than this width, rich would cut figures short.
    least_width = 0
    for index, heading in enumerate(header):
        column = [row[index] for row in rows]
        if not any(column):
            continue
        shown.append(index)
        widest_cell = max(map(len, column))
        table.add_column(
            heading,
            justify="right" if heading in right else "left",
            no_wrap=widest_cell <= _SHORT_CELL,
            overflow="fold",
        )
        column_width = max(len(heading), widest_cell)
        least_width += min(column_width, _SHORT_CELL) + _GAP_BETWEEN_COLUMNS

    for row in rows:
        cells = [Text(_printable(row[index], sys.stdout.encoding)) for index in shown]
        table.add_row(*cells)

    console = Console()
    if sys.stdout.isatty():
        console.width = max(console.width, least_width)
    else:
        console.width = _WIDTH_OF_A_PIPE
    with console.capture() as captured:
        console.print(table, crop=False)

    lines = [line.rstrip() for line in captured.get().splitlines()]
    click.echo("\n".join(lines))


@contextmanager
def showing_progress() -> Iterator[Callable[[str], None] | None]:
    """Show a line that names the current step and counts the time, and remove it afterwards.

    This yields the function to call with each step, or None if standard error is not a terminal.
    """
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    progress = Progress(
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    with progress:
        task = progress.add_task("starting")

        def show_step(step: str) -> None:
            progress.update(task, description=_CONTROL.sub(" ", step), refresh=True)

        yield show_step
