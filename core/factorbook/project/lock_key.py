"""The secret key under which a lock's checksums of confidential sets are made."""

import hashlib
import os
from pathlib import Path

from factorbook.errors import InputError
from factorbook.files.reading import read_text
from factorbook.files.saving import whole_file
from factorbook.project.private_files import prepare_folder, private_folders
from factorbook.project.project_file import ProjectFile

_NAME = "lock.key"
_SHORTEST_KEY = 32


def key_path(file: ProjectFile) -> Path:
    """Say where a project keeps its key.

    By default that is with the confidential data, so that whoever is given the one has the other.
    """
    if "lock_key" in file.entry:
        return file.folder / Path(file.entry["lock_key"]).expanduser()
    return private_folders(file)[0] / _NAME


def read_key(path: Path) -> bytes | None:
    """Read the key, or give None if there is no such file."""
    if not path.exists():
        return None
    key = read_text(path).strip().encode()
    if len(key) < _SHORTEST_KEY:
        raise InputError(
            f"{path}: this key is too short to keep a checksum secret. Delete it, and lock again."
        )
    return key


def create_key(path: Path) -> bytes:
    """Make a random key, and write it where only its owner can read it and git ignores it."""
    try:
        changed = prepare_folder(path)
    except OSError as error:
        raise InputError(
            f"{path.parent}: cannot be written ({error.strerror}). Set `lock_key` to another place."
        ) from None

    key = os.urandom(32).hex()
    with whole_file(path, private=True, already_changed=changed) as scratch:
        scratch.write_text(key + "\n")
    return key.encode()


def key_id(key: bytes) -> str:
    """Give a text that tells keys apart, and is safe to publish."""
    return hashlib.sha256(b"factorbook key id " + key).hexdigest()[:16]
