"""Regular expressions that are compiled on first use.

Most are for rare spellings. Compiling them all would take a fiftieth of the time of `resolve`.
"""

import re
from typing import Any, cast


class _LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self._pattern = pattern
        self._flags = flags

    def __getattr__(self, name: str) -> Any:
        member = getattr(re.compile(self._pattern, self._flags), name)
        setattr(self, name, member)
        return member


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Give what `re.compile` would."""
    return cast(re.Pattern[str], _LazyPattern(pattern, flags))
