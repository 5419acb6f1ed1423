"""What a project declares confidential, beside the marks within files."""

from pathlib import Path
from typing import NamedTuple

from factorbook.model.names import plant_key


class Secrecy(NamedTuple):
    paths: tuple[Path, ...] = ()
    plants: frozenset[str] = frozenset()

    def covers_file(self, path: Path | None) -> bool:
        """Both as named and with links followed, since a confidential folder may link to its files."""
        if path is None or not self.paths:
            return False
        forms = (path.resolve(), path.parent.resolve() / path.name)
        return any(form.is_relative_to(secret.resolve()) for form in forms for secret in self.paths)

    def covers_plant(self, name: str | None) -> bool:
        return name is not None and plant_key(name) in self.plants
