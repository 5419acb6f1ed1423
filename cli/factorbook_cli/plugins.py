"""`factorbook plugins`."""

import click

import factorbook
from factorbook_cli.options import json_option
from factorbook_cli.printing import say_json, table


@click.command("plugins")
@json_option
def command(as_json: bool) -> None:
    """List the installed plugins, with their versions and load errors.

    \b
    Example:
      factorbook plugins
    """
    plugins = factorbook.open_registry().plugins()
    if as_json:
        say_json([plugin._asdict() for plugin in plugins])
        return
    rows = [
        [
            p.name,
            p.distribution or "",
            p.version or "",
            ", ".join(h.removeprefix("factorbook_") for h in p.hooks),
            p.error or "ok",
        ]
        for p in plugins
    ]
    table(["plugin", "from", "version", "hooks", "status"], rows)
