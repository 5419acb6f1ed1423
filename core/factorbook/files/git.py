"""Whether git would pick up a confidential file."""

from pathlib import Path

_TRACKS = "tracks"
_WOULD_TRACK = "would track"
_MAY_TRACK = "may track"


def exposure_warning(path: Path) -> str | None:
    """Give the warning for a confidential file that git tracks or would track, or else None."""
    verb = exposure(path)
    if verb is None:
        return None

    if verb == _MAY_TRACK:
        return (
            f"{path} is confidential and lies in a repository, and git could not be asked whether "
            "it ignores the file. Check that `git status` works there and does not list it."
        )
    if verb == _TRACKS:
        remedy = "Remove it with `git rm --cached`, and from the history if it was committed"
    else:
        remedy = "Move it"
    return (
        f"{path} is confidential, and git {verb} it. {remedy}; "
        "keep it outside the repository or in .gitignore."
    )


def exposure(path: Path) -> str | None:
    """Say whether git "tracks" or "would track" a file. If git fails, it "may track" it.

    The result is None if git ignores the file, or if the file is in no repository.
    """
    target = path.resolve()
    is_in_repository = any((folder / ".git").exists() for folder in target.parents)
    if not is_in_repository:
        return None

    exit_code = _run_git(["check-ignore", "--quiet"], target)
    if exit_code == 0:
        return None
    # Only 1 means that the file is not ignored.
    if exit_code != 1:
        return _MAY_TRACK
    if _run_git(["--literal-pathspecs", "ls-files", "--error-unmatch"], target) == 0:
        return _TRACKS
    return _WOULD_TRACK


def _run_git(arguments: list[str], target: Path) -> int | None:
    """Run git on one file. Give its exit code, or None if it could not be run."""
    import subprocess

    command = ["git", "-c", "core.fsmonitor=false", *arguments, "--", f"./{target.name}"]
    try:
        process = subprocess.run(
            command, cwd=target.parent, capture_output=True, timeout=20, check=False
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return process.returncode
