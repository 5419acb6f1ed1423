"""`factorbook run`."""

from pathlib import Path

import click

import factorbook
from factorbook_cli.options import comma_separated, complete_pollutant, reads_factors
from factorbook_cli.printing import complain
from factorbook_cli.results import print_rows, print_summary

_MOST_ROWS = 2000
_FILE = click.Path(path_type=Path)


@click.command("run")
@click.argument("activity", nargs=-1, required=True, type=_FILE)
@click.option("--reported", multiple=True, type=_FILE, help="Reported emissions, which replace calculated ones.")
@click.option(
    "--pollutant",
    "pollutants",
    multiple=True,
    shell_complete=complete_pollutant,
    callback=comma_separated,
    help="Only this pollutant; CO2e and CO2e20 too. Repeatable, or with commas.",
)
@click.option("--year", "years", multiple=True, type=int, help="Only this year. Repeatable.")
@click.option("--by", metavar="COLUMNS", help="Give totals by these columns, such as country,year,pollutant.")
@click.option("--strict", is_flag=True, help="Exit 1 if a row is not estimated or rests on an assumption.")
@click.option("-o", "--output", type=_FILE, help="Write a .csv, .xlsx, .parquet or .json file.")
@reads_factors
def command(
    registry: factorbook.Registry,
    activity: tuple[Path, ...],
    reported: tuple[Path, ...],
    pollutants: tuple[str, ...],
    years: tuple[int, ...],
    by: str | None,
    strict: bool,
    output: Path | None,
    reveal: bool,
) -> None:
    """Turn tables of activity into emissions, each with its reason.

    An activity table has the columns sector, country, year, amount and unit.

    \b
    Examples:
      factorbook run activity.csv --pollutant NOx --pollutant CO2e
      factorbook run activity.csv --reported reported.csv --by country,year,pollutant -o totals.xlsx
    """
    result = factorbook.run(
        activity, registry=registry, reported=reported, pollutants=pollutants, years=years, reveal=reveal
    )
    if output:
        result.write(output, by)
    else:
        shown = result.rows(_MOST_ROWS + 1) if by is None else result.totals(by)
        print_rows(shown.head(_MOST_ROWS).to_dicts())
        if len(shown) > _MOST_ROWS:
            complain(f"warning: only the first {_MOST_ROWS:,} rows are shown. Write them all with -o FILE.")
    print_summary(result.summary)
    if output:
        complain(f"wrote {output}")
    if strict and not result.summary.is_clean:
        complain("--strict: some rows are not estimated, or rest on an assumption")
        raise SystemExit(1)
