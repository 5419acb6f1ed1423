"""`factorbook lock`."""

import click

import factorbook
from factorbook_cli.options import reads_factors
from factorbook_cli.printing import complain


@click.command("lock")
@reads_factors
def command(project: factorbook.Project, reveal: bool) -> None:
    """Record the id, version and checksum of every set in use, for `run --locked`.

    \b
    Example:
      factorbook lock
    """
    complain(f"wrote {project.lock()}")
