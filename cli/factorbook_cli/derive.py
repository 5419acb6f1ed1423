"""`factorbook derive`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import factorbook
from factorbook.model import wording
from factorbook_cli.options import FILE, table_and_factor_options
from factorbook_cli.printing import print_message, print_table

_HEADER = [
    "sector",
    "pollutant",
    "value",
    "unit",
    "95 % range",
    "applies to",
    "plants",
    "of production",
]


@click.command("derive")
@click.argument("measurements", metavar="FILE", type=FILE)
@click.option(
    "-o", "--output", required=True, metavar="SET.toml", type=FILE, help="The set to write."
)
@click.option("--per-plant", is_flag=True, help="Write one factor for each plant.")
@click.option(
    "--fractions", is_flag=True, help="Derive PM2.5 as a fraction of PM10, from companies' reports."
)
@click.option("--year", "years", multiple=True, type=int, help="Only this year. Repeatable.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    help="The same seed gives the same range.  [default: 0]",
)
@click.option(
    "--reference-oxygen",
    type=float,
    metavar="PERCENT",
    help="The oxygen that gas volumes are for.  [default: 10]",
)
@table_and_factor_options("measurements")
def command(
    project: factorbook.Project, output: Path, mappings: dict[str, Any], **options: Any
) -> None:
    """Turn a table of plants' measurements into a factor set. Exits 1 if it gives no factor.

    \b
    Example:
      factorbook derive measurements.csv -o germany-2024.toml
    """
    derived = project.derive(output=output, mapping=mappings.get("measurements"), **options)
    if derived.factors:
        rows = [_row(factor) for factor in derived.factors]
        print_table(_HEADER, rows, right=["value"])
    for remark in derived.remarks:
        print_message(remark)

    if not derived.factors:
        print_message("no factor could be derived, and nothing was written")
        raise SystemExit(1)
    print_message(f"wrote {output}")


def _row(factor: factorbook.Factor) -> list[str]:
    derivation = factor.derived or {}
    return [
        factor.sector,
        factor.pollutant,
        wording.figure(factor),
        wording.unit(factor),
        wording.interval(factor),
        wording.applies_to(factor),
        _plants(derivation),
        _production_share(derivation),
    ]


def _plants(derivation: Mapping[str, Any]) -> str:
    """Say from how many plants a factor was derived, as in "12 of 34"."""
    counts = [str(derivation[key]) for key in ("plants", "of_plants") if key in derivation]
    return " of ".join(counts)


def _production_share(derivation: Mapping[str, Any]) -> str:
    if "production_share" not in derivation:
        return ""
    percent = derivation["production_share"] * 100
    return f"{percent:.0f} %"
