"""Writing a report from a result that a script holds, without reading its tables again."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve

from factorbook.activity.summary import Summary
from factorbook.errors import InputError, listing
from factorbook.inventory.arguments import uncertainty_table
from factorbook.inventory.result import Result, state_of
from factorbook.model.boundaries import parse_side
from factorbook.reports.reporting import write_report
from factorbook.resolution.registry import Registry

# A kind of report may ask for these. The tables, and how they were read, stay as they are.
_CAN_CHANGE = ("pollutants", "years", "boundary", "uncertainty")


def write_from_result(result: Result, kind: str, path: Path, options: Mapping[str, str]) -> Summary:
    """Write the report that `Project.report` would write with the same inputs and options."""
    state = state_of(result)
    given: dict[str, Any] = {"reveal": state.emissions.reveal}
    for name in _CAN_CHANGE:
        if state.arguments[name]:
            given[name] = state.arguments[name]
    return write_report(
        Registry(state.resolver), kind, path, options, given, partial(_fitted, result)
    )


def _fitted(result: Result, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> Result:
    """Give the result itself, or work it out anew if the report needs other options."""
    state = state_of(result)
    wanted = {**defaults, **given}
    changes = {}
    for name in _CAN_CHANGE:
        if name in wanted and wanted[name] != state.arguments[name]:
            changes[name] = wanted[name]
    if "boundary" in changes and parse_side(changes["boundary"]) == state.resolver.boundary:
        del changes["boundary"]
    if "uncertainty" in defaults and not state.uncertainty.method:
        default = uncertainty_table(defaults["uncertainty"])
        changes["uncertainty"] = default | state.arguments["uncertainty"]

    if not changes:
        return Result(evolve(state, can_run_again=True), result.provenance)
    if state.calculate_anew is None:
        raise InputError(
            f"this report needs another {listing(changes, 'and')} than the run on the cluster had. "
            "Write it with Project.report."
        )
    other = state.calculate_anew(changes)
    return Result(evolve(state_of(other), can_run_again=True), other.provenance)
