"""Reading the project's exemptions from the disclosure rule: its moves and its releases."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import polars as pl

from factorbook.confidentiality.ledger import Knowledge
from factorbook.confidentiality.moves import Move
from factorbook.confidentiality.record import read_record
from factorbook.confidentiality.releases import Release
from factorbook.errors import InputError
from factorbook.factor_sets.sector_index import own_pollutants
from factorbook.factor_sets.store import FactorStore
from factorbook.files.strict_toml import texts
from factorbook.model.disclosure_rule import DisclosureRule, ReleaseEntry
from factorbook.model.names import plant_key
from factorbook.model.places import parse_country
from factorbook.model.pollutants import parse_pollutant

# For each key of a move or a release, the function that gives a name in its standard spelling.
_Spellings = Mapping[str, Callable[[str], str]]


class Policy(NamedTuple):
    """The disclosure rule, with its moves and releases ready to apply."""

    rule: DisclosureRule
    moves: list[Move]
    releases: list[Release]
    # What the project has published before.
    earlier: Knowledge


def read_policy(rule: DisclosureRule, store: FactorStore, sectors: list[str]) -> Policy:
    """Check every name in the rule's moves and releases. `sectors` are those of the run."""
    spellings = _spellings(store, sectors)

    moves = []
    for place, move in rule.moves:
        to = _category(move["to"], store)
        with _errors_at(place):
            moves.append(Move(members=_members(move, spellings), to=to))

    releases = []
    for place, release in rule.releases:
        with _errors_at(place):
            releases.append(Release(name=_name_of(release), members=_members(release, spellings)))

    earlier = read_record(rule.record) if rule.record else Knowledge()
    return Policy(rule=rule, moves=moves, releases=releases, earlier=earlier)


def _spellings(store: FactorStore, sectors: list[str]) -> _Spellings:
    added = own_pollutants(map(store.sector, sectors))
    return {
        "sector": store.sector_id,
        "country": parse_country,
        "pollutant": lambda text: parse_pollutant(text, added),
        "plant": plant_key,
    }


def _category(name: str, store: FactorStore) -> str:
    """A broader category is a sector, or any other name."""
    try:
        return store.sector_id(name)
    except InputError:
        return name


def _members(entry: Mapping[str, object], spellings: _Spellings) -> pl.Expr:
    """Make the test of whether a row is among those that a move or a release names."""
    tests = []
    for key, spell in spellings.items():
        written = entry.get(key)
        if isinstance(written, str | list):
            column = "plant_key" if key == "plant" else key
            names = [spell(text) for text in texts(written)]
            tests.append(pl.col(column).cast(pl.String).is_in(names))

    first_year = entry.get("from_year", 0)
    last_year = entry.get("to_year", 9999)
    if "year" in entry:
        first_year = last_year = entry["year"]
    tests.append(pl.col("year").is_between(pl.lit(first_year), pl.lit(last_year)))

    return pl.all_horizontal(tests).fill_null(False)


def _name_of(release: ReleaseEntry) -> str:
    named = ", ".join(str(value) for key, value in release.items() if key != "consent")
    return f"the released total ({named}; consent: {release['consent']})"


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems = [f"{place}: {problem}" for problem in error.problems]
        raise InputError(*problems) from None
