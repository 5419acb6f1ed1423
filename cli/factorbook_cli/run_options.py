"""The options that say what to run, which `run` and every command built on it share."""

import functools
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import click

import factorbook
from factorbook_cli.completion import complete_pollutant
from factorbook_cli.mapping_options import Command
from factorbook_cli.options import FILE, boundary_option, table_and_factor_options
from factorbook_cli.printing import print_message
from factorbook_cli.summary import print_summary

# The options that `Project.run` takes under the same name.
_PASSED_ON = (
    "activity",
    "reported",
    "plants",
    "index",
    "mappings",
    "unknown_capacity",
    "remainder",
    "pollutants",
    "years",
    "boundary",
    "locked",
    "reveal",
    "scheduler",
    "allow_unencrypted",
)
# The options of uncertainty, each with its key in the `[uncertainty]` table.
_UNCERTAINTY_KEYS = {
    "method": "method",
    "draws": "draws",
    "seed": "seed",
    "activity_uncertainty": "activity",
    "factor_uncertainty": "factor",
}


def run_options(command: Callable[..., factorbook.Summary]) -> Command:
    """Give a command the inputs and options of a run, and print the summary that it returns.

    The command receives the open `project`, and `run_arguments` to pass to `Project.run`.
    """

    @click.argument("activity", nargs=-1, type=FILE)
    @click.option(
        "--reported",
        multiple=True,
        type=FILE,
        help="Reported emissions, which replace calculated ones.",
    )
    @click.option(
        "--plants",
        multiple=True,
        type=FILE,
        help="Plants, among which national production is allocated.",
    )
    @click.option(
        "--unknown-capacity",
        type=click.Choice(["stop", "median", "omit"]),
        help="What to do about a plant of unknown capacity.  [default: stop]",
    )
    @click.option(
        "--index",
        multiple=True,
        type=FILE,
        help="A production index, for periods after the last statistic.",
    )
    @click.option(
        "--remainder",
        type=click.Choice(["factors", "implied"]),
        help="For production with no report: the usual factors, or the one that the reports "
        "imply.  [default: factors]",
    )
    @click.option(
        "--pollutant",
        "pollutants",
        multiple=True,
        shell_complete=complete_pollutant,
        help="Only this pollutant; CO2e and CO2e20 too. Repeatable, or with commas.",
    )
    @click.option("--year", "years", multiple=True, type=int, help="Only this year. Repeatable.")
    @boundary_option
    @click.option(
        "--uncertainty",
        "method",
        type=click.Choice(["propagate", "monte-carlo", "plain-sum"]),
        help="Add 95 % ranges, by IPCC Approach 1 or 2, or by Climate TRACE's plain sum.",
    )
    @click.option("--draws", type=int, help="How many Monte Carlo draws.  [default: 10000]")
    @click.option("--seed", type=int, help="The same seed gives the same draws.  [default: 0]")
    @click.option(
        "--activity-uncertainty", type=float, metavar="PERCENT", help="For amounts that state none."
    )
    @click.option(
        "--factor-uncertainty",
        type=float,
        metavar="PERCENT",
        help="For factors that have no range.",
    )
    @click.option(
        "--scheduler", metavar="ADDRESS", help='Work on this Dask cluster; "local" starts one.'
    )
    @click.option(
        "--allow-unencrypted",
        is_flag=True,
        help="Send confidential data to a scheduler without TLS.",
    )
    @click.option(
        "--locked", is_flag=True, help="Refuse to run if a set differs from factorbook.lock."
    )
    @click.option(
        "--strict",
        is_flag=True,
        help="Exit 1 if the result is incomplete or rests on an assumption.",
    )
    @table_and_factor_options("activity", "reported", "plants", "index")
    @functools.wraps(command)
    def with_run_arguments(project: factorbook.Project, strict: bool, **arguments: Any) -> None:
        _let_interrupts_through()
        run_arguments = _pop_run_arguments(arguments)
        summary = command(project=project, run_arguments=run_arguments, **arguments)
        print_summary(summary)

        output = arguments.get("output")
        if output and run_arguments["reveal"]:
            print_message(f"wrote {output}, which is confidential")
        elif output:
            print_message(f"wrote {output}")

        if strict and not summary.is_clean:
            print_message(
                "--strict: some rows are not estimated, are lacking or left out, "
                "or rest on an assumption"
            )
            raise SystemExit(1)

    return with_run_arguments


def _pop_run_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    """Take the arguments of `Project.run` out of a command's arguments."""
    run_arguments = {name: arguments.pop(name) for name in _PASSED_ON}

    uncertainty = {}
    for option, key in _UNCERTAINTY_KEYS.items():
        value = arguments.pop(option)
        if value is not None:
            uncertainty[key] = value
    run_arguments["uncertainty"] = uncertainty
    return run_arguments


def _let_interrupts_through() -> None:
    """Let Ctrl-C stop a run that waits on standard input.

    Importing Polars makes a waiting read carry on after the signal. So Polars is imported first,
    and that setting is then undone.
    """
    import_module("polars")
    if sys.platform != "win32":
        signal.siginterrupt(signal.SIGINT, True)
