"""`factorbook list`."""

from pathlib import Path
from typing import Any

import click

import factorbook
from factorbook.model import wording
from factorbook.model.formatting import counted
from factorbook_cli.completion import complete_pollutant, complete_sector
from factorbook_cli.options import FILE, boundary_option, factor_options, json_option
from factorbook_cli.printing import (
    print_json,
    print_line,
    print_message,
    print_table,
    print_warning,
)


@click.command("list")
@click.argument("sector", required=False, shell_complete=complete_sector)
@click.option("--pollutant", shell_complete=complete_pollutant, help="Only this pollutant.")
@click.option("--country", help="Only factors that can apply in this country.")
@click.option(
    "--level", type=click.Choice(["plant", "country", "literature"], case_sensitive=False)
)
@click.option("--search", metavar="TEXT", help="Only factors that mention each of these words.")
@click.option("--year", type=int, help="Only factors for this year.")
@boundary_option
@json_option
@click.option(
    "-o",
    "--output",
    type=FILE,
    help="Write them as a set of your own: a .xlsx, .csv, .parquet, .json or .toml file.",
)
@factor_options
def command(
    project: factorbook.Project,
    sector: str | None,
    as_json: bool,
    output: Path | None,
    reveal: bool,
    **filters: Any,
) -> None:
    """List the factors in use, and the values of parameters.

    \b
    Examples:
      factorbook list cement --pollutant NOx
      factorbook list cement --country DE -o our-factors.xlsx
      factorbook list pm-speciation --search "cement natural-gas" --json
    """
    factors = project.registry.factors(sector, reveal=reveal, **filters)
    parameters: list[factorbook.Factor] = []
    if not filters.pop("pollutant"):
        del filters["boundary"]
        parameters = project.registry.parameters(sector, reveal=reveal, **filters)
    if output:
        exported = project.export(factors + parameters, output)
        for warning in exported.warnings:
            print_warning(warning)
        print_message(f"wrote {counted(exported.factors, 'factor')} to {output}")
        return
    if as_json:
        print_json([factor.to_dict() for factor in factors + parameters])
        return

    if factors:
        print_table(wording.LIST_HEADER, _rows(factors, with_sector=not sector), right=["value"])
    if parameters:
        header = ["sector", "parameter", *wording.LIST_HEADER[2:]]
        print_line()
        print_table(header, _rows(parameters, with_sector=not sector), right=["value"])
    print_message(counted(len(factors), "factor"))


def _rows(factors: list[factorbook.Factor], *, with_sector: bool) -> list[list[str]]:
    rows = [wording.listed(series) for series in wording.folded(factors)]
    return rows if with_sector else [["", *row[1:]] for row in rows]
