"""Options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import factorbook
from factorbook_cli.mapping_options import Command, mapping_options
from factorbook_cli.printing import print_warning

_FACTOR_MAPPING = "factorbook.factor_mapping"

FILE = click.Path(path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
boundary_option = click.option(
    "--boundary",
    metavar="process|fuel|none",
    help="Only what the sector's own category holds, or only what is reported under energy.",
)


def factor_options(command: Command) -> Command:
    """Give a command the options that choose factor sets, and hand it the open `project`."""
    return mapping_options("factors", hidden=True)(_project_options(command, has_tables=False))


def table_and_factor_options(*roles: str) -> Callable[[Command], Command]:
    """Do the same for a command that reads other tables too, and hand it their `mappings`."""

    def decorate(command: Command) -> Command:
        return mapping_options(*roles, "factors")(_project_options(command, has_tables=True))

    return decorate


def given_factor_mapping() -> dict[str, Any] | None:
    """Give the running command's mapping for tables of factors."""
    return click.get_current_context().meta.get(_FACTOR_MAPPING)


def _project_options(command: Command, *, has_tables: bool) -> Command:
    @click.option(
        "--factors",
        multiple=True,
        type=FILE,
        help="A factor set, a folder of them, or a table of factors, which takes the mapping "
        "options of `run`. Repeatable; a later one outranks an earlier one.",
    )
    @click.option(
        "--edition",
        "editions",
        multiple=True,
        metavar="SET",
        help="Use this superseded set. Repeatable.",
    )
    @click.option(
        "--gwp", metavar="REPORT", help="The IPCC assessment report for CO2e.  [default: AR6]"
    )
    @click.option(
        "--project",
        "path",
        type=FILE,
        help="The project file.  [default: factorbook.toml, here or above]",
    )
    @click.option("--no-project", is_flag=True, help="Use no project file.")
    @click.option("--reveal", is_flag=True, help="Show confidential figures.")
    @functools.wraps(command)
    def with_project(
        factors: tuple[Path, ...],
        editions: tuple[str, ...],
        gwp: str | None,
        path: Path | None,
        no_project: bool,
        mappings: dict[str, dict[str, Any]],
        **arguments: Any,
    ) -> None:
        mapping = click.get_current_context().meta[_FACTOR_MAPPING] = mappings.pop("factors", None)
        if has_tables:
            arguments["mappings"] = mappings
        # With None the project file is looked for, and with False none is used.
        project = factorbook.open_project(
            False if no_project else path,
            factors=factors,
            editions=editions,
            gwp=gwp,
            factor_mapping=mapping,
        )
        try:
            command(project=project, **arguments)
        finally:
            _print_registry_warnings(project)

    return with_project


def _print_registry_warnings(project: factorbook.Project) -> None:
    # `registry` is a cached property. If it was never opened, or failed to open, asking for it
    # here would try again.
    if "registry" not in vars(project):
        return
    for warning in project.registry.warnings:
        print_warning(warning)


def key_value_pairs(
    ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    """Read the values of a repeatable KEY=VALUE option."""
    values: dict[str, str] = {}
    for text in texts:
        written_key, equals, value = text.partition("=")
        key = written_key.strip()
        if not equals or not key:
            raise click.BadParameter(f'"{text}" is not in the form {parameter.metavar}.')
        if key in values and values[key] != value:
            raise click.BadParameter(
                f"{written_key} is given twice, with different values. Keep one."
            )
        values[key] = value
    return values
