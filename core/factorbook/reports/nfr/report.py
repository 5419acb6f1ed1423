"""The report `nfr`: one country's Annex I workbook."""

from collections.abc import Mapping
from pathlib import Path

from factorbook.errors import InputError
from factorbook.hooks.report_kind import ReportKind
from factorbook.inventory.result import state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.boundaries import NO_BOUNDARY, parse_side
from factorbook.model.places import parse_country
from factorbook.reports.beside_chapter import take_chapter_as_published
from factorbook.reports.countries import one_country
from factorbook.reports.nfr.cells import table_rows
from factorbook.reports.nfr.filling import TeamWorkbook
from factorbook.reports.nfr.workbook import write_workbook
from factorbook.reports.reporting import Report, run_options_of, run_with
from factorbook.resolution.registry import resolver_of


def _write(report: Report, path: Path) -> None:
    options = report.options
    overwrite_shared = options.get("overwrite_shared", "no").casefold() in ("yes", "true")
    if overwrite_shared and "into" not in options:
        raise InputError("--overwrite-shared is for filling a workbook. Name one with --into.")
    team_workbook = _open_team_workbook(report)

    # The table has a row for each side, so it needs both. A flag only picks the rows to write.
    side = parse_side(run_options_of(report).get("boundary", NO_BOUNDARY))
    has_boundary = side or resolver_of(report.registry).boundary
    result = run_with(report, boundary=NO_BOUNDARY) if has_boundary else report.run()
    state = state_of(result)
    country = _choose_country(state, options, team_workbook)
    state.summarise_country(country)
    take_chapter_as_published(report, state, country)
    rows = table_rows(result, country, side)

    if team_workbook:
        team_workbook.write_filled(path, rows, state.log, overwrite_shared=overwrite_shared)
    else:
        write_workbook(path, country, rows, confidential=report.reveal)


def _open_team_workbook(report: Report) -> TeamWorkbook | None:
    """Open the workbook to fill, if the user has named one."""
    if "into" not in report.options:
        return None
    name = report.options["into"]
    workbook = TeamWorkbook(Path(name))
    if workbook.is_confidential and not report.reveal:
        raise InputError(
            f"{name}: it shows confidential figures, and so would its copy. "
            "Name another, or add --reveal."
        )
    return workbook


def _choose_country(
    state: RunState, options: Mapping[str, str], team_workbook: TeamWorkbook | None
) -> str:
    """Take the country that the user names, or else the workbook's, or else the activity's."""
    workbook_country = team_workbook.country if team_workbook else None
    named = options.get("country", workbook_country)
    if named and workbook_country not in (None, parse_country(named)):
        raise InputError(
            f"{options['into']}: it is for {workbook_country}, not {parse_country(named)}. "
            "Name that country's workbook."
        )
    return one_country(state, named)


KIND = ReportKind("nfr", ".xlsx", _write, ("country", "into", "overwrite_shared"))
