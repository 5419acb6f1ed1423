"""What to tell a user about a confidential file that was just written."""

import sys
from pathlib import Path

from factorbook.files.git import exposure_warning


def privacy_warnings(path: Path) -> list[str]:
    """Say if git would pick the file up, and if its mode does not keep other users out."""
    warnings = list(filter(None, [exposure_warning(path)]))
    if not has_file_modes():
        warnings.append(
            f"{path} is confidential, and on Windows whoever can open its folder can read it. "
            "Keep it in a folder that only your team can open (Properties, Security), "
            "and not in one that OneDrive shares."
        )
    return warnings


def has_file_modes() -> bool:
    """Whether a file's mode can make it readable by its owner alone."""
    return sys.platform != "win32"
