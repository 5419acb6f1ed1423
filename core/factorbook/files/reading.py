"""Reading files, and text as editors save it."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from factorbook.errors import InputError

StrPath = str | os.PathLike[str]

# About two million factors of five lines each.
MOST_TYPED_BYTES = 200 * 10**6

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Decoded(NamedTuple):
    """A file's text, and its encoding if that had to be guessed."""

    text: str
    guessed_encoding: str | None = None
    # If the guess is doubtful: the start of a message that says where, and what it may be.
    doubt: str | None = None


def read_text(path: Path) -> str:
    """Read a text file in whatever encoding it has."""
    return read_decoded(path).text


def read_decoded(path: Path) -> Decoded:
    """Read a file that people type, such as TOML. A doubtful guess is left to the caller."""
    return decode_typed(read_typed_bytes(path), str(path))


def decode_typed(data: bytes, label: str) -> Decoded:
    """Decode the bytes of such a file."""
    decoded = _decoded(data, label, None)
    if "\n" in decoded.text:
        return decoded
    # Some Mac programs end a line with a carriage return alone.
    return decoded._replace(text=decoded.text.replace("\r", "\n"))


def read_typed_bytes(path: Path) -> bytes:
    """Read such a file as bytes."""
    with opened(path) as file:
        return within_limit(file, path, os.fstat(file.fileno()).st_size)


def within_limit(file: BinaryIO, path: Path, size: int = 0) -> bytes:
    """Read an open file, unless it is too large. A pipe has no size, and may have no end."""
    if size <= MOST_TYPED_BYTES:
        data = file.read() if size else file.read(MOST_TYPED_BYTES + 1)
        if len(data) <= MOST_TYPED_BYTES:
            return data
    raise InputError(
        f"{path}: it is larger than {MOST_TYPED_BYTES // 10**6} MB, which is factorbook's limit "
        "for such a file. Check that it is the right file. Split a set into several in one folder."
    )


def read_bytes(path: Path, most: int = -1) -> bytes:
    """Read a whole file, or only its first `most` bytes."""
    with opened(path) as file:
        return file.read(most)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a file as bytes. A failure to open or read it becomes an InputError."""
    try:
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None


def decode(data: bytes, label: str, encoding: str | None = None) -> Decoded:
    """Decode bytes in the encoding that the user gives, or else in the one that they show.

    If there is neither, the bytes are read as UTF-8. If that fails, the encoding is guessed, and a
    doubtful guess is an error.
    """
    decoded = _decoded(data, label, encoding)
    if decoded.doubt:
        raise InputError(f"{decoded.doubt} Name it with --encoding, or save the file as UTF-8.")
    return decoded


def _decoded(data: bytes, label: str, encoding: str | None) -> Decoded:
    known_encoding = encoding or marked_encoding(data)
    try:
        text = _decode_or_none(data, known_encoding or "utf-8")
    except LookupError:
        raise InputError(
            f'{label}: "{encoding}" is no encoding. Name one such as cp1252 or gb18030.'
        ) from None
    if text is not None:
        return Decoded(text.removeprefix("\ufeff"))
    if known_encoding:
        raise _not_text(label, known_encoding)
    return _guessed(data, label)


def _guessed(data: bytes, label: str) -> Decoded:
    from factorbook.files.encodings import guess_code_page

    guess = guess_code_page(data)
    text = _decode_or_none(data, guess.encoding) if guess else None
    if guess is None or text is None:
        raise _not_text(label, "any one encoding")

    doubt = None
    if guess.doubt:
        doubt = (
            f"{label}, line {guess.line}: this is not UTF-8, and its encoding is in doubt. "
            f"It may be {guess.doubt}, and a misread name would match nothing."
        )
    return Decoded(text, guess.encoding, doubt)


def _decode_or_none(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _not_text(label: str, encoding: str) -> InputError:
    return InputError(f"{label}: this is not text in {encoding}. Save it as UTF-8.")


def marked_encoding(head: bytes) -> str | None:
    """Give the encoding that a byte-order mark or the zero bytes of UTF-16 show, or else None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding

    # In UTF-16, every second byte of Latin text is zero, and never three bytes in a row.
    sample = head[:200]
    if b"\0\0\0" in sample:
        return None
    if _is_mostly_zeros(sample[1::2]):
        return "utf-16-le"
    if _is_mostly_zeros(sample[0::2]):
        return "utf-16-be"
    return None


def _is_mostly_zeros(data: bytes) -> bool:
    return len(data) >= 4 and data.count(0) > 0.6 * len(data)


def files_under(folder: Path) -> list[Path]:
    """List the files in and below a folder, in order and without the hidden ones.

    A folder that cannot be read is an error. It does not count as empty.
    """
    files = []
    for parent, subfolders, names in os.walk(folder, onerror=_refuse_folder, followlinks=True):
        # The walk enters only the folders that stay in this list.
        subfolders[:] = _without_hidden(subfolders)
        for name in _without_hidden(names):
            files.append(Path(parent, name))
    return sorted(files)


def _without_hidden(names: list[str]) -> list[str]:
    return [name for name in names if not name.startswith(".")]


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Check its permissions.")


def is_same_file(one: Path, other: Path) -> bool:
    """Tell whether two paths lead to one file, however they are spelt."""
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False
