"""A TOML file, or a provider's mapping, that holds a factor set or a sector."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from factorbook.errors import InputError
from factorbook.factor_sets.schema import FORMAT
from factorbook.files.reading import Decoded, read_decoded
from factorbook.files.strict_toml import (
    Problems,
    TomlTable,
    check_format,
    parse_decoded,
    warnings_of_guess,
)
from factorbook.model.secrecy import Secrecy

if TYPE_CHECKING:
    from factorbook.factor_sets.factor_set import FactorSet
    from factorbook.tables.tables import Remark

# The layers, lowest first. Each of the user's paths is one layer above the one before it.
FALLBACK = -1
PACKAGED = 0
PROVIDED = 1
FIRST_USER_LAYER = 2
# Of a document that is in no store yet. A store gives it its layer.
UNPLACED = 0

# The set that a run makes of the factors that its reports imply.
IMPLIED_SET_ID = "implied-by-reports"

_NOT_SETS = ("examples.toml", "factorbook.toml", "pyproject.toml")
_KINDS_OF_ENTRY = ("factor", "parameter", "mix", "default", "split")


class Document:
    """A factor set or a sector declaration as it was written, before it is checked.

    It is parsed when something is first asked of it. For a built-in set, `built_in.py` fills in
    some answers from an index.
    """

    is_table = False

    def __init__(
        self,
        name: str,
        layer: int,
        path: Path | None = None,
        table: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.layer = layer
        self.path = path
        # The project declares this file confidential, whatever marks it has itself.
        self.is_secret = False
        self._given_table = table

    def join(
        self, layer: int, secrecy: Secrecy, declarations: Callable[[], Iterable["Document"]]
    ) -> None:
        """Take a place in a store. `declarations` gives the documents that declare its sectors."""
        self.layer = layer
        self.is_secret = secrecy.covers_file(self.path)

    @property
    def identity(self) -> object:
        """What is equal for a file that is named twice."""
        return Path(self.name).resolve()

    @property
    def label(self) -> str:
        """Its name in messages about its entries."""
        return self.name

    def check_built(self, factor_set: "FactorSet", problems: Problems) -> None:
        """Add the problems that only its kind of file can have."""

    @cached_property
    def decoded(self) -> Decoded:
        """The file's text, which is empty where the content was given."""
        if self.path is None or self._given_table is not None:
            return Decoded("")
        return read_decoded(self.path)

    @cached_property
    def _content(self) -> TomlTable | InputError:
        """The content, or why it cannot be read. A bad file is not parsed a second time."""
        if self._given_table is not None:
            return dict(self._given_table)
        try:
            return parse_decoded(self.decoded, self.name)
        except InputError as error:
            return error

    @property
    def table(self) -> TomlTable:
        """The whole content, of a format that this release reads."""
        if isinstance(self._content, InputError):
            raise self._content
        check_format(self._content, FORMAT, self.name)
        return self._content

    def in_memory(self) -> "Document":
        """Read the file now, so that the document can go to another machine."""
        _ = self.table
        return self

    def place(self, kind: str, number: int) -> str:
        """Say where in the file an entry stands, as in "factor 3"."""
        return f"{kind} {number}"

    def origin(self, kind: str, number: int) -> str:
        """Name the file and an entry's place in it."""
        return f"{self.label}, {self.place(kind, number)}"

    # Nothing below raises an error. A file that cannot be read is reported when its set is built.

    @property
    def _readable(self) -> TomlTable:
        return {} if isinstance(self._content, InputError) else self._content

    @property
    def header(self) -> TomlTable:
        """The [set] table, unchecked. It is empty if there is none."""
        found = self._readable.get("set")
        return found if isinstance(found, dict) else {}

    @property
    def declaration(self) -> TomlTable:
        """The [sector] table, unchecked. It is empty if there is none."""
        found = self._readable.get("sector")
        return found if isinstance(found, dict) else {}

    @property
    def declared_id(self) -> str | None:
        """The id of the sector that it declares, if it declares one under a usable id."""
        return _text_or_none(self.declaration.get("id"))

    @property
    def id(self) -> str | None:
        """The id under which a lock records it."""
        if self.declared_id and not self.header:
            return f"sector:{self.declared_id}"
        return _text_or_none(self.header.get("id"))

    @cached_property
    def _entries(self) -> list[TomlTable]:
        entries = []
        for kind in _KINDS_OF_ENTRY:
            listed = self._readable.get(kind)
            if isinstance(listed, list):
                entries += [entry for entry in listed if isinstance(entry, dict)]
        return entries

    @cached_property
    def mentions(self) -> frozenset[str]:
        """The names of the sectors that it has entries for, as they are written."""
        entries = [self.header, *self._entries]
        written = {str(entry["sector"]) for entry in entries if "sector" in entry}
        return frozenset(map(str.strip, written))

    @property
    def names_every_sector(self) -> bool:
        """Whether it is plain which sector each entry is for, with no key lacking or misspelt."""
        for key in self._keys - {"sector"}:
            if _is_like(key, "sector"):
                return False
        if "sector" in self.header:
            return True
        return bool(self._entries) and all("sector" in entry for entry in self._entries)

    @cached_property
    def successor(self) -> str | None:
        """The id of the set that has replaced it."""
        return _text_or_none(self.header.get("superseded_by"))

    @cached_property
    def has_qualifiers(self) -> bool:
        """Whether it has a [qualifiers] table."""
        return "qualifiers" in self._readable

    def states(self, key: str) -> bool:
        """Whether [set] or any of its entries has this key."""
        return key in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        return set(self.header).union(*self._entries)

    @cached_property
    def names_plants(self) -> bool:
        """Whether any of its entries is for a plant."""
        return self.states("plant")

    @property
    def may_name_plants(self) -> bool:
        """Whether it names a plant, or is the user's and so is worth reading in any case."""
        return self.layer != PACKAGED or self.names_plants

    @cached_property
    def has_secret_mark(self) -> bool:
        """Whether anything in it is marked confidential. A misspelt or misplaced mark counts."""
        return isinstance(self._content, InputError) or _has_secret_mark(self._content)

    @property
    def may_be_confidential(self) -> bool:
        """Whether an error must quote none of its figures."""
        return self.is_secret or self.path is None or self.has_secret_mark

    @cached_property
    def is_for_standard(self) -> bool:
        """Whether it names a standard, and is no set. It then has that standard's figures only."""
        return "standard" in self._readable and not (self.header or self.declaration)

    @property
    def warnings(self) -> list[str]:
        """The warning that names its encoding, if it has been read and that was guessed."""
        if "decoded" not in vars(self):
            return []
        return warnings_of_guess(self.decoded, self.name)

    @property
    def remarks(self) -> Sequence["Remark"]:
        """What a run's summary says of how it was read."""
        return []


