"""Where the built-in sectors keep their data."""

from importlib.util import find_spec
from pathlib import Path


def folder(sector: str) -> Path:
    spec = find_spec("factorbook_factors")
    assert spec and spec.origin
    return Path(spec.origin).with_name(sector)
