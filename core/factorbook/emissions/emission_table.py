"""Every emission of a run with its reason, unmasked. Output must pass the DisclosureFilter."""

from collections import Counter
from collections.abc import Hashable, Sequence
from copy import copy

import polars as pl

from factorbook.activity.columns import SCHEMA, TEXT, WEIGHT
from factorbook.activity.frames import sum_if_any, with_own_categories
from factorbook.activity.given import value_column, values_of
from factorbook.activity.summary import Log
from factorbook.emissions.activity_times_factor import activity_times_factor
from factorbook.emissions.line import Line
from factorbook.emissions.line_columns import LINE_SCHEMA, as_shown, line_columns
from factorbook.emissions.row_calculations import RowCalculations
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.resolution.notes import NoteKind


class EmissionTable:
    """A run's rows of amounts, and the lines that say what each case of them gives.

    `unshown` are lines that were resolved only to check others against, as PM10 is for PM2.5.
    `reveal` decides only the wording of notes and references. The figures are all there.
    `plants` is the plants table. `unsettled` is described in activity/unsettled.py.
    """

    def __init__(
        self,
        rows: pl.DataFrame,
        lines: Sequence[Line],
        unshown: Sequence[Line],
        *,
        plants: pl.DataFrame,
        unsettled: pl.DataFrame,
        reveal: bool,
    ) -> None:
        self.rows = rows
        self.lines = lines
        self.unshown = unshown
        self.plants = plants
        self.unsettled = unsettled
        self.reveal = reveal
        # Many lines differ only in their plant and year, so each kind of line is described once.
        self._kinds, self._kind_of_line = _into_kinds(lines)
        self.qualifiers = _qualifier_names(self._kinds)
        # One row for each line: the columns of LINE_SCHEMA, and `line`, `case` and `year`.
        self.answers = self._described_lines()
        self.holds_secrets = bool(self.answers["confidential"].any())
        self._parameters = sorted({each.name for line in lines for each in line.case.given})
        # The columns of the entries that hold the parameters which the tables give.
        self.given_columns = [value_column(name) for name in self._parameters]
        self._calculations = RowCalculations(self._with_values(), lines)

    def _with_values(self) -> pl.DataFrame:
        if not self._parameters:
            return self.rows
        return self.rows.with_columns(values_of(self.rows, self._parameters))

    def _described_lines(self) -> pl.DataFrame:
        records = [line_columns(line, reveal=self.reveal) for line in self._kinds]
        kind_of_line = pl.Series(self._kind_of_line, dtype=pl.UInt32)
        columns = []
        for name, dtype in (LINE_SCHEMA | dict.fromkeys(self.qualifiers, TEXT)).items():
            of_kinds = [record.get(name) for record in records]
            of_lines = self._with_own_figures(of_kinds)
            if of_lines is None:
                columns.append(pl.Series(name, of_kinds, dtype).gather(kind_of_line))
            else:
                columns.append(pl.Series(name, of_lines, dtype))

        return pl.DataFrame(columns).with_columns(
            line=pl.int_range(pl.len(), dtype=pl.UInt32),
            case=pl.Series([line.case_number for line in self.lines], dtype=pl.UInt32),
            year=pl.Series([line.case.year for line in self.lines], dtype=SCHEMA["year"]),
        )

    def _with_own_figures(self, of_kinds: list[object]) -> list[object] | None:
        """Give a column's value for each line, if the plants' own figures or words are in it."""
        formulas = []
        for line, value in zip(self._kinds, of_kinds, strict=True):
            formulas.append(line.stand_ins.formula_of(value) if line.stand_ins else None)
        if not any(formulas):
            return None

        values = []
        for kind, line in zip(self._kind_of_line, self.lines, strict=True):
            formula = formulas[kind]
            values.append(formula(line.own) if formula else of_kinds[kind])
        return values

    def with_rows(self, rows: pl.DataFrame) -> "EmissionTable":
        """Give a table with the same lines, for other rows of the same cases."""
        other = copy(self)
        other.rows = rows
        return other

    def with_lines(self, lines: Sequence[Line], unshown: Sequence[Line]) -> "EmissionTable":
        """Give a table with other lines, for the same rows."""
        return EmissionTable(
            self.rows,
            lines,
            unshown,
            plants=self.plants,
            unsettled=self.unsettled,
            reveal=self.reveal,
        )

    def entries(self, *, for_file: bool = False) -> pl.LazyFrame:
        """Give one row for each amount and pollutant, in the order of the input.

        Those that are `for_file` are quicker to write, but their texts cannot be joined on.
        """
        calculations = self._calculations
        columns = ["case", "plant", "month", "amount", "uncertainty", *self.given_columns]
        amounts = self._with_values().select(columns).hstack(calculations.results)
        shown = self.answers.filter(~pl.col("silent"), ~pl.col("is_absent"))
        factors = calculations.with_weights(with_own_categories(shown) if for_file else shown)
        entries = activity_times_factor(amounts.lazy(), factors.lazy(), calculations.rate)
        return entries.with_columns(factor=calculations.factor)

    def sums(self, by: Sequence[str]) -> pl.LazyFrame:
        """Give the entries for totals by these columns, with the silent and the absent ones.

        The amounts of a case are added up where `by` does not tell them apart. `rows` says how
        many each entry stands for.
        """
        count = pl.sum(WEIGHT) if WEIGHT in self.rows else pl.len()
        calculations = self._calculations
        rows = self.rows.hstack(calculations.results).lazy()
        rows = rows.with_columns(calculations.weighted_results)
        groups = rows.group_by("case", "lack_text", *columns_within_case(by))
        amounts = groups.agg(sum_if_any("amount"), *calculations.mean_results, rows=count)
        factors = calculations.with_weights(self.answers)
        return activity_times_factor(amounts, factors.lazy(), calculations.rate)

    def add_to_summary(self, log: Log) -> None:
        """Enter the rows, gaps and assumptions in the summary."""
        rows_of_kind: Counter[int] = Counter()
        for kind, line in zip(self._kind_of_line, self.lines, strict=True):
            rows_of_kind[kind] += line.case.rows
        for kind, line in enumerate(self._kinds):
            if not line.silent and not line.case.is_absent:
                _count_line(line, rows_of_kind[kind], log, reveal=self.reveal)


