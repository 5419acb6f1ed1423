"""Writing all of a project's outputs under one decision about what to hide, and all or none."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from attrs import evolve

from factorbook.activity.summary import Log, Summary
from factorbook.confidentiality.ledger import Knowledge, Ledger
from factorbook.confidentiality.public_figures import public_figures
from factorbook.confidentiality.record import read_publications, read_record, record_text
from factorbook.confidentiality.review import Review
from factorbook.errors import InputError
from factorbook.files.private import privacy_warnings
from factorbook.files.saving import Batch, refuse_overwriting, together, whole_file
from factorbook.inventory.result import Result, state_of
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.project import review_sheet
from factorbook.project.outputs import ROWS, TOTALS, Output
from factorbook.project.private_files import prepare_folder, private_folders
from factorbook.project.project_file import NAME, ProjectFile
from factorbook.project.publication import Consent, HiddenTotal, Publication, PublishedFile
from factorbook.reports.reporting import Runner, check_report, write_report
from factorbook.resolution.registry import Registry
from factorbook.tables.writing import check_suffix, provenance_path
from factorbook.version import VERSION


class Publisher:
    """Publishes the outputs of a project file. `rule` says where the project's record is."""

    def __init__(
        self,
        file: ProjectFile,
        rule: DisclosureRule,
        registry: Registry,
        run: Runner,
        progress: Callable[[str], None] | None,
    ) -> None:
        assert rule.record
        self._file = file
        self._rule = rule
        self._record = rule.record
        self._review_sheet = private_folders(file)[0] / review_sheet.NAME
        self._registry = registry
        self._run = run
        self._progress = Log(progress).progress
        self._results: dict[str, Result] = {}

    def publish(self, *, record: bool, strict: bool) -> Publication:
        """Write every output. With `strict`, write none unless the summary is clean."""
        self._check_outputs()
        earlier = read_publications(self._record)
        ledger = Ledger(self._rule, read_record(self._record))
        with together() as batch:
            review, summary = self._write_outputs(ledger, batch)
            self._refuse_overwriting_inputs()
            publication = self._publication(review, summary)
            if strict and not summary.is_clean:
                batch.discard()
                return evolve(publication, is_written=False)

            if review.ledger.has_judged or self._review_sheet.exists():
                _make_room(self._review_sheet)
                review_sheet.write_review(publication, self._review_sheet)
                publication = evolve(publication, review=self._review_sheet)
            if record:
                self._write_record(earlier, review.ledger)
                publication = evolve(publication, record=self._record)
        return _with_privacy_warnings(publication)

    def _check_outputs(self) -> None:
        """Find what can be found wrong before anything is run."""
        if not self._file.outputs:
            raise InputError(
                f"{self._file.path or 'there is no ' + NAME}: no output is listed. "
                'Add one to the project file: [[output]] kind = "nfr", path = "out/annex-i.xlsx".'
            )
        problems: list[str] = []
        taken = {_identity(self._record): "the record", _identity(self._review_sheet): "the review"}
        for output in self._file.outputs:
            try:
                with _errors_of(output):
                    self._check_output(output, taken)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)

    def _check_output(self, output: Output, taken: dict[str, str]) -> None:
        if output.kind in (TOTALS, ROWS):
            check_suffix(output.path)
        else:
            check_report(self._registry, output.kind, output.path, output.options, (TOTALS, ROWS))
        for path in (output.path, provenance_path(output.path)):
            if _identity(path) in taken:
                raise InputError(
                    f"{path}: this is also the file of {taken[_identity(path)]}. Name another."
                )
            taken[_identity(path)] = "an earlier output"

    def _write_outputs(self, ledger: Ledger, batch: Batch) -> tuple[Review, Summary]:
        """A later output can bring to light what an earlier one had to know. Then start again."""
        while True:
            review = Review(ledger)
            summaries = []
            for output in self._file.outputs:
                review.output = output.path
                with _errors_of(output):
                    batch.make_folder(output.path.parent)
                    summaries.append(self._write_output(output, review))

            wiser = ledger.for_second_try()
            if wiser is None:
                return review, _together(summaries)
            ledger = wiser
            batch.discard()

    def _write_output(self, output: Output, review: Review) -> Summary:
        run = partial(self._run_under, review)
        if output.kind not in (TOTALS, ROWS):
            self._progress(f"writing {output.path}")
            given = output.run_options
            return write_report(
                self._registry, output.kind, output.path, output.options, given, run
            )

        result = run(output.run_options, {})
        result.write(output.path, **output.options)
        return result.summary

    def _run_under(
        self, review: Review, given: Mapping[str, Any], defaults: Mapping[str, Any]
    ) -> Result:
        """Run, or take a like run of an earlier output. Its totals are judged in the review."""
        # A report states this default, and it is that of every run.
        defaults = {name: value for name, value in defaults.items() if name != "reveal"}
        key = repr((sorted(given.items()), sorted(defaults.items())))
        if key not in self._results:
            self._results[key] = self._run({**given, "progress": self._progress}, defaults)

        result = self._results[key]
        state = state_of(result)
        if state.emissions.reveal:
            raise InputError("its run reveals confidential figures, so it cannot be published.")
        return Result(state.under(review), result.provenance)

    def _refuse_overwriting_inputs(self) -> None:
        """No output may replace what another one reads."""
        inputs = []
        for result in self._results.values():
            inputs += state_of(result).input_paths
        for output in self._file.outputs:
            if output.kind != TOTALS:
                inputs += map(Path, output.options.values())

        refuse_overwriting(self._review_sheet, inputs)
        for output in self._file.outputs:
            with _errors_of(output):
                refuse_overwriting(output.path, inputs)

    def _publication(self, review: Review, summary: Summary) -> Publication:
        self._progress("looking for the consent that would free the most")
        files = []
        for output in self._file.outputs:
            hidden = []
            for cell, why in review.hidden[output.path]:
                hidden.append(HiddenTotal(cell, why.in_words))
            files.append(PublishedFile(output.path, review.totals[output.path], tuple(hidden)))
        consents = [Consent(holders, frees) for holders, frees in review.consents()]
        return Publication(tuple(files), tuple(consents), summary, is_written=True)

    def _write_record(self, earlier: Sequence[dict[str, Any]], ledger: Ledger) -> None:
        if read_publications(self._record) != earlier:
            raise InputError(
                f"{self._record}: another publication was recorded meanwhile. "
                "Nothing was changed. Publish again."
            )
        about = {
            "date": datetime.date.today().isoformat(),
            "factorbook": VERSION,
            "outputs": [output.path.name for output in self._file.outputs],
        }
        runs = [state_of(result).emissions.rows for result in self._results.values()]
        public = pl.concat([Knowledge().public, *map(public_figures, runs)]).unique()
        published = ledger.published()._replace(public=public)
        _make_room(self._record)
        with whole_file(self._record, private=True) as scratch:
            scratch.write_text(record_text(earlier, about, published), "utf-8")


