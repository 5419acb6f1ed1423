"""A run, from top to bottom."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.inventory.amounts import read_amounts
from factorbook.inventory.calculation import lines, pollutants_by_sector, silent_gaps
from factorbook.inventory.cases import into_cases
from factorbook.inventory.exceptions import read_policy
from factorbook.inventory.inputs import Inputs, Intake
from factorbook.inventory.ledger import Ledger
from factorbook.inventory.overlaps import check_qualifiers, with_remainders
from factorbook.inventory.plausibility import check_parts, with_wholes
from factorbook.inventory.provenance import provenance
from factorbook.inventory.reported import with_reports
from factorbook.inventory.result import Result
from factorbook.inventory.summary import Log
from factorbook.inventory.usage import warn_of_unused
from factorbook.model.disclosure_rule import DisclosureRule, read_rule
from factorbook.model.periods import check_year
from factorbook.registry.registry import Registry, open_registry
from factorbook.structuring import Problems
from factorbook.tables.layouts import ACTIVITY, REPORTED


def run(
    activity: Inputs,
    *,
    registry: Registry | None = None,
    reported: Inputs = (),
    pollutants: str | Iterable[str] = (),
    years: int | Iterable[int] = (),
    disclosure: Mapping[str, Any] | DisclosureRule | None = None,
    reveal: bool = False,
) -> Result:
    """Apply the registry's factors to tables of activity.

    A table is a path, a Polars frame or Activity objects. `reported` emissions replace calculated ones.
    With no `pollutants`, each sector gives those that it has figures for. `years` keeps only those years.
    `disclosure` has the keys of a project file's table of that name.
    """
    resolver = (registry or open_registry())._resolver
    shelf, log = resolver.shelf, Log()
    asked = [pollutants] if isinstance(pollutants, str) else list(pollutants)
    years = [check_year(year) for year in ([years] if isinstance(years, int) else years)]
    intake = Intake(resolver, log)
    rows, reports = read_amounts(intake, activity, ACTIVITY), read_amounts(intake, reported, REPORTED)
    rows, reports = _in_years(rows, reports, years, intake)

    check_qualifiers(rows, shelf, log)
    rows, cases = into_cases(with_reports(with_remainders(rows, shelf, log), reports, resolver, log), rows, resolver)
    wanted = pollutants_by_sector(cases, asked, resolver)
    found = list(lines(cases, {sector: with_wholes(names) for sector, names in wanted.items()}, resolver))
    check_parts(rows, found, log)
    warn_of_unused(shelf, rows, found, bool(asked), years, log)
    shown = [line for line in found if line.pollutant in wanted[line.case.sector]]
    ledger = Ledger(rows, [*shown, *silent_gaps(cases, wanted, resolver)], reveal=reveal)
    ledger.count(log)

    rule = _rule(disclosure)
    options = {"pollutants": asked, "years": years, "min_contributors": rule.min_contributors, "p": rule.p}
    record = provenance(resolver, wanted, intake.inputs, options, reveal=reveal)
    paths = [given.path for given in intake.inputs if given.path] + [Path(doc.name) for doc in shelf.user_documents]
    return Result(ledger, read_policy(rule, shelf, list(wanted)), log, record, paths)


def _in_years(
    rows: pl.DataFrame, reports: pl.DataFrame, years: list[int], intake: Intake
) -> tuple[pl.DataFrame, pl.DataFrame]:
    if years:
        rows, reports = (frame.filter(pl.col("year").is_in(years)) for frame in (rows, reports))
    if rows.is_empty() and reports.is_empty():
        if not intake.inputs:
            raise InputError("no activity was given. Name a table, or list one under `activity` in factorbook.toml.")
        files = listing((given.name for given in intake.inputs), "and")
        raise InputError(
            f"{files}: no row{f' is for {listing(map(str, years))}' if years else ''}. Give some activity."
        )
    return rows, reports


def _rule(disclosure: Mapping[str, Any] | DisclosureRule | None) -> DisclosureRule:
    if isinstance(disclosure, DisclosureRule):
        return disclosure
    problems = Problems("the disclosure rule")
    rule = read_rule(disclosure or {}, problems)
    problems.raise_any()
    return rule
