"""Strict reading of TOML tables, with every problem kept beside its place."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import TracebackType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    Required,
    TypeVar,
    cast,
    get_args,
    get_origin,
)

import tomli
from cattrs import BaseConverter

from factorbook.errors import InputError, counted, unknown, without_figures
from factorbook.files import toml_values
from factorbook.files.reading import Decoded, read_decoded

Model = TypeVar("Model")

Texts = str | list[str]
WholeNumbers = int | list[int]
TomlTable = dict[str, Any]
TomlTables = list[TomlTable]
# A path, a table with `path` and more, or a list of either. Its reader checks each item.
Specs = str | TomlTable | list[str | TomlTable]


class Problems:
    """The problems of one file, which are gathered so that all are reported together.

    `with problems.at(place):` keeps an InputError from its block, and carries on after the block.
    """

    def __init__(self, name: str, *, confidential: bool = False) -> None:
        self.name = name
        self.confidential = confidential
        self.found: list[str] = []
        self._places: list[str] = []

    def add(self, place: str, message: str) -> None:
        """Keep a problem. `place` is empty for a problem of the whole file."""
        if self.confidential:
            message = without_figures(message)
        if place:
            self.found.append(f"{self.name}, {place}: {message}")
        else:
            self.found.append(f"{self.name}: {message}")

    def at(self, place: str) -> "Problems":
        """Name the place for the problems of a `with` block."""
        self._places.append(place)
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        place = self._places.pop()
        if not isinstance(error, InputError):
            return False
        for message in error.problems:
            self.add(place, message)
        return True

    def raise_any(self) -> None:
        """If there are problems, raise one InputError that tells each of them once."""
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


class GatheredProblems(Problems):
    """The problems of a file with many like entries. Each is told once, with its first place."""

    _MOST = 20

    def __init__(self, name: str, *, confidential: bool = False) -> None:
        super().__init__(name, confidential=confidential)
        self._places_by_message: dict[str, dict[str, None]] = {}

    def add(self, place: str, message: str) -> None:
        """Keep a problem, or a further place of one."""
        if self.confidential:
            message = without_figures(message)
        if message not in self._places_by_message:
            self.found.append(message)
        self._places_by_message.setdefault(message, {})[place] = None

    def raise_any(self) -> None:
        """If there are problems, raise one InputError that tells the first of them."""
        lines = []
        for message in self.found[: self._MOST]:
            first, *others = self._places_by_message[message]
            more = f" and {len(others):,} more" if others else ""
            lines.append(f"{', '.join(filter(None, [self.name, first]))}{more}: {message}")
        if len(self.found) > self._MOST:
            further = counted(len(self.found) - self._MOST, "further problem")
            lines.append(f"{self.name}: and {further}.")
        if lines:
            raise InputError(*lines)


class Key(NamedTuple):
    """One key that a table can have: its type, its description, and the function that reads it."""

    hint: Any
    description: str
    required: bool
    read: Callable[[Any, Any], Any]


def read_toml(path: Path) -> TomlTable:
    """Read a TOML file."""
    return parse_decoded(read_decoded(path), str(path))


def parse_decoded(decoded: Decoded, name: str) -> TomlTable:
    """Parse a file's text. A doubtful encoding is an error, unless it touches only comments."""
    if decoded.doubt is None:
        return parse_toml(decoded.text, name)
    with suppress(InputError):
        table = parse_toml(decoded.text, name)
        if table == parse_toml(decoded.text.encode("ascii", "replace").decode(), name):
            return table
    raise InputError(f"{decoded.doubt} Open it in the right one, and save it as UTF-8.")


def encoding_warnings(path: Path) -> list[str]:
    """Name the encoding of a TOML file, if it has to be guessed."""
    return warnings_of_guess(read_decoded(path), str(path))


def warnings_of_guess(decoded: Decoded, name: str) -> list[str]:
    """Name the encoding of a TOML text, if it was guessed."""
    if decoded.guessed_encoding is None:
        return []
    return [f"{name}: read as {decoded.guessed_encoding}; if names look wrong, save it as UTF-8"]


