"""Writing files whole or not at all, whatever stops the run and whoever else is writing."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from factorbook.errors import InputError, listing

# The scratch file of "out.csv" has a name such as ".out.csv.1a2b3c4d.part".
_SCRATCH_ENDING = ".????????.part"


class _Replacement(NamedTuple):
    """A scratch file that is to take the place of `target`."""

    target: Path
    scratch: Path
    # A copy of the target as it was, with which the replacement can be undone.
    spare: Path | None = None

    def is_done(self) -> bool:
        """Ask the disk, since an interrupt can come between a step and any note of it."""
        return not self.scratch.exists()


class _Refused(OSError):
    """A file may not be replaced. Windows says so of any file that Excel has open."""


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    """Raise an InputError if `path` is one of the inputs, even under another name."""
    for other in inputs:
        with suppress(OSError, ValueError):
            if path.samefile(other):
                raise InputError(
                    f"{path}: this is one of the inputs. Write the result to another file."
                )


@contextmanager
def whole_file(
    path: Path,
    *,
    private: bool = False,
    beside: Mapping[Path, str] | None = None,
    already_changed: Iterable[Path] = (),
) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only if the block ends well.

    `private` makes the files readable by their owner alone. `beside` has the texts of other files
    that are saved together with this one. It is read when the block ends, so the block can fill it.
    `already_changed` is what the caller has written before, for the message of a failure.
    """
    changed = list(already_changed)
    with _failures_told(path, changed), ExitStack() as stack:
        main = _Replacement(path, stack.enter_context(_scratch_file(path, private)))
        yield main.scratch

        companions = []
        for other, text in (beside or {}).items():
            scratch = stack.enter_context(_scratch_file(other, private))
            scratch.write_text(text, "utf-8")
            companions.append(_Replacement(other, scratch, _spare_copy(other, stack)))

        batch = _BATCH.get()
        if batch is None:
            _put_in_place(main, companions, changed)
        else:
            main = main._replace(spare=_spare_copy(path, stack))
            batch.add([*companions, main], stack)


class Batch:
    """Files that are ready, and wait to take their places together."""

    def __init__(self) -> None:
        self._replacements: list[_Replacement] = []
        self._scratch_files = ExitStack()
        self._new_folders: list[Path] = []

    def add(self, replacements: Sequence[_Replacement], scratch_files: ExitStack) -> None:
        """Take over these replacements, and the removal of their scratch files."""
        self._scratch_files.push(scratch_files.pop_all())
        self._replacements += replacements

    def make_folder(self, folder: Path) -> None:
        """Make a folder, which is removed again if no file comes to stay in it."""
        with _failures_told(folder, []):
            for each in reversed([folder, *folder.parents]):
                if not each.is_dir():
                    each.mkdir()
                    self._new_folders.append(each)

    def discard(self) -> None:
        """Drop the files that are waiting."""
        self._replacements = []
        self._scratch_files.close()
        while self._new_folders:
            with suppress(OSError):
                self._new_folders.pop().rmdir()

    def put_in_place(self) -> None:
        """Replace all the targets or none. The file that was added last is the first in place."""
        if not self._replacements:
            return
        *others, last = reversed(self._replacements)
        changed: list[Path] = []
        with _failures_told(last.target, changed):
            _put_in_place(last, others, changed)


_BATCH: ContextVar[Batch | None] = ContextVar("batch", default=None)


@contextmanager
def together() -> Iterator[Batch]:
    """Hold back every `whole_file` of the block. If it ends well, all take their places."""
    batch = Batch()
    token = _BATCH.set(batch)
    try:
        yield batch
        batch.put_in_place()
    finally:
        _BATCH.reset(token)
        batch.discard()


@contextmanager
def _failures_told(path: Path, changed: Sequence[Path]) -> Iterator[None]:
    """Turn an error of the system into one that says what to do, and what has `changed`."""
    try:
        yield
    except _Refused as refusal:
        remedy = "If it is open in Excel or another program, close it there and try again."
        raise _not_written(refusal.filename, refusal, remedy, changed) from None
    except OSError as error:
        remedy = "Check that the folder exists, is writable and has room."
        raise _not_written(path, error, remedy, changed) from None


