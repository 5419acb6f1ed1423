"""A project: its settings, and all that can be done under them.

Every `resolve` imports this module. So each method imports what only it needs.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from attrs import evolve

from factorbook.errors import InputError
from factorbook.factor_sets.documents import Document
from factorbook.factor_sets.given_sets import GivenSet, as_list, layers_of, path_of
from factorbook.factor_sets.store import FactorStore
from factorbook.files.reading import StrPath
from factorbook.files.strict_toml import encoding_warnings
from factorbook.hooks.manager import Plugins
from factorbook.model.arguments import (
    arguments_of_run,
    as_path,
    as_texts,
    check_flags,
    check_mappings,
    check_texts,
    is_unset,
    of_class,
)
from factorbook.model.boundaries import NO_BOUNDARY
from factorbook.model.factor import Factor
from factorbook.model.in_memory import as_several
from factorbook.model.periods import check_year
from factorbook.project.project_file import NAME, find_project_file, read_project_file
from factorbook.project.settings import (
    COMMAND_LINE,
    Setting,
    boundary_settings,
    edition_settings,
    factor_settings,
    file_settings,
    gwp_setting,
    named_sets,
)
from factorbook.resolution.registry import Registry, resolver_of
from factorbook.resolution.resolver import Resolver

if TYPE_CHECKING:
    from factorbook.activity.allocation import UnknownCapacity
    from factorbook.activity.given_tables import Inputs
    from factorbook.activity.preparing import Remainder
    from factorbook.activity.summary import Summary
    from factorbook.authoring.check.checking import Findings
    from factorbook.authoring.derive.deriving import Derived
    from factorbook.authoring.exporting import Exported
    from factorbook.hooks.assessment import Assessment
    from factorbook.inventory.result import Result
    from factorbook.project.locks import Locked
    from factorbook.project.overrides import Override
    from factorbook.project.publication import Publication


def open_project(
    path: StrPath | Literal[False] | None = None,
    *,
    factors: "GivenSet | Iterable[GivenSet]" = (),
    editions: Iterable[str] = (),
    gwp: str | None = None,
    boundary: str | None = None,
    factor_mapping: Mapping[str, Any] | None = None,
) -> "Project":
    """Open a project file, or the one in a folder.

    By default the file is looked for in the current folder and above. With False, none is read.
    The other arguments are as for `open_registry`, and win over the file. `factor_mapping` says how
    to read every table of factors, over each one's own mapping.
    """
    check_texts(gwp=gwp, boundary=boundary)
    check_mappings(factor_mapping=factor_mapping)
    editions = as_texts("editions", editions)
    if path is False:
        file_path = None
    elif path is None:
        file_path = find_project_file()
    elif as_path("path", path).is_dir():
        file_path = Path(path) / NAME
    else:
        file_path = Path(path)
    return Project(file_path, as_list(factors), editions, gwp, boundary, factor_mapping)


class Project:
    """A team's settings, with the runs, reports and checks that use them.

    `open_project` makes one. Without a project file it still holds the environment's settings.
    """

    def __init__(
        self,
        path: Path | None,
        factors: Sequence[GivenSet],
        editions: Sequence[str],
        gwp: str | None,
        boundary: str | None = None,
        factor_mapping: Mapping[str, Any] | None = None,
    ) -> None:
        self.path = path
        self._file = read_project_file(path)
        self._sets = named_sets(self._file, factors)
        self._factor_mapping = factor_mapping
        self._editions = edition_settings(self._file, editions)
        self._gwp = gwp_setting(self._file, gwp)
        self._boundary = boundary_settings(self._file, boundary)

    @cached_property
    def registry(self) -> Registry:
        """The registry of the project's sets, editions, GWP and boundary, opened on first use."""
        store = self._open_store()
        store.check()
        return self._registry_of(store)

    def _registry_of(self, store: FactorStore) -> Registry:
        resolver = Resolver(store, self._gwp.value)
        for setting in self._boundary:
            resolver = resolver.within(setting.value)
        return Registry(resolver)

    def _open_store(self, on_top: Sequence[Path | Document] = ()) -> FactorStore:
        """Make a store of the project's sets, with the sets `on_top` above them."""
        for given, origin in self._sets:
            path = path_of(given)
            # For a path that was just typed, the store's own message is enough.
            if path and not path.exists() and origin != COMMAND_LINE:
                raise InputError(
                    f"{origin} names {path}, which is missing. "
                    "Restore it: without it, other factors would answer."
                )
        layers = layers_of([named.given for named in self._sets], self._factor_mapping)

        # The file's own mixes and defaults rank just above the sets that it names.
        shares = self._file.shares_document()
        if shares:
            layers.insert(len(self._file.factors), shares)
        layers += on_top

        editions = [setting.value for setting in self._editions]
        secrecy = self._file.secrecy()
        store = FactorStore(Plugins({}), layers, editions, secrecy)
        if self.path:
            store.other_warnings += encoding_warnings(self.path)
        return store

    def settings(self) -> list[Setting]:
        """List each setting in force, and where it came from.

        The paths of factor sets are in rising order of rank.
        """
        project = Setting("project", str(self.path or "none"), origin="")
        chosen = [*factor_settings(self._sets), *self._editions, self._gwp, *self._boundary]
        return [project, *chosen, *file_settings(self._file)]

    def run(
        self,
        activity: "Inputs" = (),
        *,
        locked: bool = False,
        reported: "Inputs" = (),
        plants: "Inputs" = (),
        index: "Inputs" = (),
        mappings: Mapping[str, Mapping[str, Any]] | None = None,
        pollutants: str | Iterable[str] = (),
        years: int | Iterable[int] = (),
        boundary: str | None = None,
        unknown_capacity: "UnknownCapacity | None" = None,
        remainder: "Remainder | None" = None,
        uncertainty: str | Mapping[str, Any] | None = None,
        disclosure: Mapping[str, Any] | None = None,
        scheduler: str | None = None,
        allow_unencrypted: bool = False,
        reveal: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> "Result":
        """Call `factorbook.run`, with the project's settings for whatever is not given.

        With `locked`, the sets are those of the lock.
        """
        given = arguments_of_run(locals())
        return self._run(self._apply_lock() if locked else None, given, {})

    def _apply_lock(self) -> "Locked":
        from factorbook.project.locks import apply_lock

        # The project's own registry is not opened: a newer built-in set could clash in it.
        return apply_lock(self._file, self._open_store())

    def _registry_under(self, lock: "Locked | None") -> Registry:
        if lock is None:
            return self.registry
        return self._registry_of(lock.store)

    def _run(
        self, lock: "Locked | None", options: Mapping[str, Any], defaults: Mapping[str, Any]
    ) -> "Result":
        from factorbook.inventory.result import state_of
        from factorbook.inventory.run import run
        from factorbook.project.run_options import merged_options

        registry = self._registry_under(lock)
        merged = merged_options(self._file, options, defaults)
        result = run(registry=registry, **merged)
        if lock:
            log = state_of(result).log
            for remark in lock.remarks:
                log.remark(remark)
            log.warnings += [*lock.warnings, *registry.warnings]
        return result

    def report(
        self,
        kind: str,
        output: StrPath,
        activity: "Inputs" = (),
        *,
        options: Mapping[str, str] | None = None,
        locked: bool = False,
        reported: "Inputs" = (),
        plants: "Inputs" = (),
        index: "Inputs" = (),
        mappings: Mapping[str, Mapping[str, Any]] | None = None,
        pollutants: str | Iterable[str] = (),
        years: int | Iterable[int] = (),
        boundary: str | None = None,
        unknown_capacity: "UnknownCapacity | None" = None,
        remainder: "Remainder | None" = None,
        uncertainty: str | Mapping[str, Any] | None = None,
        disclosure: Mapping[str, Any] | None = None,
        scheduler: str | None = None,
        allow_unencrypted: bool = False,
        reveal: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> "Summary":
        """Write a report. `options` are its kind's own, and the rest are those of `run`."""
        from factorbook.reports.reporting import write_report

        given = arguments_of_run(locals())
        lock = self._apply_lock() if locked else None
        registry = self._registry_under(lock)
        run = partial(self._run, lock)
        summary = write_report(registry, kind, as_path("output", output), options or {}, given, run)
        if lock is None:
            return summary

        # A report that makes no run, such as the catalogue, has yet to say this.
        read = dict.fromkeys([*summary.read, *lock.remarks])
        warnings = dict.fromkeys([*summary.warnings, *lock.warnings, *registry.warnings])
        return evolve(summary, read=tuple(read), warnings=tuple(warnings))

    def publish(
        self,
        *,
        record: bool = False,
        locked: bool = False,
        strict: bool = False,
        progress: Callable[[str], None] | None = None,
    ) -> "Publication":
        """Write every `[[output]]` under one decision about what to hide, and all or none.

        `record` keeps what goes out, so that all later totals are safe beside it. With `strict`,
        nothing is written unless the summary is clean.
        """
        from factorbook.project.publishing import Publisher
        from factorbook.project.run_options import rule_with_record

        check_flags(record=record, strict=strict)
        lock = self._apply_lock() if locked else None
        rule = rule_with_record(self._file)
        run = partial(self._run, lock)
        publisher = Publisher(self._file, rule, self._registry_under(lock), run, progress)
        return publisher.publish(record=record, strict=strict)

    def derive(
        self,
        measurements: "Inputs",
        output: StrPath,
        *,
        per_plant: bool = False,
        fractions: bool = False,
        years: Iterable[int] = (),
        seed: int = 0,
        reference_oxygen: float | None = None,
        mapping: Mapping[str, Any] | None = None,
        reveal: bool = False,
    ) -> "Derived":
        """Write a factor set from a table of measurements, under the project's disclosure rule."""
        from factorbook.authoring.derive.deriving import derive

        check_flags(per_plant=per_plant, fractions=fractions, reveal=reveal)
        check_mappings(mapping=mapping)
        return derive(
            resolver_of(self.registry),
            self._file.rule,
            measurements,
            as_path("output", output),
            per_plant=per_plant,
            fractions=fractions,
            years=list(map(check_year, as_several(years))),
            seed=seed,
            reference_oxygen=reference_oxygen,
            mapping=mapping or {},
            reveal=reveal,
        )

    def assess(
        self, file: StrPath, output: StrPath | None = None, *, reveal: bool = False
    ) -> "Assessment":
        """Assess a file against the standard that it names. `output` is an HTML page to write."""
        from factorbook.reports.assessments import assess

        check_flags(reveal=reveal)
        output_path = as_path("output", output) if output else None
        # A standard judges the whole site, whatever the project reports.
        registry = Registry(resolver_of(self.registry).within(NO_BOUNDARY))
        return assess(registry, as_path("file", file), output_path, reveal=reveal)

    def template(self, standard: str | None = None) -> str:
        """Give the text of a file to fill in for `assess`."""
        from factorbook.reports.assessments import find_standard

        _, found = find_standard(self.registry, standard)
        return found.template()

    def check(self, paths: "Iterable[GivenSet]" = ()) -> "Findings":
        """Check these files or folders, or with none all sets in use.

        What loading would refuse is among the findings, and is not raised.
        """
        from factorbook.authoring.check.checking import check, files_at, files_in_use

        layers = layers_of(as_list(paths), self._factor_mapping)
        files_by_path = {layer: files_at(layer) for layer in layers}
        store = self._open_store()
        if not files_by_path:
            return check(store)

        # A file that is in use already is checked in the place that it has.
        in_use = files_in_use(store)
        new_paths = []
        to_check: set[Path] = set()
        for path, files in files_by_path.items():
            to_check.update(files)
            if not files.issubset(in_use):
                new_paths.append(path)
        return check(self._open_store(on_top=new_paths), to_check)

    def export(self, factors: Iterable[Factor], output: StrPath) -> "Exported":
        """Write factors that the registry has listed as a set of your own, in TOML or as a table.

        Read back, it gives the same figures. Those that the listing has masked stay masked.
        """
        from factorbook.authoring.exporting import export

        taken = "a list of Factor objects, from `registry.factors`"
        listed = [of_class("factors", each, Factor, taken) for each in as_several(factors)]
        return export(resolver_of(self.registry).store, listed, as_path("output", output))

    def lock(self) -> Path:
        """Record every set in use in `factorbook.lock`, and give that file's path."""
        from factorbook.project.locks import write_lock

        return write_lock(self._file, resolver_of(self.registry).store)

    def overrides(self, activity: "Inputs" = (), *, reveal: bool = False) -> "list[Override]":
        """Say what each of the user's factors outranks, and why it never applies, if so.

        With no activity, here or in the file, no factor is said never to apply.
        """
        from factorbook.project.overrides import overrides

        check_flags(reveal=reveal)
        has_activity = not is_unset(activity) or "activity" in self._file.tables
        run = partial(self.run, activity) if has_activity else None
        return overrides(resolver_of(self.registry).store, run, reveal=reveal)