def columns_within_case(by: Sequence[str]) -> list[str]:
    """Pick those columns of a total in which the rows of one case can differ."""
    return [name for name in ("plant", "month") if name in by]


def _into_kinds(lines: Sequence[Line]) -> tuple[list[Line], list[int]]:
    """Give the first line of each kind, and for each line the number of its kind."""
    kinds_of_case: dict[Hashable, int] = {}
    case = None
    numbers: dict[Hashable, int] = {}
    first_lines: list[Line] = []
    kind_of_line = []
    for line in lines:
        if line.case is not case:
            case = line.case
            kind_of_case = kinds_of_case.setdefault(case.without_plant_and_year, len(kinds_of_case))
        kind = (id(line.shape), line.pollutant, line.category, line.silent, kind_of_case)
        number = numbers.setdefault(kind, len(numbers))
        if number == len(first_lines):
            first_lines.append(line)
        kind_of_line.append(number)
    return first_lines, kind_of_line


def _qualifier_names(lines: Sequence[Line]) -> list[str]:
    names: set[str] = set()
    for line in lines:
        names.update(dict(line.case.qualifiers))
    return sorted(names)


def _count_line(line: Line, rows: int, log: Log, *, reveal: bool) -> None:
    case = line.case
    answer = as_shown(line.shape, case, reveal=reveal)
    log.rows += rows

    if answer.status != "answered" or not answer.complete:
        reasons = []
        for note in answer.notes:
            if answer.complete or note.kind is NoteKind.INCOMPLETE:
                reasons.append(note.text)
        log.gaps[f"{case.sector} {line.pollutant}: {'; '.join(reasons)}"] += rows

    if case.key == CONFIDENTIAL:
        log.warnings.append(
            f"{case.sector}, {case.country}: some amounts are given as C, and totals lack them."
        )
    for note in answer.notes:
        if note.assumed:
            log.assumptions[f"{case.sector}: {note.text}"] += rows
