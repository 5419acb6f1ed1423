"""A run, from top to bottom."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.inventory.amounts import read_amounts
from factorbook.inventory.calculation import lines, pollutants_by_sector
from factorbook.inventory.cases import into_cases
from factorbook.inventory.inputs import Inputs, each_input, open_table
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.overlaps import check_qualifiers, with_remainders
from factorbook.inventory.plausibility import check_parts, with_wholes
from factorbook.inventory.reported import with_reports
from factorbook.inventory.result import Result
from factorbook.inventory.summary import Log
from factorbook.registry.registry import Registry, open_registry
from factorbook.tables.layouts import ACTIVITY, REPORTED


def run(
    activity: Inputs,
    *,
    registry: Registry | None = None,
    reported: Inputs = (),
    pollutants: str | Iterable[str] = (),
    years: Iterable[int] = (),
    reveal: bool = False,
) -> Result:
    """Apply the registry's factors to tables of activity.

    A table is a path, a Polars frame or Activity objects. `reported` emissions replace calculated ones.
    With no `pollutants`, each sector gives those that it has figures for. `years` keeps only those years.
    """
    resolver = (registry or open_registry())._resolver
    log, years = Log(), list(years)
    given = {ACTIVITY: each_input(activity), REPORTED: each_input(reported)}
    rows, reports = (
        read_amounts([open_table(item, layout, resolver.shelf.plugins) for item in items], layout, resolver, log)
        for layout, items in given.items()
    )
    if years:
        rows, reports = (frame.filter(pl.col("year").is_in(years)) for frame in (rows, reports))
    if rows.is_empty() and reports.is_empty():
        files = listing([str(item) for item in given[ACTIVITY] if isinstance(item, Path)], "and") or "the activity"
        raise InputError(
            f"{files}: no row{f' is for {listing(map(str, years))}' if years else ''}. Give some activity."
        )

    check_qualifiers(rows, resolver.shelf, log)
    rows = with_reports(with_remainders(rows, log), reports, resolver, log)
    rows, cases = into_cases(rows, resolver)
    wanted = pollutants_by_sector(cases, [pollutants] if isinstance(pollutants, str) else list(pollutants), resolver)
    found = list(lines(cases, {sector: with_wholes(names) for sector, names in wanted.items()}, resolver))
    check_parts(rows, found, log)
    ledger = Ledger(rows, [line for line in found if line.pollutant in wanted[line.case.sector]], reveal=reveal)
    ledger.count(log)

    paths = [item for items in given.values() for item in items if isinstance(item, Path)]
    return Result(ledger, log.summary(), paths + [Path(document.name) for document in resolver.shelf.user_documents])
