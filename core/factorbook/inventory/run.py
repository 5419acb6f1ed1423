"""A run, from top to bottom."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import polars as pl

from factorbook.errors import InputError, listing, unknown
from factorbook.inventory.allocation import UnknownCapacity, allocate
from factorbook.inventory.amounts import read_amounts
from factorbook.inventory.calculation import lines, pollutants_by_sector, silent_gaps
from factorbook.inventory.cases import into_cases
from factorbook.inventory.exceptions import read_policy
from factorbook.inventory.extrapolation import extrapolate, read_indices
from factorbook.inventory.implied import with_implied_factors
from factorbook.inventory.inputs import Inputs, Intake
from factorbook.inventory.overlaps import check_codes, check_qualifiers, with_remainders
from factorbook.inventory.plants import check_secret_plants, read_plants, with_plants_details
from factorbook.inventory.plausibility import check_parts, with_wholes
from factorbook.inventory.provenance import provenance
from factorbook.inventory.reported import with_reports
from factorbook.inventory.result import Result
from factorbook.inventory.summary import Log
from factorbook.inventory.usage import warn_of_unused
from factorbook.inventory.workings import Workings
from factorbook.model.disclosure_rule import DisclosureRule, read_rule
from factorbook.model.periods import check_year
from factorbook.model.uncertainty_rule import UncertaintyRule, read_uncertainty
from factorbook.registry.registry import Registry, open_registry
from factorbook.structuring import Problems
from factorbook.tables.layouts import ACTIVITY, REPORTED


def run(
    activity: Inputs,
    *,
    registry: Registry | None = None,
    reported: Inputs = (),
    plants: Inputs = (),
    index: Inputs = (),
    mappings: Mapping[str, Mapping[str, Any]] | None = None,
    pollutants: str | Iterable[str] = (),
    years: int | Iterable[int] = (),
    unknown_capacity: UnknownCapacity = "stop",
    remainder: Literal["factors", "implied"] = "factors",
    uncertainty: str | Mapping[str, Any] | None = None,
    disclosure: Mapping[str, Any] | DisclosureRule | None = None,
    reveal: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Apply the registry's factors to tables of activity. The options are those of `factorbook run`.

    A table is a path, a Polars frame, Activity objects, or a mapping with `path`. That, `mappings` (by
    role), `uncertainty` and `disclosure` have the keys that they have in a project file. `progress` is told of each step.
    """
    resolver, log, rule = (registry or open_registry())._resolver, Log(progress), _rule(disclosure)
    asked = [pollutants] if isinstance(pollutants, str) else list(pollutants)
    years = [check_year(year) for year in ([years] if isinstance(years, int) else years)]
    for name, value, known in (
        ("unknown_capacity", unknown_capacity, ("stop", "median", "omit")),
        ("remainder", remainder, ("factors", "implied")),
    ):
        if value not in known:
            raise unknown(name, value, known)

    spread = _uncertainty(uncertainty)

    intake = Intake(resolver, log, mappings or {})
    listed = read_plants(intake, plants)
    stated, reports = read_amounts(intake, activity, ACTIVITY), read_amounts(intake, reported, REPORTED)
    check_secret_plants(intake, [listed, stated, reports])
    stated, reports = _in_years(extrapolate(stated, read_indices(intake, index), log), reports, years, intake)

    if spread.activity is not None:
        stated, reports = (
            frame.with_columns(pl.col("uncertainty").fill_null(spread.activity)) for frame in (stated, reports)
        )

    log.progress("allocating")
    check_qualifiers(stated, resolver.shelf, log)
    check_codes(stated, resolver.shelf, log)
    stated = with_plants_details(stated, listed, log)
    rows = allocate(with_remainders(stated, resolver.shelf, log), listed, unknown_capacity, log)
    if remainder == "implied":
        resolver = with_implied_factors(resolver, rows, reports)

    log.progress("resolving factors")
    rows, cases = into_cases(with_reports(rows, stated, reports, resolver, log), stated, resolver)
    wanted = pollutants_by_sector(cases, asked, resolver)
    found = list(lines(cases, {sector: with_wholes(names) for sector, names in wanted.items()}, resolver))
    check_parts(rows, found, log)
    warn_of_unused(resolver.shelf, rows, found, bool(asked), years, log)
    shown = [line for line in found if line.pollutant in wanted[line.case.sector]]
    unshown = [line for line in found if line.pollutant not in wanted[line.case.sector]]
    workings = Workings(rows, cases, resolver, read_policy(rule, resolver.shelf, list(wanted)), spread, reveal, log)
    ledger, gate = workings.gated([*shown, *silent_gaps(cases, wanted, resolver)], unshown)
    ledger.count(log)

    options = {"pollutants": asked, "years": years, "unknown_capacity": unknown_capacity, "remainder": remainder}
    record = provenance(
        resolver,
        wanted,
        intake.inputs,
        options | {"min_contributors": rule.min_contributors, "p": rule.p},
        reveal=reveal,
    )
    paths = [given.path for given in intake.inputs if given.path]
    paths += [document.path for document in resolver.shelf.user_documents if document.path]
    if spread.method:
        record["options"]["uncertainty"] = spread._asdict()
    return Result(workings, ledger, gate, record, paths)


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
            f"{files}: no row{f' is for {listing(map(str, years))}' if years else ''}. Give some activity.",
            *(line for line in intake.log.lines if "left out" in line),
        )
    return rows, reports


def _rule(disclosure: Mapping[str, Any] | DisclosureRule | None) -> DisclosureRule:
    if isinstance(disclosure, DisclosureRule):
        return disclosure
    problems = Problems("the disclosure rule")
    rule = read_rule(disclosure or {}, problems)
    problems.raise_any()
    return rule


def _uncertainty(given: str | Mapping[str, Any] | None) -> UncertaintyRule:
    problems = Problems("the run")
    rule = read_uncertainty({"method": given} if isinstance(given, str) else given or {}, problems)
    problems.raise_any()
    return rule
