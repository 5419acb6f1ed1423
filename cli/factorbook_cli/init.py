"""`factorbook init`."""

from pathlib import Path

import click

import factorbook
from factorbook_cli.options import FILE
from factorbook_cli.printing import print_line, print_message


@click.command("init")
@click.argument("folder", metavar="DIR", type=FILE)
def command(folder: Path) -> None:
    """Start a project, with a small example and a folder for confidential data. Nothing is
    overwritten.

    \b
    Example:
      factorbook init inventory
    """
    for path in factorbook.init_project(folder):
        print_line(str(path))
    print_message(f"Next: cd {folder} && factorbook run")
    print_message("When the figures are right: factorbook publish")
