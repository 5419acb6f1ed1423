"""`factorbook overrides`."""

from collections.abc import Sequence
from pathlib import Path

import click

import factorbook
from factorbook.model import wording
from factorbook.model.formatting import counted
from factorbook_cli.options import FILE, factor_options, json_option
from factorbook_cli.printing import print_json, print_line, print_message

_MOST_OVERRIDDEN = 6


@click.command("overrides")
@click.argument("activity", nargs=-1, type=FILE)
@json_option
@factor_options
def command(
    project: factorbook.Project, activity: tuple[Path, ...], as_json: bool, reveal: bool
) -> None:
    """Show which factors your own override, and which of your own never apply to the activity.

    \b
    Example:
      factorbook overrides activity.csv --factors kilns.toml
    """
    overrides = project.overrides(activity, reveal=reveal)
    if as_json:
        records = []
        for own in overrides:
            record = own.factor.to_dict()
            record["overrides"] = [factor.to_dict() for factor in own.overrides]
            record["never_applies"] = own.never_applies
            records.append(record)
        print_json(records)
        return

    for own in overrides:
        print_line(_id_and_figure(own.factor))
        _print_overridden(own.overrides)
        if own.never_applies:
            print_line(f"  never applies: {own.never_applies}")
    print_message(f"{counted(len(overrides), 'factor')} of your own")


def _print_overridden(factors: Sequence[factorbook.Factor]) -> None:
    if not factors:
        print_line("  overrides nothing")
    for factor in factors[:_MOST_OVERRIDDEN]:
        print_line(f"  overrides {_id_and_figure(factor)}")
    if len(factors) > _MOST_OVERRIDDEN:
        print_line(f"  and {len(factors) - _MOST_OVERRIDDEN} more, which --json lists")


def _id_and_figure(factor: factorbook.Factor) -> str:
    return f"{factor.id}  {wording.figure_with_unit(factor)}".rstrip()
