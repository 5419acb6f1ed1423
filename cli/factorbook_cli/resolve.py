"""`factorbook resolve`."""

from typing import Any

import click

import factorbook
from factorbook.model import explanation
from factorbook_cli.completion import complete_pollutant, complete_qualifier, complete_sector
from factorbook_cli.options import boundary_option, factor_options, json_option, key_value_pairs
from factorbook_cli.printing import print_json, print_line, print_message


@click.command("resolve")
@click.argument("sector", shell_complete=complete_sector)
@click.argument("pollutant", shell_complete=complete_pollutant)
@click.option("--country", help="An ISO code or a name.")
@click.option("--year", type=int, help="With none, the latest factor applies.")
@click.option("--plant", help="The plant's name, as its factors have it.")
@click.option("--product", help="The product that the factor must be per.")
@click.option(
    "--with",
    "qualifiers",
    multiple=True,
    metavar="KEY=VALUE",
    callback=key_value_pairs,
    shell_complete=complete_qualifier,
    help="A qualifier or parameter; `factorbook sectors SECTOR` lists them. Repeatable.",
)
@boundary_option
@click.option("--unit", help="Convert to this unit, such as kg/t. The product stays.")
@click.option("--explain", is_flag=True, help="Show every candidate, and why it won or lost.")
@json_option
@factor_options
def command(project: factorbook.Project, explain: bool, as_json: bool, **question: Any) -> None:
    """Say which factor applies, and why. Exits 1 if none does.

    \b
    Examples:
      factorbook resolve cement NOx --country DE --year 2017 --explain
      factorbook resolve methanol CO2e --country China --with fuel=coal --json
    """
    resolution = project.registry.resolve(**question)
    is_answered = resolution.status == "answered"

    if as_json:
        print_json(resolution.to_dict(explain=explain))
    elif explain:
        print_line(resolution.explain())
    elif is_answered:
        print_line(explanation.as_lines(resolution, explanation.in_brief(resolution)))

    if not is_answered:
        _print_why_unanswered(resolution)
        raise SystemExit(1)


def _print_why_unanswered(resolution: factorbook.Resolution) -> None:
    notes = "; ".join(resolution.notes)
    asked = explanation.source_and_year(resolution)
    print_message(f"no answer for {resolution.pollutant}, {asked}: {notes}")
    if not resolution.open:
        return

    name = next(iter(resolution.open))
    values = resolution.open[name]
    value = values[0] if len(values) == 1 else "VALUE"
    if name in ("country", "product", "boundary"):
        print_message(f"State it with --{name} {value}")
    else:
        print_message(f"State it with --with {name}={value}")
