"""When a total that holds confidential figures may be shown: the `[disclosure]` table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Required, TypedDict, TypeVar

from factorbook.files.strict_toml import Problems, Texts, TomlTables, structure

_Entry = TypeVar("_Entry")


class DisclosureEntry(TypedDict, total=False):
    """The keys of the `[disclosure]` table."""

    min_contributors: Annotated[
        int, "How many plants must contribute confidential figures to a total."
    ]
    p: Annotated[
        float, "All but the two largest of them must add up to this percentage of the largest."
    ]
    move: Annotated[TomlTables, "Hidden totals to move into a broader category."]
    release: Annotated[TomlTables, "Totals to publish whatever the rule says."]


class MoveEntry(TypedDict, total=False):
    """The keys of one `[[disclosure.move]]` table."""

    sector: Required[Annotated[Texts, "the sector whose hidden totals move; one or a list."]]
    to: Required[Annotated[str, "the broader category: a sector, or any name."]]
    pollutant: Annotated[Texts, "Only these pollutants."]
    country: Annotated[Texts, "Only these countries."]
    from_year: Annotated[int, "The first year."]
    to_year: Annotated[int, "The last year."]


class ReleaseEntry(TypedDict, total=False):
    """The keys of one `[[disclosure.release]]` table."""

    consent: Required[Annotated[str, "who agreed to the release, and when."]]
    pollutant: Required[Annotated[str, "the total's pollutant."]]
    sector: Annotated[str, "The total's sector; leave it out for the total over all."]
    country: Annotated[str, "The total's country; leave it out for the total over all."]
    plant: Annotated[str, "The total's plant; leave it out for the total over all."]
    year: Annotated[int, "The total's year; leave it out for the total over all."]


class DisclosureRule(NamedTuple):
    """When a total may be shown, and which totals are moved or released.

    Each move and each release is a pair: its place in the file, for messages, and its entry.
    """

    min_contributors: int = 3
    p: float = 10.0
    moves: tuple[tuple[str, MoveEntry], ...] = ()
    releases: tuple[tuple[str, ReleaseEntry], ...] = ()
    # Where the project keeps the record of what it has published.
    record: Path | None = None


def read_disclosure_rule(table: Mapping[str, Any], problems: Problems) -> DisclosureRule:
    """Read a `[disclosure]` table, and add its mistakes to `problems`."""
    entry = structure(table, DisclosureEntry, problems, "[disclosure]")
    default = DisclosureRule()

    min_contributors = entry.get("min_contributors", default.min_contributors)
    if min_contributors < 1:
        problems.add("[disclosure]", "`min_contributors` is below one. Write 3, the usual rule.")

    moves = _read_entries(entry.get("move", []), MoveEntry, "move", problems)
    releases = _read_entries(entry.get("release", []), ReleaseEntry, "release", problems)
    for place, release in releases.items():
        if release.get("consent") == "":
            problems.add(place, "`consent` is empty. Say who agreed to the release, and when.")

    return DisclosureRule(
        min_contributors=min_contributors,
        p=entry.get("p", default.p),
        moves=_placed_in_file(moves, problems.name),
        releases=_placed_in_file(releases, problems.name),
    )


def _read_entries(
    tables: TomlTables, model: type[_Entry], key: str, problems: Problems
) -> dict[str, _Entry]:
    """Read the tables under `key`, and give each by its place, such as "move 2"."""
    entries = {}
    for number, table in enumerate(tables, 1):
        place = f"{key} {number}"
        entries[place] = structure(table, model, problems, place)
    return entries


def _placed_in_file(entries: dict[str, _Entry], file: str) -> tuple[tuple[str, _Entry], ...]:
    return tuple((f"{file}, {place}", entry) for place, entry in entries.items())
