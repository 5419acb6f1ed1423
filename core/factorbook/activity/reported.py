"""Reported emissions, which replace the calculated ones that they cover."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

from factorbook.activity.columns import NATION_YEAR, SECRET_INPUT, SOURCE_YEAR, TEXT, place_of
from factorbook.activity.followers import followers, share_of_production
from factorbook.activity.national_activity import (
    ActivityGroup,
    ByPlant,
    NationsActivity,
    NationYear,
    ReportedRow,
    activity_by_nation,
)
from factorbook.activity.packing import pack_pairs, pack_words, unpack_words
from factorbook.activity.recovery import with_reports_net, without_recovery
from factorbook.activity.report_obstacles import obstacle_to
from factorbook.activity.reported_rows import (
    as_lacking,
    covered_by,
    has_other_side,
    holds,
    is_estimated,
    overlapping,
    pollutants_of,
    reported_for_source,
    with_note,
)
from factorbook.activity.reported_sides import leaves_a_rest, obstacle_by_boundary, replaced_side
from factorbook.activity.summary import Log
from factorbook.activity.twins import Twins
from factorbook.activity.unmatched_reports import names_of, warn_of_unmatched
from factorbook.errors import counted
from factorbook.model.notation_keys import CONFIDENTIAL, NOT_ESTIMATED
from factorbook.resolution.resolver import Resolver

# The columns that `with_reports` adds, as they are in a row that no report touches.
_UNTOUCHED = {
    # In an activity row: the pollutants that it must not give, since a report does.
    "replaced": pl.lit(None, TEXT),
    # In an activity row: each pollutant and side of which it must give only the other side.
    "replaced_sides": pl.lit(None, TEXT),
    # In a reported row: its own pollutant, and those that follow from it.
    "gives": pl.lit(None, TEXT),
    # In a reported row: all the pollutants that are reported for its source.
    "reported": pl.lit(None, TEXT),
    # In a reported row: no activity row goes with it.
    "stands_alone": pl.lit(False),
    # In a reported row of the process or the fuel: another row has the other side.
    "has_complement": pl.lit(False),
}

# A pollutant, and the one side of it that is replaced. With None, all of it is.
_Replaced = tuple[str, str | None]


class _ReplacedSource(NamedTuple):
    """The activity rows that a report covers. Its fields are columns of the frame."""

    sector: str
    country: str
    plant_key: str | None
    year: int
    qualifiers: str


def with_reports(
    rows: pl.DataFrame, stated: pl.DataFrame, reports: pl.DataFrame, resolver: Resolver, log: Log
) -> pl.DataFrame:
    """Put activity and reports into one frame, and mark what each report replaces.

    `stated` is the activity as it was read, since allocation leaves no national row behind.
    """
    rows = rows.with_columns(**_UNTOUCHED)
    if reports.is_empty():
        return rows

    reports = reports.with_columns(secret_input=SECRET_INPUT)
    twins = Twins(without_recovery(rows), reports, resolver)
    matching = _matched(rows, stated, twins, resolver)
    if twins.part_with(pl.DataFrame(matching.singular, rows.select(SOURCE_YEAR).schema)):
        matching = _matched(rows, stated, twins, resolver)
    matching.log_mismatches(log)

    used = pl.DataFrame(matching.used, schema={**rows.schema, "kind_of_report": pl.UInt32()})
    used = pl.concat([used, twins.reports_as_used(used)], how="diagonal").select(rows.columns)
    used = used.sort("file", "row", maintain_order=True)
    used = used.with_columns(pl.col("has_complement").fill_null(False))
    return with_reports_net(pl.concat([_with_replaced(rows, matching.replaced, twins), used]), log)


def _matched(
    rows: pl.DataFrame, stated: pl.DataFrame, twins: Twins, resolver: Resolver
) -> "_Matching":
    reports = twins.without_twins(twins.reports)
    production = twins.without_twins(without_recovery(rows))
    activity = activity_by_nation(production, without_recovery(stated), reports)

    by_nation = defaultdict(list)
    for report in reports.to_dicts():
        by_nation[NationYear(report["sector"], report["country"], report["year"])].append(report)
    matching = _Matching(rows, resolver)
    for nation, of_nation in by_nation.items():
        matching.add(of_nation, activity[nation])
    return matching


class _Matching:
    """Matches reports against activity, one nation at a time."""

    def __init__(self, rows: pl.DataFrame, resolver: Resolver) -> None:
        self._rows = rows
        self._resolver = resolver
        self.used: list[ReportedRow] = []
        self.replaced: dict[_ReplacedSource, set[_Replaced]] = defaultdict(set)
        # The reports of which matching has made something that holds for no twin.
        self.singular: list[ReportedRow] = []
        self._unmatched: list[ReportedRow] = []
        self._left_out_by_reason: dict[str, list[ReportedRow]] = defaultdict(list)

    def add(self, reports: list[ReportedRow], activity: NationsActivity) -> None:
        """Match the reports of one nation."""
        usable: ByPlant[ReportedRow] = ByPlant()
        not_estimated: ByPlant[ReportedRow] = ByPlant()
        stated: ByPlant[ReportedRow] = ByPlant()
        for report in reports:
            of_its_kind = not_estimated if report["key"] == NOT_ESTIMATED else stated
            of_its_kind.add(report["plant_key"], report)
        for report in stated.all():
            if self._is_usable(report, activity, stated):
                usable.add(report["plant_key"], report)

        used: ByPlant[ReportedRow] = ByPlant()
        for report in usable.all():
            used.add(report["plant_key"], self._use(report, activity, usable))
        for report, row in zip(usable.all(), used.all(), strict=True):
            self._follow_for_the_rest(report, row, activity, usable)
            if row["stands_alone"] and activity.present.all():
                self._note_unmatched(row, activity)

        # An NE replaces nothing. It stays only where nothing else gives a figure.
        for report in not_estimated.all():
            if not is_estimated(report, activity, used):
                others = overlapping(report, used) + overlapping(report, not_estimated)
                self.used.append(self._standing_alone(report, pollutants_of(others)))

    def _is_usable(
        self, report: ReportedRow, activity: NationsActivity, reports: ByPlant[ReportedRow]
    ) -> bool:
        index = self._resolver.store.sector_index(report["sector"])
        obstacle = obstacle_to(report, activity, index)
        if not obstacle and report["boundary"] and not has_other_side(report, reports):
            covered = covered_by(report, activity.present)
            if covered and report["key"] == "IE" and replaced_side(report, self._resolver):
                # That one side is included elsewhere leaves the whole as it is.
                return False
            obstacle = obstacle_by_boundary(report, covered, self._resolver)
        if not obstacle:
            return True

        self._left_out_by_reason[obstacle].append(report)
        self.singular.append(report)
        may_have_figure = report["confidential"] or report["key"] in (None, CONFIDENTIAL)
        if may_have_figure:
            pollutant = report["reported_pollutant"]
            lack = f"has a report of {pollutant} for {report['year']} that was left out"
            self.used.append(as_lacking(report, {pollutant}, lack))
        return False

    def _use(
        self, report: ReportedRow, activity: NationsActivity, reports: ByPlant[ReportedRow]
    ) -> ReportedRow:
        covered = covered_by(report, activity.present)
        reported = reported_for_source(report, reports)

        row = dict(report)
        row["stands_alone"] = not covered
        kinds = {group.qualifiers for group in covered}
        if len(kinds) == 1:
            # The report is about just this activity, and so takes its qualifiers.
            row["qualifiers"] = kinds.pop()
        if not covered:
            row["note"] = with_note(report, "no activity row goes with this report")

        gives = {row["reported_pollutant"], *self._followers(row, reported, covered)}
        row |= {"gives": pack_words(gives), "reported": pack_words(reported)}
        if row["boundary"]:
            row["has_complement"] = has_other_side(report, reports) or leaves_a_rest(
                report, covered, self._resolver
            )
        self.used.append(row)
        for group in covered + covered_by(report, activity.absent):
            self._replace(group, report, gives)
        return row

    def _replace(self, group: ActivityGroup, report: ReportedRow, pollutants: set[str]) -> None:
        side = replaced_side(report, self._resolver)
        self.replaced[_source_of(group, report)].update((name, side) for name in pollutants)

    def _is_replaced(self, group: ActivityGroup, report: ReportedRow, pollutant: str) -> bool:
        replaced = self.replaced.get(_source_of(group, report), set())
        side = replaced_side(report, self._resolver)
        return (pollutant, None) in replaced or (pollutant, side) in replaced

    def _standing_alone(self, report: ReportedRow, reported: frozenset[str]) -> ReportedRow:
        gives = {report["reported_pollutant"], *self._followers(report, reported, [])}
        marks = {"gives": pack_words(gives), "reported": pack_words(reported), "stands_alone": True}
        return report | marks

    def _followers(
        self, row: ReportedRow, reported: frozenset[str], covered: list[ActivityGroup]
    ) -> set[str]:
        has_production = any(group.products for group in covered)
        return followers(row, reported, self._resolver, has_production=has_production)

    def _follow_for_the_rest(
        self,
        report: ReportedRow,
        row: ReportedRow,
        activity: NationsActivity,
        reports: ByPlant[ReportedRow],
    ) -> None:
        """Where only some of a report's sources report a follower, the others' still follows it.

        A nation may report its PM10, and one of its plants its own PM2.5.
        """
        wide = [other for other in overlapping(report, reports) if holds(other, report)]
        reported = pollutants_of(wide)
        if pack_words(reported) == row["reported"]:
            return

        covered = covered_by(report, activity.present)
        lacking = self._followers(row, reported, covered) - unpack_words(row["gives"])
        for pollutant in sorted(lacking):
            rest = []
            for group in covered:
                if not self._is_replaced(group, report, pollutant):
                    rest.append(group)
            if rest or not covered:
                of_rest = row | {"gives": pack_words([pollutant]), "reported": pack_words(reported)}
                self._use_for_rest(of_rest, pollutant, rest, covered)

    def _use_for_rest(
        self,
        row: ReportedRow,
        pollutant: str,
        rest: list[ActivityGroup],
        covered: list[ActivityGroup],
    ) -> None:
        """Let a pollutant follow as much of a report as the `rest` has of the production."""
        self.singular.append(row)
        of_nation = self._rows.filter(**{name: row[name] for name in NATION_YEAR})
        products = self._resolver.store.sector(row["sector"]).products
        share = share_of_production(of_nation, rest, covered, products)
        base = row["reported_pollutant"]
        if share is None:
            lack = f"has no production for {row['year']} by which to divide its reported {base}"
            self.used.append(as_lacking(row, {pollutant}, lack))
            return

        row = dict(row)
        if row["amount"] is not None:
            row["amount"] *= share.fraction
        if share.confidential:
            name = (
                f"a share of {row['sector']} {row['country']} {row['year']}={share.fraction:.12g}"
            )
            row["secret_input"] = " × ".join(filter(None, [row["secret_input"], name]))
            row["confidential"] = True
        row["estimates"] += 1
        note = (
            f"the share of the reported {base}, by production, of those who report no {pollutant}"
        )
        row["note"] = with_note(row, note)
        self.used.append(row)
        for group in rest:
            self._replace(group, row, {pollutant})

    def _note_unmatched(self, row: ReportedRow, activity: NationsActivity) -> None:
        """Adding a report assumes that it is none of the plants whose estimates stand."""
        for group in activity.present.all():
            if group.products and not self._is_replaced(group, row, row["reported_pollutant"]):
                row["assumed"] = True
                break
        self._unmatched.append(row)
        self.singular.append(row)

    def log_mismatches(self, log: Log) -> None:
        """Tell of the reports that match no activity, and of those that were left out."""
        warn_of_unmatched(self._unmatched, self._rows, log)
        for reason, reports in self._left_out_by_reason.items():
            rows = counted(len(reports), "reported row")
            log.left_out.append(f"{place_of(reports[0])}: {rows} of {names_of(reports)}. {reason}")


def _source_of(group: ActivityGroup, report: ReportedRow) -> _ReplacedSource:
    return _ReplacedSource(
        report["sector"], report["country"], group.plant_key, report["year"], group.qualifiers
    )


def _with_replaced(
    rows: pl.DataFrame, replaced: dict[_ReplacedSource, set[_Replaced]], twins: Twins
) -> pl.DataFrame:
    source_columns = [*SOURCE_YEAR, "qualifiers"]
    records = []
    for source, pairs in replaced.items():
        wholes = [pollutant for pollutant, side in pairs if side is None]
        sides = [(pollutant, side) for pollutant, side in pairs if side]
        records.append((*source, pack_words(wholes), pack_pairs(sides)))

    schema = rows.select(*source_columns, "replaced", "replaced_sides").schema
    marks = pl.DataFrame(records, schema=schema, orient="row")
    marks = pl.concat([marks, twins.marks_as(marks)])
    marked = rows.drop("replaced", "replaced_sides").join(
        marks, on=source_columns, how="left", nulls_equal=True, maintain_order="left"
    )
    return marked.select(rows.columns)
