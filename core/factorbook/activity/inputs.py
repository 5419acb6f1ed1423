"""Reading the tables of a run, from what the caller hands over to frames of standard values."""

from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from factorbook.activity.given import with_given
from factorbook.activity.given_tables import GivenTable, Inputs, given_tables
from factorbook.activity.mapped_tables import mapped_table
from factorbook.activity.parse_cells import parse_cells
from factorbook.activity.parse_parameters import (
    ROLES_WITH_PARAMETERS,
    without_other_sectors_parameters,
)
from factorbook.activity.summary import Log
from factorbook.errors import FactorbookError, InputError, counted, without_figures
from factorbook.factor_sets.built_in import came_later
from factorbook.files.git import exposure_warning
from factorbook.files.strict_toml import Problems, structure
from factorbook.model.arguments import check_mappings
from factorbook.model.sector import Sector
from factorbook.model.table_specs import STANDARD_INPUT, MappingEntry, TableSpec, merged_mappings
from factorbook.resolution.resolver import Resolver
from factorbook.tables.cell_remarks import REMARKS, WARNINGS
from factorbook.tables.cell_words import is_no_value
from factorbook.tables.layouts import Layout
from factorbook.tables.lost_marks import refuse_unreadable_marks, warnings_of_remarks
from factorbook.tables.mappings import apply_mapping
from factorbook.tables.opening import label_of, open_sheets
from factorbook.tables.passed_over import check_unread
from factorbook.tables.periods import with_plain_periods
from factorbook.tables.records import Records
from factorbook.tables.shaping import read_table
from factorbook.tables.tables import Remark, Table
from factorbook.tables.unread_columns import has_telling_heading, unread_columns
from factorbook.tables.unread_marks import Secrets, check_renamed_marks
from factorbook.tables.unread_periods import UnreadDates, dates_among

COMPANY = "company"


class Input(NamedTuple):
    """A table that was read, as the provenance records it."""

    role: str
    name: str
    # Its file, if it has one.
    path: Path | None
    confidential: bool
    # Its entry in the provenance, once that has been made.
    record: dict[str, Any]


