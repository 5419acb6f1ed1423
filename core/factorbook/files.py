"""Reading text as editors save it, and writing files whole or not at all."""

import codecs
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from factorbook.errors import InputError

StrPath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:200]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[0::2], "utf-16-be")):
        if len(zeros) >= 4 and zeros.count(0) > 0.6 * len(zeros) and b"\0\0\0" not in sample:
            return encoding
    return None


def read_text(path: Path) -> str:
    data = read_bytes(path)
    try:
        return data.decode(marked_encoding(data) or "utf-8")
    except UnicodeError:
        raise InputError(f"{path}: the text is not UTF-8. Save the file as UTF-8.") from None


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: this is one of the inputs. Write the result to another file.")


@contextmanager
def whole_file(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only if the block ends well."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not a regular file. Name a file to write.")
    scratch = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
    try:
        os.close(os.open(scratch, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600 if private else 0o666))
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Check that the folder exists, is writable and has room. Nothing was changed."
        ) from None
    finally:
        if scratch.exists():
            scratch.unlink()
