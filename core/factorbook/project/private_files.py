"""Where a project keeps the confidential files that factorbook itself writes."""

from contextlib import suppress
from pathlib import Path

from factorbook.errors import InputError, listing
from factorbook.files.git import exposure
from factorbook.project.project_file import ProjectFile

_OWN_FOLDER = ".factorbook"
_RECORD = "published.json"


def private_folders(file: ProjectFile) -> list[Path]:
    """List the project's confidential folders, and last one of ours. New files go to the first."""
    folders = [path for path in file.paths("confidential") if path.is_dir()]
    return [*folders, file.folder / _OWN_FOLDER]


def record_path(file: ProjectFile) -> Path:
    """Find the record of what was published, or the place for one.

    It is looked for beside the inputs too, so that a change to `confidential` does not lose it.
    """
    places = [folder / _RECORD for folder in private_folders(file)]
    found = {path.resolve(): path for path in places if path.exists()}
    inputs = [spec.path for specs in [*file.tables.values(), file.factors] for spec in specs]
    folders = [path.parent for path in [*file.paths("confidential"), *inputs]]
    for folder in dict.fromkeys([*folders, file.folder / "confidential"]):
        if _is_record(folder / _RECORD):
            found.setdefault((folder / _RECORD).resolve(), folder / _RECORD)
    if len(found) > 1:
        raise InputError(
            f"{listing(map(str, found.values()), 'and')}: each is a record of what was published, "
            "and a project has one. Keep the one that has all the publications."
        )
    return next(iter(found.values()), places[0])


def _is_record(path: Path) -> bool:
    """Outside a private folder, a file of that name may be anything."""
    with suppress(OSError), path.open("rb") as file:
        return b'"publications"' in file.read(200)
    return False


def prepare_folder(path: Path) -> list[Path]:
    """Make a private file's folder, and have git ignore the file. Give the files that change."""
    folder = path.parent
    is_new = not folder.exists()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (is_new or folder.name == _OWN_FOLDER or exposure(path)):
        return []

    gitignore = folder / ".gitignore"
    line = f"/{path.name}"
    if gitignore.exists() and line.encode() in gitignore.read_bytes().splitlines():
        return []
    with gitignore.open("a", encoding="utf-8") as file:
        file.write(f"\n{line}\n")
    return [gitignore]
