"""Writing the files that a new project or plugin starts from."""

import re
from collections.abc import Mapping
from pathlib import Path
from string import Template

from factorbook.authoring.new_files import create_files
from factorbook.errors import InputError
from factorbook.factor_sets.built_in import came_later
from factorbook.files.reading import StrPath
from factorbook.model.arguments import as_path, of_class
from factorbook.resolution.registry import open_registry, resolver_of

_TEMPLATES = Path(__file__).with_name("templates")
_SCHEMAS = Path(__file__).with_name("schemas")

_SECTOR_ID = r"[a-z][a-z0-9]*(-[a-z0-9]+)*"
# A plugin for one of these would have the name of one of factorbook's own packages.
_RESERVED_IDS = ("cli", "factors", "plugins")


def init_project(folder: StrPath) -> list[Path]:
    """Write a project that runs at once, and give the paths of its files.

    Nothing is overwritten.
    """
    folder = as_path("folder", folder)
    files = _filled_template("project", {})
    for name in ("project.schema.json", "factor-set.schema.json"):
        files[f".schemas/{name}"] = _schema_text(name)

    if (folder / ".gitignore").exists():
        del files[".gitignore"]  # The confidential folder has one of its own.
    return create_files(folder, files)


def new_plugin(sector_id: str, parent: StrPath = ".", *, method: bool = False) -> list[Path]:
    """Write the package `factorbook-<sector_id>` into `parent`, and give the paths of its files.

    With `method`, it also has a method, with its parameters and its test.
    """
    _check_new_sector_id(of_class("sector_id", sector_id, str, "the name of a sector"))
    parent = as_path("parent", parent)

    product = sector_id.replace("-", " ")
    words = {
        "id": sector_id,
        "package": "factorbook_" + sector_id.replace("-", "_"),
        "product": product,
        "title": product.capitalize(),
    }
    files = _filled_template("plugin", words)
    if method:
        files |= _filled_template("plugin-method", words)
        for name, text in _filled_template("plugin-method-additions", words).items():
            files[name] += "\n" + text
    files["factor-set.schema.json"] = _schema_text("factor-set.schema.json")
    return create_files(parent / f"factorbook-{sector_id}", files)


def _check_new_sector_id(sector_id: str) -> None:
    if not re.fullmatch(_SECTOR_ID, sector_id) or sector_id in _RESERVED_IDS:
        raise InputError(
            f'"{sector_id}" cannot name a sector. '
            "Use small letters, digits and hyphens, as in silicon-carbide."
        )
    registry = open_registry()
    for sector in registry.sectors():
        gives_way = came_later(resolver_of(registry).store.declaration(sector.id))
        if sector_id in (sector.id, *sector.aliases) and not gives_way:
            raise InputError(
                f"the sector {sector_id} is installed already. "
                "Choose another name, or add to it with a factor set."
            )


def _schema_text(name: str) -> str:
    return (_SCHEMAS / name).read_text("utf-8")


def _filled_template(template: str, words: Mapping[str, str]) -> dict[str, str]:
    """Give the text of each of a template's files by name, with `words` put into both.

    In the template each name ends in `.in`, and has `dot-` for a leading dot, so that no tool takes
    the file for the real thing.
    """
    folder = _TEMPLATES / template
    files = {}
    for path in sorted(folder.rglob("*.in")):
        stored_name = path.relative_to(folder).as_posix()
        name = Template(stored_name.removesuffix(".in").replace("dot-", "."))
        text = Template(path.read_text("utf-8"))
        files[name.substitute(words)] = text.substitute(words)
    return files
