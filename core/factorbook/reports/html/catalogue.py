"""The report `catalogue`: every factor, as data for the page's own script."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from factorbook.hooks.report_kind import ReportKind
from factorbook.model.boundaries import PROCESS, SIDES, category_holds_all
from factorbook.model.country_names import name_of_country
from factorbook.model.factor import Factor
from factorbook.model.pollutants import in_order
from factorbook.model.sector import Sector
from factorbook.model.units import MASSES
from factorbook.reports.html.rendering import render, spans
from factorbook.reports.reporting import Report, run_options_of
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.registry import resolver_of
from factorbook.resolution.rules.years import series_of
from factorbook.version import VERSION

# A factor as catalogue.js reads it from JSON.
_Record = dict[str, Any]

_UNUSED_OPTIONS = {"activity", "reported", "plants", "index", "pollutants", "years"}
# The script gets these just as `Factor.to_dict` gives them.
_COPIED_FIELDS = (
    "sector",
    "pollutant",
    "level",
    "set",
    "unit",
    "upper_bound",
    "basis",
    "boundary",
    "covers",
    "reference",
    "citation",
    "note",
)
_POINT_COLUMNS = ("value", "from", "to", "key", "low", "high", "reference")
# The masses that the script may choose from, the largest first.
_MASSES = ("t", "kg", "g", "mg", "µg", "ng")


def _write(report: Report, path: Path) -> None:
    unused = sorted(run_options_of(report).keys() & _UNUSED_OPTIONS)
    if unused:
        report.warn(f"the catalogue holds every factor, and makes no use of {', '.join(unused)}.")

    records = []
    sectors = report.registry.sectors()
    for sector in sectors:
        records += _records_of_sector(report, sector.id)

    places = {record["place"] for record in records}
    # The names of the fields are given only once, which keeps the page small.
    data = {
        "columns": list(records[0]) if records else [],
        "rows": [list(record.values()) for record in records],
        "point_columns": _POINT_COLUMNS,
        "sectors": {sector.id: sector.name for sector in sectors},
        "pollutants": in_order(record["pollutant"] for record in records),
        "places": {place: _name_of_place(place) for place in places if place},
        "masses": [(symbol, MASSES[symbol]) for symbol in _MASSES],
    }
    page = render("catalogue.html", data=data, version=VERSION, confidential=report.reveal)
    path.write_text(page, "utf-8")


def _factors_of_sector(report: Report, sector_id: str) -> Iterator[tuple[Factor, bool]]:
    """Yield the factors in use, and then the others, such as those of earlier editions.

    With a boundary, only the factors that can answer within it are given.
    """
    asked = run_options_of(report).get("boundary")
    origins_in_use = set()
    for factor in report.registry.factors(sector_id, boundary=asked, reveal=report.reveal):
        yield factor, True
        origins_in_use.add(factor.origin)
    if resolver_of(report.registry).within(asked).boundary:
        return

    for factor_set in resolver_of(report.registry).store.sets(sector_id):
        for factor in factor_set.factors:
            is_its_own = factor.sector == sector_id and not factor.unit.is_parameter
            if is_its_own and factor.origin not in origins_in_use:
                yield masked_factor(factor, reveal=report.reveal), False


def _records_of_sector(report: Report, sector_id: str) -> list[_Record]:
    """Give one record for all the factors of a set that differ only in their years and figures."""
    all_series = defaultdict(list)
    for factor, in_use in _factors_of_sector(report, sector_id):
        key: object = factor
        if factor.scope.is_dated:
            key = (
                series_of(factor),
                factor.unit,
                factor.upper_bound,
                *_marks(factor, in_use=in_use),
            )
        all_series[key, in_use].append(factor)

    records = []
    for (_, in_use), series in all_series.items():
        series.sort(key=lambda factor: factor.scope.span)
        records.append(_record(series, report.registry.sector(sector_id), in_use=in_use))
    return records


def _record(series: list[Factor], sector: Sector, *, in_use: bool) -> _Record:
    """The words are those of the series' latest factor."""
    latest = series[-1]
    fields = latest.to_dict()
    record = {name: fields[name] for name in _COPIED_FIELDS}

    conditions = [latest.scope.plant] if latest.scope.plant else []
    for name, value in fields["where"].items():
        conditions.append(f"{name}={value}")

    unit = latest.unit
    return record | {
        "factor_id": latest.series or latest.id,
        "side": _side(latest, sector),
        "reaches_on": latest.interpolate or latest.hold,
        "points": [_point(factor, latest) for factor in series],
        "years": _years(series),
        "place": latest.scope.place,
        "conditions": ", ".join(conditions),
        "narrowness": len(latest.scope.where) + len(latest.parts),
        "marks": ", ".join(_marks(latest, in_use=in_use)),
        "in_use": in_use,
        "scale": unit.scale,
        "per": f"{unit.base} {unit.per}" if unit.is_per_product else None,
        # Factors that agree in this can stand on one axis.
        "kind": f"{unit.per} {unit.base} {unit.is_fraction} {unit.is_efficiency} {latest.basis}",
    }


def _side(factor: Factor, sector: Sector) -> str | None:
    """Give the side that a factor is limited to, where a site has another."""
    if factor.boundary == PROCESS and category_holds_all(sector, factor.pollutant):
        return None
    return factor.boundary if factor.boundary in SIDES else None


def _point(factor: Factor, latest: Factor) -> list[object]:
    """Give the fields of _POINT_COLUMNS, without the empty ones at the end."""
    scope = factor.scope
    reference = None if factor.reference == latest.reference else str(factor.reference)
    point: list[object] = [factor.value, scope.from_year, scope.to_year]
    point += [factor.key, factor.low, factor.high, reference]
    while point and point[-1] is None:
        point.pop()
    return point


def _years(series: list[Factor]) -> str:
    years: list[int] = []
    for factor in series:
        ends = list(filter(None, [factor.scope.from_year, factor.scope.to_year]))
        years += range(ends[0], ends[-1] + 1) if ends else []
    text = spans(years)
    if text and series[0].scope.from_year is None:
        text = f"to {text}"
    return f"{text} and later" if text and series[-1].scope.to_year is None else text


def _name_of_place(place: str) -> str:
    """A place is a region, or countries as in "AUT+DEU"."""
    return ", ".join(map(name_of_country, place.split("+")))


def _marks(factor: Factor, *, in_use: bool) -> list[str]:
    marks = []
    if factor.listed_only:
        marks.append("never chosen")
    if factor.placeholder:
        marks.append("placeholder")
    if not in_use:
        marks.append("not in use")
    return marks


KIND = ReportKind("catalogue", ".html", _write)
