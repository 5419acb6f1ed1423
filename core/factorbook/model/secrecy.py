"""What a project declares confidential, beside the marks within files."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from factorbook.model.names import loose_key

# What a file is, under whatever name: its device and its number there.
_Identity = tuple[int, int]


class Secrecy:
    """The confidential files, folders and plants of a project. Each plant is a `plant_key`."""

    def __init__(self, paths: Iterable[Path] = (), plants: Iterable[str] = ()) -> None:
        self.paths = tuple(paths)
        self.plants = frozenset(plants)
        self._loose_plants = frozenset(map(loose_key, self.plants))

    def covers_file(self, path: Path | None) -> bool:
        """Whether the file is confidential, or lies in a confidential folder, under any name."""
        if path is None or not self.paths:
            return False

        # A confidential folder may hold links to its files, so the place of a link counts too.
        target = path.resolve()
        link = path.parent.resolve() / path.name
        places = {target, *target.parents, *link.parents}
        if not places.isdisjoint(each.resolve() for each in self.paths):
            return True
        return not self._identities.isdisjoint(map(_identity, places))

    @cached_property
    def _identities(self) -> set[_Identity]:
        """Those of all that the confidential paths hold, and of all that their links lead to."""
        found = set()
        waiting = list(self.paths)
        while waiting:
            path = waiting.pop()
            identity = _identity(path)
            if identity and identity not in found:
                found.add(identity)
                waiting += _content(path)
        return found

    def covers_plant(self, name: str | None) -> bool:
        """Whether the plant of this name is confidential, even in a slightly other spelling."""
        return bool(name and self.plants and loose_key(name) in self._loose_plants)


def _identity(path: Path) -> _Identity | None:
    """Some file systems give no file a number."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _content(path: Path) -> list[Path]:
    try:
        content = list(path.iterdir())
    except OSError:
        return []
    # A link back to the project's folder does not make all of that confidential.
    above = path.resolve().parents
    return [each for each in content if not (each.is_symlink() and each.resolve() in above)]
