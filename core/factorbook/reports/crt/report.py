"""The report `crt`: one country's table 2(I).A-H, with a sheet for each year."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from factorbook.errors import InputError, listing
from factorbook.hooks.report_kind import ReportKind
from factorbook.inventory.result import state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.names import slug
from factorbook.reports.beside_chapter import take_chapter_as_published
from factorbook.reports.countries import one_country
from factorbook.reports.crt.cells import Row, table_row
from factorbook.reports.crt.totals import row_totals
from factorbook.reports.crt.workbook import write_workbook
from factorbook.reports.reporting import Report, run_options_of, run_with
from factorbook.tables.crt.layout import layout

_BOUNDARY = "process"


def _write(report: Report, path: Path) -> None:
    given = run_options_of(report)
    if slug(given.get("boundary", _BOUNDARY)) != _BOUNDARY:
        raise InputError(
            f"table {layout().name} holds the boundary {_BOUNDARY}, "
            f'and not "{given["boundary"]}". Leave out --boundary.'
        )

    pollutants = given.get("pollutants", layout().gases)
    state = state_of(run_with(report, boundary=_BOUNDARY, pollutants=pollutants))
    country = one_country(state, report.options.get("country"))
    take_chapter_as_published(report, state, country)
    gases = _gases_asked_for(state) if "pollutants" in given else layout().gases
    rows = [table_row(totals, gases) for totals in row_totals(state, country)]
    _warn_of_cautions(report, rows)
    write_workbook(path, country, rows, confidential=report.reveal)


def _gases_asked_for(state: RunState) -> list[str]:
    in_run = {line.pollutant for line in state.emissions.lines}
    gases = [gas for gas in layout().gases if gas in in_run]
    if not gases:
        raise InputError(
            f"table {layout().name} has only {listing(layout().gases, 'and')}. "
            "Ask for one of these, or leave out --pollutant."
        )
    without_column = sorted(in_run.difference(gases))
    if without_column:
        state.log.remark(f"the table has no column for {listing(without_column, 'and', 30)}")
    return gases


def _warn_of_cautions(report: Report, rows: Sequence[Row]) -> None:
    years_by_caution = defaultdict(list)
    for row in rows:
        for caution in row.cautions:
            years_by_caution[row.category.code, caution].append(str(row.year))
    for (code, caution), years in years_by_caution.items():
        report.warn(f"{code} in {listing(years, 'and')}: {caution}.")


KIND = ReportKind("crt", ".xlsx", _write, ("country",))
