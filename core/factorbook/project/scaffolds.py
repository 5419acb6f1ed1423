"""Writing the files that a new project starts from."""

from collections.abc import Mapping
from pathlib import Path
from string import Template

from factorbook.errors import InputError, listing
from factorbook.files import StrPath

_TEMPLATES = Path(__file__).with_name("templates")


def init_project(folder: StrPath) -> list[Path]:
    """Write a project that runs at once, and give the paths of its files. Nothing is overwritten."""
    files = _filled("project", {})
    if (Path(folder) / ".gitignore").exists():
        del files[".gitignore"]  # The confidential folder has one of its own.
    return _create(Path(folder), files)


def _filled(name: str, words: Mapping[str, str]) -> dict[str, str]:
    """A template's files by name. Each ends in `.in` there, so that no tool takes it for the real thing."""
    files = {}
    for path in sorted((_TEMPLATES / name).rglob("*.in")):
        relative = path.relative_to(_TEMPLATES / name).as_posix().removesuffix(".in").replace("dot-", ".")
        files[Template(relative).substitute(words)] = Template(path.read_text("utf-8")).substitute(words)
    return files


def _create(folder: Path, files: Mapping[str, str]) -> list[Path]:
    paths = [folder / name for name in files]
    if taken := [str(path) for path in paths if path.exists() or path.is_symlink()]:
        raise InputError(f"{listing(taken, 'and')}: already there, and nothing is overwritten. Choose another folder.")
    written: list[Path] = []
    try:
        for path, text in zip(paths, files.values(), strict=True):
            folder.mkdir(parents=True, exist_ok=True)
            path.parent.mkdir(mode=0o700 if path.parent.name == "confidential" else 0o777, parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                written.append(path)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another folder.") from None
    return paths