def _not_written(path: Path, error: OSError, remedy: str, changed: Sequence[Path]) -> InputError:
    outcome = "Nothing was changed."
    if changed:
        outcome = f"Only {listing(map(str, changed), 'and')} changed."
    return InputError(f"{path}: cannot be written ({error.strerror or error}). {remedy} {outcome}")


def _spare_copy(path: Path, stack: ExitStack) -> Path | None:
    """Copy a file to a scratch file that lasts as long as `stack`. Give None if there is none."""
    if not path.exists():
        return None
    spare = stack.enter_context(_scratch_file(path, private=True))
    # In a shared folder, another user's private file can be replaced but not read.
    try:
        shutil.copy2(path, spare)
    except PermissionError:
        spare.unlink()
    return spare


def _put_in_place(
    main: _Replacement, companions: Sequence[_Replacement], changed: list[Path]
) -> None:
    """Replace all the targets or none. Any that cannot be put back is added to `changed`."""
    # The main file can be large, so it has no spare copy and must be the last.
    replacements = [*companions, main]
    for replacement in replacements:
        # Some file systems say only now that they are full.
        with replacement.scratch.open("rb+") as file:
            os.fsync(file.fileno())

    # If two runs write at once, all the files that remain are from the later one.
    with _locked(main.target.resolve().parent):
        try:
            for replacement in replacements:
                _replace(replacement)
        finally:
            if not main.is_done():
                changed += _put_back(companions)


def _replace(replacement: _Replacement) -> None:
    try:
        replacement.scratch.replace(replacement.target.resolve())
    except PermissionError as error:
        raise _Refused(error.errno, error.strerror or str(error), replacement.target) from None


def _put_back(replacements: Sequence[_Replacement]) -> list[Path]:
    """Undo the replacements that were made, and give the targets for which that fails."""
    still_changed = []
    for replacement in replacements:
        if not replacement.is_done():
            continue
        try:
            if replacement.spare:
                replacement.spare.replace(replacement.target.resolve())
            else:
                replacement.target.resolve().unlink()
        except OSError:
            still_changed.append(replacement.target)
    return still_changed


@contextmanager
def _scratch_file(path: Path, private: bool) -> Iterator[Path]:
    """Yield an empty file beside `path`. It is locked during the block, and removed after it."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not a regular file. Name a file to write.")

    scratch = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
    try:
        with ExitStack() as stack:
            # The folder stays locked until the new file is, so no other run takes it for abandoned.
            with _locked(target.parent):
                _remove_abandoned(target)
                _create_empty(scratch, private)
                stack.enter_context(_locked(scratch))
            yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


def _create_empty(path: Path, private: bool) -> None:
    mode = 0o600 if private else 0o666
    handle = os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode)
    os.close(handle)


def _remove_abandoned(target: Path) -> None:
    """Remove the scratch files of runs that were killed before they could do so themselves.

    A run that is still alive holds a lock on its scratch file.
    """
    for scratch in target.parent.glob(f".*{_SCRATCH_ENDING}"):
        if scratch.name[: -len(_SCRATCH_ENDING)] != f".{target.name}":
            continue
        with _locked(scratch, wait=False) as is_abandoned, suppress(OSError):
            if is_abandoned:
                scratch.unlink()


@contextmanager
def _locked(path: Path, *, wait: bool = True) -> Iterator[bool]:
    """Lock a file or folder for the block, and yield whether the lock is held.

    Where the system has no such locks, the block runs without one.
    """
    with ExitStack() as stack:
        is_held = False
        if sys.platform != "win32":
            import fcntl

            operation = fcntl.LOCK_EX
            if not wait:
                operation |= fcntl.LOCK_NB
            with suppress(OSError):
                handle = os.open(path, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, operation)
                is_held = True
        yield is_held
