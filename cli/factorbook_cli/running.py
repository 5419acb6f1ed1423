"""The options that say what to run, which `run` and every command built on it share."""

import functools
from pathlib import Path
from typing import Any

import click

import factorbook
from factorbook_cli.options import FILE, Command, comma_separated, complete_pollutant, reads_factors
from factorbook_cli.printing import complain
from factorbook_cli.results import print_summary


def runs(command: Command) -> Command:
    """Give a command the inputs of a run, hand it the `result`, and print the summary after it."""

    @click.argument("activity", nargs=-1, type=FILE)
    @click.option("--reported", multiple=True, type=FILE, help="Reported emissions, which replace calculated ones.")
    @click.option(
        "--pollutant",
        "pollutants",
        multiple=True,
        shell_complete=complete_pollutant,
        callback=comma_separated,
        help="Only this pollutant; CO2e and CO2e20 too. Repeatable, or with commas.",
    )
    @click.option("--year", "years", multiple=True, type=int, help="Only this year. Repeatable.")
    @click.option("--locked", is_flag=True, help="Refuse to run if a set differs from factorbook.lock.")
    @click.option("--strict", is_flag=True, help="Exit 1 if a row is not estimated or rests on an assumption.")
    @reads_factors
    @functools.wraps(command)
    def running(project: factorbook.Project, activity: tuple[Path, ...], strict: bool, **arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in ("reported", "pollutants", "years", "locked", "reveal")}
        result = project.run(activity, **options)
        command(result=result, **arguments)
        print_summary(result.summary)
        if arguments.get("output"):
            complain(f"wrote {arguments['output']}" + (", which is confidential" if options["reveal"] else ""))
        if strict and not result.summary.is_clean:
            complain("--strict: some rows are not estimated, or rest on an assumption")
            raise SystemExit(1)

    return running
