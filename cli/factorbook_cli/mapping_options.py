"""The options that say how to read a table."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import click

Command = Callable[..., None]


class _Option(NamedTuple):
    """An option that sets the key of the same name in a table's mapping."""

    name: str
    # How its value is written.
    form: str
    help: str
    # Whether a value that names no table is for every table, and not just for the first.
    for_every_table: bool = False

    @property
    def flag(self) -> str:
        """The option as it is typed."""
        return "--" + self.name.replace("_", "-")


_OPTIONS = (
    _Option("sheet", "NAME", "The workbook's sheet."),
    _Option("rename", "HEADING=COLUMN", "Read a heading as one of our columns."),
    _Option("translate", "COLUMN:THEIRS=OURS", "Read a value as another."),
    _Option("fill", "COLUMN=VALUE", "Fill a column that is absent or empty."),
    _Option("skip", "COLUMN=VALUE", "Leave out the rows with this value."),
    _Option("only", "COLUMN=VALUE", "Keep only the rows with this value."),
    _Option("ignore", "COLUMN", "Pass over a column."),
    _Option(
        "assign", "PLANT=SECTOR", "Give a plant its sector, in every table.", for_every_table=True
    ),
    _Option("decimal", "MARK", "The decimal mark, . or , in every table.", for_every_table=True),
    _Option(
        "fiscal_year",
        "start|end|no",
        "The year that a fiscal year counts for, in every table. With no, 2009-10 is a month.",
        for_every_table=True,
    ),
    _Option(
        "encoding",
        "NAME",
        "The encoding of every text table, such as cp1252.",
        for_every_table=True,
    ),
)


def mapping_options(*roles: str, hidden: bool = False) -> Callable[[Command], Command]:
    """Give a command the options that say how to read its tables.

    `roles` name the command's tables, such as "activity" and "plants". The command receives
    `mappings`, which holds the mapping of each role that an option was given for.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_mappings(**arguments: Any) -> None:
            mappings: dict[str, dict[str, Any]] = {}
            for option in _OPTIONS:
                for text in arguments.pop(option.name):
                    _add_to_mappings(mappings, option, text, roles)
            command(mappings=mappings, **arguments)

        # The help lists first the option that was added last.
        decorated: Command = with_mappings
        for option in reversed(_OPTIONS):
            decorated = _click_option(option, roles, hidden=hidden)(decorated)
        return decorated

    return decorate


def _click_option(
    option: _Option, roles: tuple[str, ...], *, hidden: bool
) -> Callable[[Command], Command]:
    metavar = option.form
    help_text = option.help
    if len(roles) > 1:
        metavar = "[TABLE:]" + metavar
        if option is _OPTIONS[0]:
            help_text += f" TABLE is {', '.join(roles)}; by default the first."
    return click.option(option.flag, multiple=True, metavar=metavar, help=help_text, hidden=hidden)


def _add_to_mappings(
    mappings: dict[str, dict[str, Any]], option: _Option, text: str, roles: tuple[str, ...]
) -> None:
    """Add one value of an option to the tables that it is for, as in `--sheet plants:2024`."""
    prefix, _, rest = text.partition(":")
    if prefix in roles and rest:
        targets = [prefix]
        text = rest
    elif option.for_every_table:
        targets = list(roles)
    else:
        targets = [roles[0]]

    for role in targets:
        mapping = mappings.setdefault(role, {})
        _add_to_mapping(mapping, option, text)


def _add_to_mapping(mapping: dict[str, Any], option: _Option, text: str) -> None:
    if option.name == "ignore":
        mapping.setdefault(option.name, []).append(text)
        return
    if "=" not in option.form:
        mapping[option.name] = text
        return

    key, equals, value = text.rpartition("=")
    if not equals:
        raise _malformed(option, text)

    entries = mapping.setdefault(option.name, {})
    if option.name == "translate":
        column, colon, theirs = key.partition(":")
        if not colon:
            raise _malformed(option, text)
        entries.setdefault(column, {})[theirs] = value
    elif option.name in ("skip", "only"):
        entries.setdefault(key, []).append(value)
    else:
        entries[key] = value


def _malformed(option: _Option, text: str) -> click.BadParameter:
    message = f'"{text}" is not in the form {option.form}.'
    return click.BadParameter(message, param_hint=option.flag)
