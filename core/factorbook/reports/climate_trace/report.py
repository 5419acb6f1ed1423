"""The report `climate-trace`: one row for each plant, period and greenhouse gas."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from factorbook.emissions.line import Line
from factorbook.emissions.lines import resolve_cases
from factorbook.hooks.report_kind import ReportKind
from factorbook.inventory.result import state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.pollutants import in_order
from factorbook.reports.climate_trace.columns import EQUIVALENTS, THEIR_GWP, in_their_columns, text
from factorbook.reports.climate_trace.figures import emissions_and_activity
from factorbook.reports.reporting import Report
from factorbook.resolution.answers import Answer
from factorbook.resolution.notes import Note
from factorbook.resolution.registry import resolver_of
from factorbook.tables.writing import write_csv

_GASES = ("CO2", "CH4", "N2O")


def _write(report: Report, path: Path) -> None:
    gwp = resolver_of(report.registry).gwp
    if gwp == THEIR_GWP:
        state = state_of(report.run(pollutants=[*_GASES, *EQUIVALENTS], uncertainty="propagate"))
        lines = [*state.emissions.lines, *_lacking_equivalents(state)]
    else:
        state = state_of(report.run(pollutants=_GASES, uncertainty="propagate"))
        lines = list(state.emissions.lines)
        state.log.left_out.append(
            f"the CO2e rows, since Climate TRACE defines them with {THEIR_GWP}, and this run has "
            f"{gwp}. To have them, add --gwp {THEIR_GWP}."
        )

    if state.resolver.boundary:
        state.log.warnings.append(
            f"the figures cover the {state.resolver.boundary} only, and this layout cannot say so. "
            "Whoever reads the file, --reported included, takes them for the whole site."
        )

    replaced = list(_replaced_by_reports(state, lines))
    state = state.with_lines([*lines, *replaced], state.emissions.unshown)

    rows = emissions_and_activity(state)
    if gwp != THEIR_GWP:
        # The user's own choice of pollutants may have them.
        rows = rows.filter(~text("pollutant").is_in(list(EQUIVALENTS)))
    write_csv(in_their_columns(rows, state), path)


def _lacking_equivalents(state: RunState) -> Iterator[Line]:
    """Resolve the CO2 equivalents that the user's own choice of pollutants has left out."""
    present = {line.pollutant for line in state.emissions.lines}
    lacking = [name for name in EQUIVALENTS if name not in present]
    wanted = {case.sector: lacking for case in state.cases}
    return resolve_cases(state.cases, wanted, state.resolver)


def _replaced_by_reports(state: RunState, lines: Sequence[Line]) -> Iterator[Line]:
    """Make a line with the key IE for each gas that a reported figure covers.

    So a plant's period keeps its row where the report is for the whole year or the whole nation.
    """
    gases = in_order(line.pollutant for line in lines if not line.silent)
    present = {(line.case_number, line.pollutant) for line in lines}
    elsewhere = Answer("answered", key="IE", notes=(Note("included in the reported figure"),))

    for number, case in enumerate(state.cases):
        if not case.replaced:
            continue
        for gas in gases:
            is_covered = gas in case.replaced or gas in EQUIVALENTS
            if is_covered and (number, gas) not in present:
                yield Line(number, case, gas, elsewhere)


KIND = ReportKind("climate-trace", ".csv", _write)
