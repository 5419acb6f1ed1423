"""Assessing a file against the standard that it names."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from attrs import evolve

from factorbook.errors import InputError, listing, unknown, without_figures
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.files.git import exposure_warning
from factorbook.files.private import privacy_warnings
from factorbook.files.saving import refuse_overwriting, whole_file
from factorbook.files.strict_toml import encoding_warnings, read_toml, texts
from factorbook.hooks.assessment import Assessment, Standard, Submission, masked_assessment
from factorbook.hooks.faults import blaming
from factorbook.model.names import slug
from factorbook.resolution.registry import Registry, resolver_of
from factorbook.version import VERSION


class InstalledStandard(NamedTuple):
    """A standard, with the name of the plugin that offers it."""

    plugin: str
    standard: Standard


class _AssessedFile(NamedTuple):
    """A file to assess. The keys that the core reads are taken out of its `table`."""

    standard_name: object
    is_marked_confidential: bool
    own_limits: list[Path]
    table: dict[str, Any]


def assess(registry: Registry, path: Path, output: Path | None, *, reveal: bool) -> Assessment:
    """Assess a file and mask the result. With an `output`, also write it as a web page."""
    store = resolver_of(registry).store
    document = Document(str(path), UNPLACED, path)
    file = _read(path)
    is_secret = file.is_marked_confidential or store.secrecy.covers_file(path)
    shared_limits = [Path(other.name) for other in store.standards_documents]

    try:
        plugin, standard = find_standard(registry, file.standard_name)
        overrides = _overrides(standard.id, shared_limits, file.own_limits)
        with blaming(plugin, f"assessing {path}", passing=InputError):
            assessment = standard.assess(Submission(str(path), file.table), overrides, registry)
    except InputError as error:
        if is_secret or document.may_be_confidential or store.secrecy.plants:
            raise InputError(*map(without_figures, error.problems)) from None
        raise error from None

    if not is_secret:
        is_secret = assessment.confidential or store.secrecy.covers_plant(assessment.subject)
    assessment = masked_assessment(evolve(assessment, confidential=is_secret), reveal=reveal)

    warnings = [*assessment.warnings, *encoding_warnings(path)]
    for limits in file.own_limits:
        warnings += encoding_warnings(limits)
    if is_secret:
        warnings += filter(None, [exposure_warning(path)])
    if output:
        refuse_overwriting(output, [path, *shared_limits, *file.own_limits])
        override_names = [Path(override.name).name for override in overrides]
        _write_page(assessment, output, [path.name, *override_names], reveal=reveal)
        if reveal:
            warnings += privacy_warnings(output)
    return evolve(assessment, warnings=warnings)


def find_standard(registry: Registry, name: object) -> InstalledStandard:
    """Find the standard with this name. With no name, it is the only one that is installed."""
    offered = resolver_of(registry).store.plugins.call(
        "factorbook_standards", lambda standards: [(each.id, each) for each in standards]
    )
    installed = {}
    for plugin, standards in offered:
        for standard_id, standard in standards:
            installed[standard_id] = InstalledStandard(plugin, standard)

    if name is None and len(installed) != 1:
        raise InputError(f"no standard is named. Installed: {listing(installed, 'and') or 'none'}.")
    for standard_id, found in installed.items():
        if name is None or slug(str(name)) == slug(standard_id):
            return found
    raise unknown("standard", str(name), installed)


def _read(path: Path) -> _AssessedFile:
    table = read_toml(path)
    standard_name = table.pop("standard", None)
    limits = table.pop("limits", [])
    confidential = table.pop("confidential", False)

    if not isinstance(confidential, bool) or not _is_text_or_texts(limits):
        raise InputError(
            f"{path}: `confidential` must be true or false, and `limits` a file's name. "
            "Correct them."
        )
    return _AssessedFile(
        standard_name=standard_name,
        is_marked_confidential=confidential,
        own_limits=[path.parent / name for name in texts(limits)],
        table=table,
    )


def _is_text_or_texts(value: object) -> bool:
    if isinstance(value, list):
        return all(isinstance(item, str) for item in value)
    return isinstance(value, str)


def _overrides(standard_id: str, shared: Sequence[Path], own: Sequence[Path]) -> list[Submission]:
    """Read the user's files of limits for this standard, the highest last.

    A `shared` file may be for another standard. The assessed file's `own` must be for this one.
    """
    overrides = []
    for file in shared:
        override = _read_override(file, standard_id)
        if override:
            overrides.append(override)

    for file in own:
        override = _read_override(file, standard_id)
        if override is None:
            raise InputError(
                f"{file}: it does not name the standard. Begin it with standard = '{standard_id}'."
            )
        overrides.append(override)
    return overrides


def _read_override(file: Path, standard_id: str) -> Submission | None:
    """Read a file of limits. The result is None if the file does not name this standard."""
    table = read_toml(file)
    named = str(table.pop("standard", ""))
    if slug(named) != slug(standard_id):
        return None
    return Submission(str(file), table)


def _write_page(assessment: Assessment, output: Path, inputs: list[str], *, reveal: bool) -> None:
    # Imported here, since only a page needs Jinja.
    from factorbook.reports.html.rendering import render

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the report is a web page. End its name in .html.")
    page = render(
        "assessment.html",
        assessment=assessment,
        inputs=inputs,
        version=VERSION,
        confidential=reveal,
    )
    with whole_file(output, private=reveal) as scratch:
        scratch.write_text(page, "utf-8")
