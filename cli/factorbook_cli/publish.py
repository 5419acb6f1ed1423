"""`factorbook publish`."""

from collections import defaultdict
from collections.abc import Sequence

import click

import factorbook
from factorbook.model.formatting import counted
from factorbook_cli.options import factor_options
from factorbook_cli.printing import print_message, showing_progress
from factorbook_cli.summary import print_summary

_MOST_REASONS = 6
_MOST_VALUES = 4


@click.command("publish")
@click.option(
    "--record", is_flag=True, help="Keep what goes out, so that later outputs are safe beside it."
)
@click.option("--locked", is_flag=True, help="Refuse to run if a set differs from factorbook.lock.")
@click.option(
    "--strict",
    is_flag=True,
    help="Write nothing, and exit 1, if a result is incomplete or rests on an assumption.",
)
@factor_options
def command(
    project: factorbook.Project, reveal: bool, record: bool, locked: bool, strict: bool
) -> None:
    """Write every [[output]] of the project file, so that none gives away what another hides.

    It writes all of them or none. A review sheet in the confidential folder says which totals are
    hidden and why.

    \b
    Examples:
      factorbook publish
      factorbook publish --locked --record
    """
    if reveal:
        raise click.UsageError(
            "what is published cannot be revealed. For your own checks, use `run --reveal`."
        )
    with showing_progress() as progress:
        publication = project.publish(
            record=record, locked=locked, strict=strict, progress=progress
        )

    print_summary(publication.summary)
    if not publication.is_written:
        print_message(
            "--strict: some rows are not estimated, are lacking or left out, "
            "or rest on an assumption. Nothing was written."
        )
        raise SystemExit(1)

    for file in publication.files:
        _print_file(file)
    for consent in publication.consents:
        names = " and ".join(consent.contributors)
        print_message(f"the consent of {names} would free {counted(consent.frees, 'total')}")
    if publication.review:
        print_message(f"wrote {publication.review}, which is confidential")
    if publication.record:
        print_message(f"recorded in {publication.record}, which is confidential. Back it up.")
    elif publication.review:
        print_message("not recorded. Before you send these files, run: factorbook publish --record")


def _print_file(file: factorbook.PublishedFile) -> None:
    if not file.hidden:
        print_message(f"wrote {file.path}")
        return
    print_message(
        f"wrote {file.path}: {len(file.hidden):,} of {counted(file.totals, 'total')} hidden"
    )

    by_reason = defaultdict(list)
    for total in file.hidden:
        by_reason[total.reason].append(total)
    reasons = sorted(by_reason, key=lambda reason: -len(by_reason[reason]))
    for reason in reasons[:_MOST_REASONS]:
        totals = by_reason[reason]
        print_message(f"  {counted(len(totals), 'total')} ({_where(totals)}): {reason}")
    if len(reasons) > _MOST_REASONS:
        further = counted(len(reasons) - _MOST_REASONS, "further reason")
        print_message(f"  {further}, which the review sheet gives")


def _where(totals: Sequence[factorbook.HiddenTotal]) -> str:
    """Name the values that these totals have in each column."""
    values_of = defaultdict(list)
    for total in totals:
        for column, value in total.cell.items():
            if value is not None:
                values_of[column].append(str(value))

    columns = []
    for values in values_of.values():
        distinct = list(dict.fromkeys(values))
        if len(distinct) > _MOST_VALUES:
            distinct[_MOST_VALUES - 1 :] = [f"{len(distinct) - _MOST_VALUES + 1} more"]
        columns.append(", ".join(distinct))
    return "; ".join(columns)