def parse_toml(text: str, name: str) -> TomlTable:
    """Parse a TOML text. `name` stands for the file in the messages."""
    try:
        return tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        cause = error.msg
        # The parser's own words can quote a key, and a stray figure reads as one.
        if not cause.isascii() or any(map(str.isdigit, cause)):
            cause = "Invalid statement"
        character = error.doc[error.pos : error.pos + 1]
        if character.isspace() and not character.isascii():
            cause = "a no-break space, or another that is not the plain one"
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: "
            f"this is not valid TOML ({cause}). "
            "Put text in straight quotes, and write numbers with a decimal point and no separators."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{name}: this is not valid TOML. Check its brackets and numbers."
        ) from None


def check_format(document: Mapping[str, Any], latest: int, name: str) -> None:
    """Refuse a file that a later release wrote, before any of its keys is misread."""
    found = document.get("format")
    if type(found) is not int:
        return
    if found > latest:
        raise InputError(
            f"{name}: format {found} is newer than this factorbook reads ({latest}). "
            "Upgrade factorbook."
        )
    if found < 1:
        raise InputError(f"{name}: there is no format {found}. Write `format = {latest}`.")


def structure(
    table: Mapping[str, Any], model: type[Model], problems: Problems, place: str
) -> Model:
    """Give the keys of `table` that fit `model`, a TypedDict. The others become problems."""
    keys = keys_of(model)
    fitting = {}
    for name, value in table.items():
        key = keys.get(name)
        if key is None:
            problems.add(place, str(unknown("key", name, keys)))
            continue
        try:
            fitting[name] = key.read(value, key.hint)
        except InputError as error:
            problems.add(place, f"`{name}` {error}")

    for name, key in keys.items():
        if key.required and name not in table:
            problems.add(place, f"`{name}` is missing. Add it: {key.description}")
    return cast(Model, fitting)


def texts(value: Texts | None) -> list[str]:
    """Give the value of a key that takes one text or several, as a list."""
    if isinstance(value, str):
        return [value]
    return value or []


def keys_of(model: type) -> dict[str, Key]:
    """Give the keys of a TypedDict whose fields are all `Annotated[type, "description"]`."""
    # The cache is on a function of its own, because mypy does not take a TypedDict for hashable.
    return _cached_keys_of(model)


@cache
def _cached_keys_of(model: type) -> dict[str, Key]:
    keys = {}
    for name, annotation in model.__annotations__.items():
        required = _has_form(annotation, Required)
        if required:
            annotation = get_args(annotation)[0]
        assert _has_form(annotation, Annotated)

        hint = annotation.__origin__
        keys[name] = Key(
            hint=hint,
            description=annotation.__metadata__[0],
            required=required,
            read=_converter().get_structure_hook(hint),
        )
    return keys


def _has_form(hint: object, form: object) -> bool:
    """Tell whether a type hint is `form[...]`."""
    return get_origin(hint) is form


@cache
def _converter() -> BaseConverter:
    """Give a converter with a strict reader for each type.

    By default cattrs would read 2.9 as the year 2, and true as the figure 1.0.
    """
    converter = BaseConverter()
    converter.register_structure_hook(float, toml_values.read_number)
    converter.register_structure_hook(int, toml_values.read_whole_number)
    converter.register_structure_hook(bool, toml_values.read_boolean)
    converter.register_structure_hook(str, toml_values.read_string)

    register_where = converter.register_structure_hook_func
    register_where(lambda hint: hint == Texts, toml_values.read_strings)
    register_where(lambda hint: hint == WholeNumbers, toml_values.read_whole_numbers)
    register_where(lambda hint: hint == TomlTables, toml_values.read_tables)
    register_where(lambda hint: _has_form(hint, Literal), toml_values.read_choice)
    converter.register_structure_hook_factory(lambda hint: _has_form(hint, dict), _table_reader)
    register_where(lambda hint: hint == Specs, toml_values.read_unchecked)
    register_where(lambda hint: hint == str | int, toml_values.read_string_or_whole_number)
    return converter


def _table_reader(hint: object) -> Callable[[object, object], TomlTable]:
    """Make the reader for a table of the type `dict[str, X]`, which reads each value as an X."""
    _, item_hint = get_args(hint)
    read_item = None
    if item_hint is not Any:
        read_item = _converter().get_structure_hook(item_hint)

    def read_table(value: object, _: object) -> TomlTable:
        if not isinstance(value, dict):
            raise InputError("must be a table, such as { name = value }.")
        if read_item is None:
            return value
        return {name: read_item(item, item_hint) for name, item in value.items()}

    return read_table
