"""Writing a report of any kind: whole or not at all, and never over an input."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from factorbook.activity.allocation import UnknownCapacity
from factorbook.activity.given_tables import Inputs
from factorbook.activity.preparing import Remainder
from factorbook.activity.summary import Log, Summary
from factorbook.confidentiality.review import Review
from factorbook.errors import InputError, PluginError, listing, unknown
from factorbook.files.private import privacy_warnings
from factorbook.files.saving import refuse_overwriting, whole_file
from factorbook.hooks.faults import blaming
from factorbook.hooks.report_kind import ReportKind
from factorbook.inventory.result import Result, state_of
from factorbook.inventory.run_state import RunState
from factorbook.model.arguments import arguments_of_run, check_mappings, check_texts, of_class
from factorbook.resolution.registry import Registry, resolver_of
from factorbook.tables.writing import provenance_file, system_errors

# Makes a run from the options that the user gave, and the defaults for all others.
Runner = Callable[[Mapping[str, Any], Mapping[str, Any]], Result]

_NOT_THE_PLUGINS_FAULT = (InputError, PluginError, OSError)


class Report:
    """What a kind of report is given.

    It has the `registry`, the kind's own `options`, and whether to `reveal` confidential figures.
    """

    def __init__(
        self, registry: Registry, options: Mapping[str, str], given: Mapping[str, Any], run: Runner
    ) -> None:
        self.registry = registry
        self.options = options
        self.reveal = bool(given.get("reveal"))
        self._asked = given
        # What the user asked for, with what the kind of report cannot do without.
        self._given = given
        self._run = run
        self._result: Result | None = None
        # For a second try, since a pipe can be read only once.
        self._runs: dict[str, Result] = {}
        self._warnings: list[str] = []
        # Its own review, unless it is one of a publication's outputs.
        self._review: Review | None = None

    def run(
        self,
        *,
        activity: Inputs = (),
        reported: Inputs = (),
        plants: Inputs = (),
        index: Inputs = (),
        mappings: Mapping[str, Mapping[str, Any]] | None = None,
        pollutants: str | Iterable[str] = (),
        years: int | Iterable[int] = (),
        boundary: str | None = None,
        unknown_capacity: UnknownCapacity | None = None,
        remainder: Remainder | None = None,
        uncertainty: str | Mapping[str, Any] | None = None,
        disclosure: Mapping[str, Any] | None = None,
        scheduler: str | None = None,
        allow_unencrypted: bool = False,
        reveal: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> Result:
        """Run the user's inputs.

        Each argument is a default for `factorbook.run`, and applies where the user has not set it.
        Only the user can `reveal`.
        """
        defaults = arguments_of_run(locals())
        key = repr(defaults)
        if key not in self._runs:
            self._runs[key] = self._run(self._given, defaults | {"reveal": self.reveal})
        result = self._runs[key]
        self._result = Result(self._reviewed(state_of(result)), result.provenance)
        return self._result

    def _reviewed(self, state: RunState) -> RunState:
        """Have all the totals of this report judged together."""
        if state.review is None:
            self._review = self._review or Review(state.new_ledger())
            state = state.under(self._review)
        return state.gathered()

    def warn(self, text: str) -> None:
        """Add a warning to the summary. The text must hold no figure."""
        self._warnings.append(text)


def run_options_of(report: Report) -> Mapping[str, Any]:
    """Give the options of the run that the user has set. This is for the core, not for plugins."""
    return report._given


def is_on_its_own(report: Report) -> bool:
    """Whether a report that has been run is the only output, as far as factorbook knows."""
    return report._review is not None


def plain_state(report: Report) -> RunState:
    """Give the run that the user's own options make, under the review of a report that has run."""
    assert report._result
    state = state_of(report._result)
    if report._given is report._asked or not state.can_run_again:
        return state
    return report._reviewed(state_of(report._run(report._asked, {})))


def check_report(
    registry: Registry,
    name: str,
    output: Path,
    options: Mapping[str, str],
    other_kinds: Sequence[str] = (),
) -> tuple[str, ReportKind]:
    """Find the kind of report and its plugin, and refuse what it cannot write."""
    of_class("kind", name, str, 'the name of a report, such as "nfr"')
    check_mappings(options=options)
    check_texts(**{f"options[{key!r}]": value for key, value in options.items()})
    plugin, kind = _find_kind(registry, name, other_kinds)
    _check_request(kind, output, options)
    return plugin, kind


def write_report(
    registry: Registry,
    name: str,
    output: Path,
    options: Mapping[str, str],
    given: Mapping[str, Any],
    run: Runner,
) -> Summary:
    """Write the kind of report with this name. `options` are its own, and `given` the run's."""
    plugin, kind = check_report(registry, name, output, options)
    report = Report(registry, options, given, run)
    beside: dict[Path, str] = {}
    with whole_file(output, private=report.reveal, beside=beside) as scratch:
        step = f"writing the report {kind.name}"
        with blaming(plugin, step, passing=_NOT_THE_PLUGINS_FAULT), system_errors():
            kind.write(report, scratch)
            while report._review and (wiser := report._review.ledger.for_second_try()):
                report._review = Review(wiser)
                report._warnings.clear()
                scratch.write_bytes(b"")
                kind.write(report, scratch)

        result = report._result
        if result is not None:
            state_of(result).check_output(output)
            # A page has room for its provenance; a prescribed layout has none.
            if kind.suffix != ".html":
                beside.update(provenance_file(output, result.provenance))
    return _summary(report, output)


def _find_kind(registry: Registry, name: str, other_kinds: Sequence[str]) -> tuple[str, ReportKind]:
    """Give the plugin that offers the kind of report, and the kind itself."""
    offered = resolver_of(registry).store.plugins.call(
        "factorbook_reports", lambda kinds: [ReportKind(*kind) for kind in kinds]
    )
    known_names = list(other_kinds)
    matches = []
    for plugin, kinds in offered:
        for kind in kinds:
            known_names.append(kind.name)
            if kind.name == name.casefold():
                matches.append((plugin, kind))

    if not matches:
        raise unknown("kind of report", name, known_names)
    if len(matches) > 1:
        plugins = listing([plugin for plugin, _ in matches], "and")
        raise PluginError(f'{plugins} each offer the report "{name}". Remove one.')
    return matches[0]


def _check_request(kind: ReportKind, output: Path, options: Mapping[str, str]) -> None:
    foreign = sorted(options.keys() - set(kind.options))
    if foreign:
        takes = listing(kind.options, "and") or "none of its own"
        raise InputError(
            f"the report {kind.name} has no option {listing(foreign)}. It takes {takes}."
        )
    if output.suffix.lower() != kind.suffix:
        raise InputError(
            f"{output}: the report {kind.name} is another format. End the name in {kind.suffix}."
        )
    # Any option may name a file that the report reads.
    refuse_overwriting(output, map(Path, options.values()))


def _summary(report: Report, output: Path) -> Summary:
    log = Log()
    if report._result is not None:
        log = state_of(report._result).log

    log.warnings += [text for text in report._warnings if text]
    if report.reveal:
        log.warnings += privacy_warnings(output)
    review = report._review
    if review and review.is_beside_chapter and review.hides_for_others(review.output):
        log.remark(
            "totals are hidden that could give a figure away, within this workbook or beside the "
            "chapter of `report html`. To choose what goes out together, use `factorbook publish`."
        )
    return log.summary()


def run_with(report: Report, **options: Any) -> Result:
    """Run with options that the kind of report cannot do without, whatever the user has set."""
    report._given = {**report._given, **options}
    return report.run()
