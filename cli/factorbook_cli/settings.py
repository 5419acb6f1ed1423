"""`factorbook settings`."""

import click

import factorbook
from factorbook_cli.options import json_option, reads_factors
from factorbook_cli.printing import say_json, table


@click.command("settings")
@json_option
@reads_factors
def command(project: factorbook.Project, as_json: bool, reveal: bool) -> None:
    """Show the settings in force, and where each came from.

    Flags win over FACTORBOOK_FACTORS, and that over factorbook.toml. A later factor path outranks an earlier one.

    \b
    Example:
      factorbook settings
    """
    if as_json:
        say_json([setting._asdict() for setting in project.settings()])
    else:
        table(["setting", "value", "from"], project.settings())
    project.registry  # noqa: B018 (opening it reports a set that is missing)
