"""A run, from top to bottom."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.activity.allocation import UnknownCapacity
from factorbook.activity.amounts import read_amounts
from factorbook.activity.extrapolation import read_indices
from factorbook.activity.former_countries import refuse_beside_successors
from factorbook.activity.given_tables import Inputs
from factorbook.activity.implied import with_implied
from factorbook.activity.inputs import InputReader
from factorbook.activity.overlaps import check_nfr_codes
from factorbook.activity.plants import read_plants
from factorbook.activity.preparing import Prepared, Remainder, RunOptions, SideTables, prepare
from factorbook.activity.secret_plants import check_secret_plants
from factorbook.activity.summary import Log
from factorbook.activity.unsettled import unsettled_rows
from factorbook.activity.unused_mappings import warn_of_unused_mappings
from factorbook.confidentiality.equations import sources_of_implied
from factorbook.confidentiality.exemptions import read_policy
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.gross import set_against_gross
from factorbook.emissions.lacks import log_lacks, record_of_lacks
from factorbook.emissions.line import Line
from factorbook.emissions.lines import resolve_cases, silent_gaps
from factorbook.emissions.outlier_warnings import warn_of_outliers
from factorbook.emissions.plausibility import check_size_fractions, with_wholes
from factorbook.emissions.pollutants_wanted import pollutants_by_sector
from factorbook.emissions.sharing import Wanted
from factorbook.emissions.unused_factors import warn_of_unused
from factorbook.emissions.unused_parameters import warn_of_unused_parameters
from factorbook.errors import InputError, listing
from factorbook.inventory.arguments import Settings
from factorbook.inventory.provenance import provenance, recorded_options
from factorbook.inventory.result import Result
from factorbook.inventory.run_state import Partitions, RunState
from factorbook.model.arguments import check_flags, check_mappings, check_texts
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.resolution.registry import Registry, open_registry, resolver_of
from factorbook.resolution.resolver import Resolver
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
    boundary: str | None = None,
    unknown_capacity: UnknownCapacity = "stop",
    remainder: Remainder = "factors",
    uncertainty: str | Mapping[str, Any] | None = None,
    disclosure: Mapping[str, Any] | DisclosureRule | None = None,
    scheduler: str | None = None,
    allow_unencrypted: bool = False,
    reveal: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Apply the registry's factors to tables of activity. The options are those of the command.

    A table is a path, a pandas or Polars frame, a list of dictionaries, `Activity` objects, or a
    mapping with `path`. Such a mapping, `mappings` (by role), `uncertainty` and `disclosure` have
    the keys that they have in a project file. `progress` is told of each step.
    """
    check_flags(reveal=reveal, allow_unencrypted=allow_unencrypted)
    check_mappings(mappings=mappings)
    check_texts(scheduler=scheduler)
    resolver = resolver_of(open_registry() if registry is None else registry)
    settings = Settings.checked(
        disclosure,
        pollutants=pollutants,
        years=years,
        boundary=boundary,
        unknown_capacity=unknown_capacity,
        remainder=remainder,
        uncertainty=uncertainty,
        reveal=reveal,
    )

    # Read the tables.
    log = Log(progress)
    for document in resolver.store.user_documents:
        log.read(document.label, document.remarks)
    reader = InputReader(resolver.within(boundary), log, mappings or {})
    side = _read_side_tables(reader, reported, plants, index)
    if scheduler:
        from factorbook.inventory.cluster.client import prepare_on_cluster

        prepared, partitions = prepare_on_cluster(
            reader, activity, side, settings.options, scheduler, allow_unencrypted
        )
        return _result(prepared, side, reader, settings, partitions=partitions)

    stated = read_amounts(reader, activity, ACTIVITY)
    check_secret_plants(reader, [side.plants, stated, side.reports])
    warn_of_unused_mappings(reader, [side.plants, stated, side.reports])
    return _calculate(stated, side, reader, settings)


def _calculate(
    stated: pl.DataFrame, side: SideTables, reader: InputReader, settings: Settings
) -> Result:
    """Allocate the activity, let reports overrule it, and go on to the result."""

    def calculate_anew(changes: Mapping[str, Any]) -> Result:
        return _calculate(stated, side, reader, settings.changed(changes))

    own = reader.as_after_reading(settings.arguments["boundary"])
    # Ranges need the terms of each row's own factor.
    options = settings.options._replace(values_may_vary=not settings.ranges.method)
    options = options.for_tables_with(stated["year"], side.reports["year"])
    prepared = prepare(stated, side, options, own.resolver, own.log)
    prepared = set_against_gross(prepared, own.resolver)
    return _result(prepared, side, own, settings, calculate_anew=calculate_anew)


