"""`factorbook.lock`, format 1: the sets that a result was made with."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Annotated, NamedTuple, Required, TypedDict

import tomli_w

from factorbook.errors import InputError
from factorbook.factor_sets.checksums import OF_SECTOR, SetChecksum, set_checksums
from factorbook.factor_sets.store import FactorStore
from factorbook.files.saving import whole_file
from factorbook.files.strict_toml import (
    Problems,
    TomlTable,
    TomlTables,
    check_format,
    read_toml,
    structure,
)
from factorbook.project.lock_key import create_key, key_id, key_path, read_key
from factorbook.project.project_file import ProjectFile
from factorbook.project.upgrades import (
    LockedSetEntry,
    corrections,
    find_stand_ins,
    newer_than_lock,
    remarks_on_upgrade,
)
from factorbook.version import VERSION

NAME = "factorbook.lock"
FORMAT = 1

_FIRST_LINE = "# Written by `factorbook lock`. Safe to commit.\n"


class LockEntry(TypedDict, total=False):
    """The keys at the top of a lock."""

    format: Required[Annotated[int, "the file's format, `format = 1`."]]
    factorbook: Annotated[str, "The release that wrote it."]
    key: Annotated[str, "Tells which secret key the confidential checksums were made under."]
    set: Annotated[TomlTables, "The sets."]


def write_lock(file: ProjectFile, store: FactorStore) -> Path:
    """Record every set in use beside the project file, and give the lock's path."""
    content: TomlTable = {"format": FORMAT, "factorbook": VERSION}

    key = None
    created = []
    if any(in_use.confidential for in_use in _sets_in_use(store, key=None)):
        key = read_key(key_path(file))
        if key is None:
            key = create_key(key_path(file))
            created.append(key_path(file).parent)
        content["key"] = key_id(key)
    content["set"] = [_set_entry(in_use) for in_use in _sets_in_use(store, key)]

    path = file.folder / NAME
    with whole_file(path, already_changed=created) as scratch:
        scratch.write_text(_FIRST_LINE + tomli_w.dumps(content), "utf-8")
    return path


class Locked(NamedTuple):
    """The sets that a lock names, and what a run under it has to say."""

    store: FactorStore
    remarks: list[str]
    warnings: list[str]


def apply_lock(file: ProjectFile, store: FactorStore) -> Locked:
    """Leave out the built-in sets that are newer than the lock. Refuse any other difference."""
    path = file.folder / NAME
    lock, locked = _read_lock(path)

    key = read_key(key_path(file))
    if "key" in lock:
        _check_key(key, lock["key"], key_path(file))

    newer = newer_than_lock(store, locked, lock.get("factorbook", ""))
    if newer:
        store = store.without(frozenset(newer))
    store.check()

    in_use = {checksum.id: checksum for checksum in _sets_in_use(store, key)}
    # A lock may be from a release that kept only one of two sets with the same id.
    unlocked = [name for name in in_use if OF_SECTOR in name and name not in locked]
    if lock.get("factorbook") != VERSION:
        in_use = {name: each for name, each in in_use.items() if name not in unlocked}
    stand_ins = find_stand_ins(store, locked)
    problems = []
    for difference in _differences(locked, in_use, stand_ins):
        problems.append(
            f"{path}: {difference}. Restore it, or accept the change with `factorbook lock`."
        )
    if problems:
        raise InputError(*problems)

    remarks = remarks_on_upgrade(newer, stand_ins)
    warnings = [f"{path}: {correction}" for correction in corrections(stand_ins)]
    for name in unlocked:
        warnings.append(f"{path}: the set {name} is not locked. Run `factorbook lock` again.")
    return Locked(store, [f"{path}: {remark}" for remark in remarks], warnings)


def _sets_in_use(store: FactorStore, key: bytes | None) -> list[SetChecksum]:
    return set_checksums(store, store.sector_ids(), key)


def _set_entry(in_use: SetChecksum) -> TomlTable:
    """Give a set's record without its empty fields, since TOML has no None."""
    return {name: value for name, value in in_use._asdict().items() if value is not None}


def _read_lock(path: Path) -> tuple[LockEntry, dict[str, LockedSetEntry]]:
    """Read a lock, and give it together with its sets by id."""
    if not path.exists():
        raise InputError(f"{path}: there is no lock. Write one with `factorbook lock`.")
    table = read_toml(path)
    check_format(table, FORMAT, str(path))

    problems = Problems(str(path))
    lock = structure(table, LockEntry, problems, "")
    entries = []
    for number, written in enumerate(lock.get("set", []), 1):
        entries.append(structure(written, LockedSetEntry, problems, f"set {number}"))
    ids = [entry["id"] for entry in entries if "id" in entry]
    if len(set(ids)) < len(ids):
        problems.add("", "it names a set twice. Restore it, or run `factorbook lock`.")
    problems.raise_any()
    return lock, {entry["id"]: entry for entry in entries}


def _check_key(key: bytes | None, locked_key_id: str, path: Path) -> None:
    if key is None:
        fault = "missing"
    elif key_id(key) != locked_key_id:
        fault = "not the one that the lock was made with"
    else:
        return
    raise InputError(
        f"{path}: this key is {fault}, so the confidential sets cannot be checked. "
        "Get it from whoever wrote the lock."
    )


def _differences(
    locked: dict[str, LockedSetEntry], in_use: dict[str, SetChecksum], stand_ins: Collection[str]
) -> Iterator[str]:
    """Yield the first way in which each set differs from the lock."""
    # Adding or removing one set moves the layers of others, which is not worth a message each.
    are_same_sets = locked.keys() == in_use.keys()

    for set_id in sorted(locked.keys() | in_use.keys()):
        then = locked.get(set_id)
        now = in_use.get(set_id)
        if now is None:
            yield f"the set {set_id} is locked, but no longer in use"
        elif then is None:
            yield f"the set {set_id} is in use, but not locked"
        elif set_id not in stand_ins and then.get("version") != now.version:
            yield (
                f"the set {set_id} has version {now.version}, "
                f"but was locked at {then.get('version')}"
            )
        elif set_id not in stand_ins and then["checksum"] != now.checksum:
            yield f"the content of the set {set_id} has changed"
        elif then["layer"] != now.layer and are_same_sets:
            yield f"the set {set_id} has changed its place in the order of sets"
