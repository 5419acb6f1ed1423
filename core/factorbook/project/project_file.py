"""`factorbook.toml`, format 1."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from factorbook.errors import InputError
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.files.strict_toml import (
    Problems,
    TomlTable,
    check_format,
    read_toml,
    structure,
)
from factorbook.model.names import plant_key
from factorbook.model.secrecy import Secrecy

if TYPE_CHECKING:
    from factorbook.model.disclosure_rule import DisclosureRule
    from factorbook.model.table_specs import TableSpec
    from factorbook.project.outputs import Output

NAME = "factorbook.toml"
FORMAT = 1
# Keys that name tables for a run to read.
TABLES = ("activity", "reported", "plants", "index")
# Keys that are options of a run under the same name.
OPTIONS = ("pollutants", "unknown_capacity", "remainder")
# Keys that are written as in a factor set.
SHARES = ("mix", "default")


class ProjectFile(NamedTuple):
    """A project file that has been read and checked. With no file, it has no path and no keys."""

    path: Path | None
    # The keys of a ProjectEntry that the file sets.
    entry: TomlTable
    # The tables that it names, under each of the keys in TABLES that it sets.
    tables: dict[str, list["TableSpec"]]
    own_rule: "DisclosureRule | None"
    factors: Sequence["TableSpec"] = ()
    outputs: Sequence["Output"] = ()

    @property
    def rule(self) -> "DisclosureRule":
        """The file's disclosure rule, or the default one."""
        from factorbook.model.disclosure_rule import DisclosureRule

        return self.own_rule or DisclosureRule()

    @property
    def folder(self) -> Path:
        """The folder that the file's paths start from. With no file, it is the current one."""
        return self.path.parent if self.path else Path()

    def paths(self, key: str) -> list[Path]:
        """Give the paths that the file lists under a key."""
        return [self.folder / Path(text).expanduser() for text in self.entry.get(key, [])]

    def shares_document(self) -> Document | None:
        """Give the file's mixes and defaults as a factor set, or None if it has neither."""
        table = {key: self.entry[key] for key in SHARES if key in self.entry}
        if not table:
            return None
        table["format"] = 1
        table["set"] = {"id": "project", "reference": NAME}
        return Document(str(self.path), layer=UNPLACED, path=self.path, table=table)

    def secrecy(self) -> Secrecy:
        """Give the files, folders and plants that the project declares confidential."""
        paths = self.paths("confidential")
        for path in paths:
            if not path.exists():
                raise InputError(
                    f"{self.path} names {path} as confidential, and it is missing. "
                    "Restore it, or correct the name: a misspelt one would protect nothing."
                )
        for specs in [*self.tables.values(), self.factors]:
            paths += [spec.path for spec in specs if spec.mapping.get("confidential")]

        plants = self.entry.get("confidential_plants", [])
        return Secrecy(tuple(paths), frozenset(map(plant_key, plants)))


def find_project_file() -> Path | None:
    """Look for a project file in the current folder and above.

    The path is relative, so that messages and results stay short.
    """
    here = Path.cwd()
    relative_folder = Path()
    for folder in [here, *here.parents]:
        if (folder / NAME).is_file():
            return relative_folder / NAME
        relative_folder /= ".."
    return None


def read_project_file(path: Path | None) -> ProjectFile:
    """Read a project file, and report all its problems together. None gives the defaults."""
    if path is None:
        return ProjectFile(path=None, entry={}, tables={}, own_rule=None)

    # A question with no project file starts sooner without these.
    from factorbook.model.disclosure_rule import read_disclosure_rule
    from factorbook.model.table_specs import read_specs
    from factorbook.model.uncertainty_rule import read_uncertainty
    from factorbook.project.outputs import read_outputs
    from factorbook.project.project_entry import ProjectEntry

    table = read_toml(path)
    check_format(table, FORMAT, str(path))

    problems = Problems(str(path))
    # An empty list is a natural placeholder here.
    stated = {key: value for key, value in table.items() if value != []}
    entry: TomlTable = dict(structure(stated, ProjectEntry, problems, ""))

    tables = {}
    for key in TABLES:
        if key in entry:
            tables[key] = read_specs(entry[key], path.parent, problems, key)
    factors = read_specs(entry.get("factors", []), path.parent, problems, "factors")
    rule = read_disclosure_rule(entry.get("disclosure", {}), problems)
    # This only checks it. A run reads it again, merged with its own options.
    read_uncertainty(entry.get("uncertainty", {}), problems)
    outputs = read_outputs(entry.get("output", []), path.parent, problems)

    problems.raise_any()
    return ProjectFile(path, entry, tables, rule, factors, outputs)