def _result(
    prepared: Prepared,
    side: SideTables,
    reader: InputReader,
    settings: Settings,
    *,
    partitions: Partitions | None = None,
    calculate_anew: Callable[[Mapping[str, Any]], Result] | None = None,
) -> Result:
    """Resolve a factor for each case and pollutant. The emission table multiplies."""
    asked, options, rule, ranges, reveal, arguments = settings
    log = reader.log
    _refuse_empty(prepared, reader, options)
    refuse_beside_successors(prepared.rows)

    log.progress("resolving factors")
    resolver = with_implied(reader.resolver, prepared.implied)
    wanted = pollutants_by_sector(prepared.cases, asked, resolver.store)
    policy = read_policy(rule, resolver.store, list(wanted))
    lines, unshown = _lines(prepared, wanted, options, resolver, log, all_pollutants=not asked)
    unsettled = unsettled_rows(reader.unsettled, options.years)
    emissions = EmissionTable(
        prepared.rows, lines, unshown, plants=side.plants, unsettled=unsettled, reveal=reveal
    )
    emissions.add_to_summary(log)
    log_lacks(emissions, log)
    warn_of_outliers(emissions, resolver.store, log)
    log.warnings += resolver.store.warnings()

    # The result totals, masks and writes, when it is asked to.
    state = RunState(
        emissions=emissions,
        cases=prepared.cases,
        resolver=resolver,
        policy=policy,
        uncertainty=ranges,
        log=log,
        input_paths=_input_paths(reader),
        can_run_again=all(given.path for given in reader.inputs),
        arguments=arguments,
        calculate_anew=calculate_anew,
        partitions=partitions,
        sources_of_implied=sources_of_implied(prepared.implied, resolver.store),
    )
    state.enter_public_inputs()
    recorded = recorded_options(asked, options, rule, ranges)
    record = provenance(resolver, wanted, reader.inputs, recorded, reveal=reveal)
    return Result(state, record | {"lacking": record_of_lacks(emissions)})


def _read_side_tables(
    reader: InputReader, reported: Inputs, plants: Inputs, index: Inputs
) -> SideTables:
    # The plants come first, since they can mark the rows of other tables confidential.
    listed_plants = read_plants(reader, plants)
    reports = read_amounts(reader, reported, REPORTED)
    return SideTables(reports, listed_plants, read_indices(reader, index))


def _refuse_empty(prepared: Prepared, reader: InputReader, options: RunOptions) -> None:
    if not reader.inputs:
        raise InputError(
            "no activity was given. Name a table, or list one under `activity` in factorbook.toml."
        )
    if not all(case.is_absent for case in prepared.cases):
        return
    files = listing([given.name for given in reader.inputs], "and")
    problem = "no row"
    if options.years:
        problem += f" is for {listing(map(str, options.years))}"
    left_out = [remark.text for remark in reader.log.remarks if remark.left_out]
    raise InputError(f"{files}: {problem}. Give some activity.", *left_out)


def _lines(
    prepared: Prepared,
    wanted: Wanted,
    options: RunOptions,
    resolver: Resolver,
    log: Log,
    *,
    all_pollutants: bool,
) -> tuple[list[Line], list[Line]]:
    """Resolve the cases, and check their answers. Give the lines to show, and the others."""
    rows = prepared.rows
    to_resolve = {sector: with_wholes(pollutants) for sector, pollutants in wanted.items()}
    lines = list(resolve_cases(prepared.cases, to_resolve, resolver))

    check_nfr_codes(wanted, resolver.store, log)
    present = [line for line in lines if not line.case.is_absent]
    check_size_fractions(rows, present, log)
    warn_of_unused(
        resolver.store, rows, present, log, all_pollutants=all_pollutants, years=options.years
    )
    warn_of_unused_parameters(rows, prepared.cases, present, log)

    shown = []
    unshown = []
    for line in lines:
        if line.pollutant in wanted[line.case.sector]:
            shown.append(line)
        else:
            unshown.append(line)
    shown += silent_gaps(prepared.cases, wanted, resolver)
    return shown, unshown


def _input_paths(reader: InputReader) -> list[Path]:
    tables = [given.path for given in reader.inputs]
    sets = [document.path for document in reader.resolver.store.user_documents]
    return [path for path in tables + sets if path]
