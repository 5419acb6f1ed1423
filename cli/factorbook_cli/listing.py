"""`factorbook list`."""

from pathlib import Path
from typing import Any

import click

import factorbook
from factorbook.model.formatting import counted
from factorbook_cli import wording
from factorbook_cli.completion import complete_pollutant, complete_sector
from factorbook_cli.options import FILE, boundary_option, factor_options, json_option
from factorbook_cli.printing import (
    print_json,
    print_line,
    print_message,
    print_table,
    print_warning,
)

_HEADER = [
    "sector",
    "pollutant",
    "value",
    "unit",
    "95 % range",
    "level",
    "applies to",
    "covers",
    "reference",
]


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
    parameters = []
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
        rows = [_row(series, with_sector=not sector) for series in _folded(factors)]
        print_table(_HEADER, rows, right=["value"])
    if parameters:
        rows = [_row(series, with_sector=not sector) for series in _folded(parameters)]
        print_line()
        print_table(["sector", "parameter", *_HEADER[2:]], rows, right=["value"])
    print_message(counted(len(factors), "factor"))


def _folded(factors: list[factorbook.Factor]) -> list[list[factorbook.Factor]]:
    """Put the years of each series together. Any other factor stands alone."""
    groups: dict[object, list[factorbook.Factor]] = {}
    for factor in factors:
        key = (factor.series, factor.origin) if factor.series else factor
        groups.setdefault(key, []).append(factor)
    return list(groups.values())


def _row(series: list[factorbook.Factor], *, with_sector: bool) -> list[str]:
    factor = series[0]
    return [
        factor.sector if with_sector else "",
        factor.pollutant,
        wording.figures(series),
        wording.unit(factor),
        wording.interval(factor),
        factor.level,
        wording.applies_to(factor, wording.years(series)),
        factor.covers or "",
        str(factor.reference),
    ]
