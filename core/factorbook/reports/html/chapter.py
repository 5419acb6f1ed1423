"""The report `html`: a chapter for reviewers, sector by sector."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from factorbook.emissions.line import Line
from factorbook.emissions.other_countries import OtherCountries
from factorbook.errors import InputError, listing
from factorbook.hooks.report_kind import ReportKind
from factorbook.inventory.result import state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.country_names import name_of_country
from factorbook.model.places import parse_country
from factorbook.reports.html.attention import JUMP, KINDS, Finding, findings
from factorbook.reports.html.overview import overviews
from factorbook.reports.html.recalculations import recalculations
from factorbook.reports.html.rendering import render, spans
from factorbook.reports.html.sections import SectorSection, sector_section
from factorbook.reports.html.totals import Total, chapter_totals, masked_table
from factorbook.reports.reporting import Report


def _write(report: Report, path: Path) -> None:
    result = report.run(uncertainty="propagate")
    state = state_of(result)
    country = None
    if report.options.get("country"):
        country = parse_country(report.options["country"])

    state.summarise_country(country)
    table = masked_table(state, country)
    if not table.emissions:
        for_country = f" for {country}" if country else ""
        raise InputError(f"the run has no emission{for_country}. Give some activity.")
    totals = chapter_totals(table)
    sections = _sections(state, totals, table.emissions, table.activity)

    earlier_name = None
    changes = {}
    if "earlier" in report.options:
        earlier = Path(report.options["earlier"])
        earlier_name = earlier.name
        changes = recalculations(earlier, result, country)

    countries = {line.case.country for line in table.emissions}
    page = render(
        "chapter.html",
        sections=sections,
        overviews=overviews(sections, table),
        findings=_findings(state, sections, countries),
        compared=_compared_with_others(state, sections),
        jump=JUMP,
        countries=listing(sorted(map(name_of_country, countries)), "and"),
        years=spans(total.year for total in totals),
        uncertainty=state.uncertainty,
        earlier=earlier_name,
        changes=changes,
        summary=result.summary,
        provenance=result.provenance,
        confidential=report.reveal,
    )
    path.write_text(page, "utf-8")


def _sections(
    state: RunState, totals: Sequence[Total], emissions: Sequence[Line], activity: Sequence[Line]
) -> list[SectorSection]:
    sectors_with_emissions = {line.case.sector for line in emissions}
    activity_names = {line.pollutant for line in activity}

    totals_of_sector = defaultdict(list)
    for total in totals:
        totals_of_sector[total.sector].append(total)

    sections = []
    for name, own_totals in totals_of_sector.items():
        sector = None
        if name in sectors_with_emissions:
            sector = state.resolver.store.sector(name)
        sections.append(sector_section(name, sector, own_totals, activity_names))
    return sections


def _findings(
    state: RunState, sections: Sequence[SectorSection], countries: Collection[str]
) -> list[Finding]:
    years = {year for section in sections for year in section.years}
    found = []
    for section in sections:
        others = None
        if section.sector:
            others = OtherCountries(state.resolver.store.sector_index(section.id))
        found += findings(section, others, countries, years)
    return sorted(found, key=lambda finding: KINDS.index(finding.kind))


def _compared_with_others(state: RunState, sections: Sequence[SectorSection]) -> str:
    """Name the emissions for which enough other countries have a factor."""
    names = []
    for section in filter(lambda each: each.sector, sections):
        others = OtherCountries(state.resolver.store.sector_index(section.id))
        for series in section.emissions:
            if others.has_enough(series.name):
                names.append(f"{series.name} from {section.title.lower()}")
    return listing(names, "and")


KIND = ReportKind("html", ".html", _write, ("country", "earlier"))