class InputReader:
    """Reads the tables of one run, and remembers what it has read.

    `mappings` apply to all the tables of a role, over each table's own.
    """

    def __init__(
        self, resolver: Resolver, log: Log, mappings: Mapping[str, Mapping[str, Any]]
    ) -> None:
        problems = Problems("the mapping")
        self.mappings = {}
        for role, mapping in mappings.items():
            check_mappings(**{f"mappings[{role!r}]": mapping})
            self.mappings[role] = structure(mapping, MappingEntry, problems, role)
        if "factors" in mappings:
            problems.add("factors", "the sets are read before a run. Give it with their paths.")
        problems.raise_any()

        self.resolver = resolver
        self.log = log
        # The plants that the tables' own mappings give a sector.
        self.assigned_plants: set[str] = set()
        self.inputs: list[Input] = []
        # The rows that were left out for want of a sector.
        self.unsettled: list[pl.DataFrame] = []
        # The keys of the project's confidential plants, and of those that a plants table marks.
        self.secret_plants = set(resolver.store.secrecy.plants)
        self._unread_dates: list[UnreadDates] = []

    def as_after_reading(self, boundary: str | None) -> "InputReader":
        """Give a copy for one calculation from what was read. It has a log of its own."""
        other = copy(self)
        other.resolver = self.resolver.within(boundary)
        other.log = self.log.copy()
        return other

    def frames(self, inputs: Inputs, layout: Layout) -> list[pl.DataFrame]:
        """Read each table of one role. The problems of all of them are reported together."""
        frames = []
        problems: list[str] = []
        for given in given_tables(inputs, layout.role):
            try:
                frames.append(self._frame(given, layout))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        self._check_unread_dates(frames, layout)
        return frames

    def _frame(self, given: GivenTable, layout: Layout) -> pl.DataFrame:
        if isinstance(given, TableSpec):
            self.assigned_plants.update(given.mapping.get("assign", {}))
        path = _file_of(given)
        is_secret = self._is_secret(given, path, layout)
        try:
            table = self._table(given, layout, is_secret=is_secret)
            table, companies = self._without_companies(table, layout)
            frame = _with_marks(parse_cells(table, layout, self.resolver), table)
        except InputError as error:
            if is_secret or self.secret_plants:
                raise InputError(*map(without_figures, error.problems)) from None
            raise

        frame = frame.with_columns(confidential=self._marks(frame) | is_secret, company=companies)
        self._record(table, frame, path, layout)
        return with_given(frame) if layout.role in ROLES_WITH_PARAMETERS else frame

    def _without_companies(self, table: Table, layout: Layout) -> tuple[Table, pl.Expr]:
        """Take the column `company` out of a table. It also stays, if it is a qualifier."""
        if COMPANY not in table.frame or "plant" not in layout.columns:
            return table, pl.lit(None, pl.Categorical())
        names = {}
        for text in table.distinct(COMPANY):
            names[text] = None if is_no_value(text) else " ".join(text.split()) or None
        companies = table.column(COMPANY).replace_strict(
            names, default=None, return_dtype=pl.String
        )
        if not any(COMPANY in sector.qualifiers for sector in self._sectors()):
            table = table.with_frame(table.frame.drop(COMPANY))
        return table, pl.lit(companies.cast(pl.Categorical))

    def _is_secret(self, given: GivenTable, path: Path | None, layout: Layout) -> bool:
        """Tell whether the project or a mapping declares the whole table confidential."""
        if self.resolver.store.secrecy.covers_file(path):
            return True
        if isinstance(given, TableSpec) and given.mapping.get("confidential"):
            return True
        return self.mappings.get(layout.role, {}).get("confidential", False)

    def _marks(self, frame: pl.DataFrame) -> pl.Expr:
        """Find the rows that are marked confidential themselves, or whose plant is."""
        marked = pl.col("confidential") if "confidential" in frame else pl.lit(False)
        if self.secret_plants and "plant_key" in frame:
            plant = pl.col("plant_key").cast(pl.String)
            marked |= plant.is_in(sorted(self.secret_plants)).fill_null(False)
        return marked

    def _record(self, table: Table, frame: pl.DataFrame, path: Path | None, layout: Layout) -> None:
        confidential = bool(frame["confidential"].any())
        self.inputs.append(Input(layout.role, table.label, path, confidential, {}))
        if table.unsettled is not None and layout.role in ("activity", "reported"):
            self.unsettled.append(table.unsettled)

        size = counted(len(frame), f"{layout.role.removesuffix('s')} row")
        self.log.read(table.label, [Remark(size), *table.remarks])
        _log_cell_remarks(frame, self.log)
        if frame.is_empty():
            self.log.warnings.append(f"{table.label} gives no {layout.role} row.")
        if confidential and path:
            warning = exposure_warning(path)
            if warning:
                self.log.warnings.append(warning)

    def _table(self, given: GivenTable, layout: Layout, *, is_secret: bool) -> Table:
        """Open a table, find its columns, apply its mapping, and check what that passes over."""
        own = given.mapping if isinstance(given, TableSpec) else MappingEntry()
        mapping = merged_mappings(own, self.mappings.get(layout.role, {}))
        may_pass_over = not mapping.keys().isdisjoint(("rename", "skip", "only"))
        known = self._with_columns_of_sectors(layout) if may_pass_over else layout

        if isinstance(given, pl.DataFrame):
            records = Records(f"the {layout.role} given in Python", given.lazy())
            table = apply_mapping(read_table([records], known, mapping), mapping)
        else:
            self.log.progress(f"reading {label_of(given.path)}")
            sheets, remarks = open_sheets(given._replace(mapping=mapping))
            table = mapped_table(sheets, known, mapping, self.resolver.store)
            table = table._replace(remarks=(*remarks, *table.remarks))
        table = with_plain_periods(table, layout, mapping)
        if may_pass_over:
            names = self._columns_of_own_sectors_only()
            names -= {*layout.columns, *mapping.get("rename", {}).values()}
            table = without_other_sectors_parameters(table, names, self.resolver.store)

        secrets = Secrets(is_secret, self.secret_plants)
        refuse_unreadable_marks(table, layout, secrets)
        self.log.warnings += warnings_of_remarks(table, layout, secrets)

        # An unknown column that is not passed over is refused later, but with less apt advice.
        if not may_pass_over and not has_telling_heading(table, layout):
            return table
        check_renamed_marks(table, layout, mapping, secrets)
        columns = unread_columns(table, self._with_columns_of_sectors(layout))
        if layout.role == "plants":
            self._unread_dates += dates_among(columns, table)
        return check_unread(table, columns, layout, mapping, secrets)

    def _check_unread_dates(self, frames: list[pl.DataFrame], layout: Layout) -> None:
        """Stop once the run has a year for which the unread dates of some plant matter."""
        if layout.role not in ("activity", "index"):
            return
        for frame in frames:
            years = frame["year"].unique().to_list() if self._unread_dates else []
            for dates in self._unread_dates:
                # An index only carries the activity on, so its early years are not the run's.
                is_early = layout.role == "activity" and min(years, default=9999) < dates.first_year
                if is_early or max(years, default=0) > dates.last_year:
                    raise InputError(dates.message)

    def _with_columns_of_sectors(self, layout: Layout) -> Layout:
        """Add the qualifiers and parameters, which decide factors and are never passed over."""
        names = list(layout.optional)
        if "plant" in layout.columns:
            names.append(COMPANY)
        for sector in self._sectors():
            names += [*sector.qualifiers, *sector.ratios]
            if layout.role in ROLES_WITH_PARAMETERS:
                names += sector.parameters
        return layout._replace(optional=tuple(names))

    def _columns_of_own_sectors_only(self) -> set[str]:
        """Name the parameters, and the qualifiers that only later built-in sectors have.

        In a table of other sectors, such a column is passed over as any unknown one is.
        """
        store = self.resolver.store
        parameters: set[str] = set()
        later: set[str] = set()
        earlier: set[str] = set()
        for sector in self._sectors():
            parameters.update(sector.parameters)
            qualifiers = later if came_later(store.declaration(sector.id)) else earlier
            qualifiers.update(sector.qualifiers)
        return parameters | (later - earlier)

    def _sectors(self) -> list[Sector]:
        sectors = []
        for sector_id in self.resolver.store.sector_ids():
            with suppress(FactorbookError):
                sectors.append(self.resolver.store.sector(sector_id))
        return sectors


def _log_cell_remarks(frame: pl.DataFrame, log: Log) -> None:
    """Enter in the log what `parse_cells` had to say of the table that became this frame."""
    if frame.is_empty():
        return
    label = frame["file"][0]
    if REMARKS in frame:
        log.read(label, map(Remark, frame[REMARKS][0].splitlines()))
    if WARNINGS in frame:
        for warning in frame[WARNINGS][0].splitlines():
            log.warnings.append(f"{label}: {warning}")


def _with_marks(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Mark the rows that their period or a flag calls estimated or provisional."""
    if table.marks is None:
        return frame
    for name in table.marks.drop_nulls().unique():
        is_marked = table.marks.eq_missing(name)
        if name in frame:
            is_marked |= frame[name].fill_null(False)
        frame = frame.with_columns(is_marked.alias(name))
    return frame


def _file_of(given: GivenTable) -> Path | None:
    if isinstance(given, TableSpec) and given.path != STANDARD_INPUT and given.path.is_file():
        return given.path
    return None
