"""The `[[output]]` tables of a project file: what `factorbook publish` writes."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Required, TypedDict

from factorbook.files.strict_toml import (
    Problems,
    Texts,
    TomlTable,
    TomlTables,
    WholeNumbers,
    keys_of,
    structure,
)
from factorbook.model.uncertainty_rule import UncertaintyMethod

# The two kinds that `factorbook run` writes. Every other kind is a report.
TOTALS = "totals"
ROWS = "rows"

_OPTIONS_OF_RUN = ("pollutants", "years", "boundary", "uncertainty")
_OPTIONS_OF_TOTALS = ("by", "subtotals", "trend")
# The options of the built-in reports that name a file.
_FILE_OPTIONS = ("into", "earlier")


class OutputEntry(TypedDict, total=False):
    """The keys of one `[[output]]` table. Any other key is an option of its kind of report."""

    kind: Required[Annotated[str, 'what to write: "totals", "rows", or a report such as "nfr".']]
    path: Required[Annotated[str, "the file to write."]]
    by: Annotated[Texts, "For totals: the columns that they go by."]
    subtotals: Annotated[bool, "For totals: add the sums over each choice of the columns."]
    trend: Annotated[WholeNumbers, "For totals: give their change between these two years."]
    pollutants: Annotated[Texts, "Only these pollutants, in place of the project's."]
    years: Annotated[WholeNumbers, "Only these years."]
    boundary: Annotated[Literal["process", "fuel", "none"], "In place of the project's boundary."]
    uncertainty: Annotated[UncertaintyMethod, "Add 95 % ranges by this method."]
    options: Annotated[TomlTable, "Options of a report that have the name of one of these keys."]


class Output(NamedTuple):
    """One file to publish."""

    # Where it stands, for messages.
    place: str
    kind: str
    path: Path
    # The arguments of its run.
    run_options: Mapping[str, Any]
    # For totals, the arguments of `Result.write`. For a report, its own options.
    options: Mapping[str, Any]


def read_outputs(tables: TomlTables, folder: Path, problems: Problems) -> list[Output]:
    """Read the `[[output]]` tables, and add their mistakes to `problems`."""
    outputs = []
    for number, table in enumerate(tables, 1):
        output = _read_output(table, f"output {number}", folder, problems)
        if output:
            outputs.append(output)
    return outputs


def _read_output(table: TomlTable, place: str, folder: Path, problems: Problems) -> Output | None:
    kind = str(table.get("kind")).casefold()
    of_report = {}
    if kind not in (TOTALS, ROWS):
        of_report = {key: table[key] for key in table if key not in keys_of(OutputEntry)}
    ours = {key: table[key] for key in table if key not in of_report}
    entry: TomlTable = dict(structure(ours, OutputEntry, problems, place))
    if "kind" not in entry or "path" not in entry:
        return None

    if kind == TOTALS:
        options = _options_of_totals(entry, place, problems)
    else:
        options = _options_of_report(of_report | entry.get("options", {}), place, folder, problems)
        for key in sorted(entry.keys() & _OPTIONS_OF_TOTALS):
            problems.add(
                place, f'`{key}` is only for the kind "totals", not "{kind}". Correct one of them.'
            )
    if kind in (TOTALS, ROWS) and "options" in entry:
        problems.add(place, "`options` is only for a report. Remove it.")

    return Output(
        place=f"{problems.name}, {place}",
        kind=kind,
        path=folder / Path(entry["path"]).expanduser(),
        run_options={key: entry[key] for key in _OPTIONS_OF_RUN if key in entry},
        options=options,
    )


def _options_of_totals(entry: TomlTable, place: str, problems: Problems) -> dict[str, Any]:
    options = {"by": entry.get("by", []), "subtotals": entry.get("subtotals", False)}
    if "by" not in entry and "trend" not in entry:
        problems.add(place, '`by` is missing. Name the columns, as in `by = ["sector", "year"]`.')
    if "trend" not in entry:
        return options

    if len(entry["trend"]) != 2:
        problems.add(place, "`trend` takes two years, as in `trend = [1990, 2023]`.")
    if options["subtotals"]:
        problems.add(place, "`subtotals` does not go with `trend`. Make two outputs.")
    return options | {"trend": tuple(entry["trend"])}


def _options_of_report(
    given: TomlTable, place: str, folder: Path, problems: Problems
) -> dict[str, str]:
    """A report takes all its options as text."""
    options = {}
    for key, value in given.items():
        if isinstance(value, bool):
            options[key] = "yes" if value else "no"
        elif isinstance(value, str) and _names_a_file(key, value, folder):
            options[key] = str(folder / Path(value).expanduser())
        elif isinstance(value, str | int | float):
            options[key] = str(value)
        else:
            problems.add(place, f"`{key}` is taken for an option of the report. Give it one value.")
    return options


def _names_a_file(key: str, value: str, folder: Path) -> bool:
    """A plugin does not say which of its options are files, so look whether there is one."""

    with suppress(OSError, ValueError):
        if "." in value and (folder / value).is_file():
            return True
    return key in _FILE_OPTIONS