@contextmanager
def _errors_of(output: Output) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*[f"{output.place}: {problem}" for problem in error.problems]) from None


def _identity(path: Path) -> str:
    """Names that differ only in case are one file on Windows and macOS."""
    return str(path.resolve()).casefold()


def _make_room(path: Path) -> None:
    try:
        prepare_folder(path)
    except OSError as error:
        raise InputError(
            f"{path.parent}: cannot be written ({error.strerror}). "
            "Name a writable folder first under `confidential`. Nothing was published."
        ) from None


def _together(summaries: Sequence[Summary]) -> Summary:
    """Say each thing once. The outputs are views of the same rows, so counts are not added up."""

    def each_once(field: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(line for each in summaries for line in getattr(each, field)))

    gaps: Counter[str] = Counter()
    assumptions: Counter[str] = Counter()
    for summary in summaries:
        gaps |= Counter(summary.gaps)
        assumptions |= Counter(summary.assumptions)
    return Summary(
        read=each_once("read"),
        rows=max(summary.rows for summary in summaries),
        gaps=dict(gaps),
        assumptions=dict(assumptions),
        left_out=each_once("left_out"),
        warnings=each_once("warnings"),
        incomplete=each_once("incomplete"),
    )


def _with_privacy_warnings(publication: Publication) -> Publication:
    warnings = list(publication.summary.warnings)
    for path in filter(None, [publication.review, publication.record]):
        warnings += privacy_warnings(path)
    return evolve(publication, summary=evolve(publication.summary, warnings=tuple(warnings)))