def _text_or_none(value: object) -> str | None:
    if isinstance(value, str) and value.strip():
        return value.strip()
    return None


def _is_like(key: str, name: str) -> bool:
    """Tell whether a key is this name, in any letter case or with one letter wrong."""
    letters = str(key).strip().casefold()
    wrong = set(letters) ^ set(name)
    return abs(len(letters) - len(name)) <= 1 and len(wrong) <= 2


def _has_secret_mark(value: object) -> bool:
    """Look for a key like "confidential" that is not false, or for that word in capitals."""
    if isinstance(value, str):
        return "ONF" in value
    if isinstance(value, list):
        return any(map(_has_secret_mark, value))
    if isinstance(value, dict):
        for key, inner in value.items():
            if inner is not False and _is_secret_key(str(key)):
                return True
        return any(map(_has_secret_mark, value.values()))
    return False


@lru_cache(maxsize=1024)
def _is_secret_key(key: str) -> bool:
    return "onf" in key.casefold() or _is_like(key, "confidential")


def documents_at(path: Path, layer: int) -> list[Document]:
    """Give the file at `path`, or every set in that folder and below it."""
    if not path.exists():
        raise InputError(
            f"{path}: no such factor set or folder. "
            "Check the path: without it, other factors would answer."
        )
    files = sorted(_sets_in(path)) if path.is_dir() else [path]
    if not files:
        raise InputError(
            f"{path}: this folder holds no factor set. Put .toml files in it, or leave it out."
        )
    return [Document(str(file), layer, file) for file in files]


def _sets_in(folder: Path) -> Iterator[Path]:
    try:
        children = list(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read ({error.strerror}). Check its permissions."
        ) from None

    for child in children:
        if child.name.startswith(".") or child.name in _NOT_SETS:
            continue
        if child.suffix.lower() == ".toml":
            yield child
        elif child.is_dir():
            links_back_up = folder.resolve().is_relative_to(child.resolve())
            if not links_back_up:
                yield from _sets_in(child)
