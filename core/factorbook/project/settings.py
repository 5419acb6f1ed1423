"""The settings in force, each with where it came from.

A flag wins over the environment, and the environment wins over the project file.
"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from factorbook.factor_sets.given_sets import GivenSet, path_of
from factorbook.files.reading import is_same_file
from factorbook.files.strict_toml import texts
from factorbook.project.project_file import OPTIONS, SHARES, TABLES, ProjectFile
from factorbook.resolution.warming_potentials import DEFAULT_GWP

if TYPE_CHECKING:
    from factorbook.model.table_specs import TableSpec

# The origins of a setting, besides the project file's path.
DEFAULT = "default"
ENVIRONMENT = "FACTORBOOK_FACTORS"
COMMAND_LINE = "command line"


class Setting(NamedTuple):
    """One value of a setting, as text, and where it came from."""

    name: str
    value: str
    origin: str


class NamedSet(NamedTuple):
    """One of the user's sets, and where it is named."""

    given: GivenSet
    origin: str


def named_sets(file: ProjectFile, given: Sequence[GivenSet]) -> list[NamedSet]:
    """List the user's factor sets, in rising order of rank."""
    sets = [NamedSet(spec, str(file.path)) for spec in file.factors]
    for text in os.environ.get(ENVIRONMENT, "").split(os.pathsep):
        if text:
            sets.append(NamedSet(_as_in_file(text, file), ENVIRONMENT))
    return sets + [NamedSet(_as_in_file(each, file), COMMAND_LINE) for each in given]


def _as_in_file(given: GivenSet, file: ProjectFile) -> GivenSet:
    """A table that the project file has too keeps the mapping that it has there."""
    if not isinstance(given, str | os.PathLike):
        return given
    specs = [spec for spec in file.factors if is_same_file(spec.path, Path(given))]
    if len(specs) != 1:
        return given
    return specs[0]._replace(path=Path(given))


def factor_settings(sets: Sequence[NamedSet]) -> list[Setting]:
    """Give the path of each set."""
    return [Setting("factors", str(path_of(given) or "a frame"), origin) for given, origin in sets]


def edition_settings(file: ProjectFile, given: Sequence[str]) -> list[Setting]:
    """List the superseded sets to use: those given, or else the file's."""
    if given:
        return [Setting("edition", edition, COMMAND_LINE) for edition in given]
    editions = file.entry.get("editions", [])
    return [Setting("edition", edition, str(file.path)) for edition in editions]


def gwp_setting(file: ProjectFile, given: str | None) -> Setting:
    """Choose the IPCC assessment report for CO2 equivalents."""
    if given:
        return Setting("gwp", given, COMMAND_LINE)
    if "gwp" in file.entry:
        return Setting("gwp", file.entry["gwp"], str(file.path))
    return Setting("gwp", DEFAULT_GWP, DEFAULT)


def boundary_settings(file: ProjectFile, given: str | None) -> list[Setting]:
    """Give the boundary, if one is set."""
    if given:
        return [Setting("boundary", given, COMMAND_LINE)]
    if "boundary" in file.entry:
        return [Setting("boundary", file.entry["boundary"], str(file.path))]
    return []


def file_settings(file: ProjectFile) -> list[Setting]:
    """List the settings that only the file can set."""
    origin = str(file.path)
    settings = []
    for name, value in _stated_values(file):
        settings.append(Setting(name, value, origin))

    thresholds = {"min_contributors": str(file.rule.min_contributors), "p": f"{file.rule.p:g}"}
    for name, value in thresholds.items():
        is_stated = name in file.entry.get("disclosure", {})
        settings.append(Setting(name, value, origin if is_stated else DEFAULT))

    if file.path:
        from factorbook.project.private_files import record_path

        record = record_path(file)
        if record.exists():
            settings.append(Setting("record", str(record), "publish --record"))
    return settings


def _stated_values(file: ProjectFile) -> Iterator[tuple[str, str]]:
    """Yield the name of a setting with each value that the file gives it, as a line for people."""
    for name in (*OPTIONS, "confidential", "confidential_plants", "lock_key"):
        for text in texts(file.entry.get(name)):
            yield name, text
    for name in TABLES:
        for spec in file.tables.get(name, []):
            yield name, str(spec.path)
            yield from _choices_of(spec)
    for name in SHARES:
        for shares in file.entry.get(name, []):
            yield name, f"{shares.get('sector')}, {shares.get('qualifier')}"
    for key, value in file.entry.get("uncertainty", {}).items():
        yield "uncertainty", f"{key} = {value}"
    for _, move in file.rule.moves:
        yield "move", f"{', '.join(move['sector'])} to {move['to']}"
    for _, release in file.rule.releases:
        yield "release", ", ".join(map(str, release.values()))
    for output in file.outputs:
        yield "output", f"{output.path}: {output.kind}"


def _choices_of(spec: "TableSpec") -> Iterator[tuple[str, str]]:
    """Yield the keys of a table's mapping that settle what a run would otherwise ask about."""
    for column, values in spec.mapping.get("only", {}).items():
        yield "only", f"{spec.path}: {column} = {', '.join(texts(values))}"
    for column in texts(spec.mapping.get("ignore")):
        yield "ignore", f"{spec.path}: {column}"
    if "fiscal_year" in spec.mapping:
        yield "fiscal_year", f"{spec.path}: {spec.mapping['fiscal_year']}"
