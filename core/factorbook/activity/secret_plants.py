"""Checking that the plants which are declared confidential are in fact protected."""

import difflib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from factorbook.activity.inputs import InputReader
from factorbook.errors import InputError, listing
from factorbook.factor_sets.documents import PACKAGED
from factorbook.model.factor import Factor
from factorbook.model.names import loose_key, plant_key
from factorbook.tables.lost_marks import says_confidential

_MOST_PROBLEMS = 20


class _Mention(NamedTuple):
    """A plant as some table or set names it. With no country, it is meant in any."""

    key: str
    country: str | None
    is_confidential: bool
    place: str


def check_secret_plants(reader: InputReader, frames: Sequence[pl.DataFrame]) -> None:
    """Check the confidential plants against all the tables that were read, and the user's sets."""
    factors = _own_factors(reader, frames)
    _warn_of_notes(reader, factors)
    has_marks = any(frame["confidential"].any() for frame in frames)
    if not (reader.secret_plants or has_marks or any(each.confidential for each in factors)):
        return

    refuse_other_spellings(reader, frames, factors)
    plants = {key for frame in frames for key in frame["plant_key"].unique().drop_nulls()}
    _check_declared(reader, plants)
    _warn_of_unmarked_factors(reader, factors)


def _own_factors(reader: InputReader, frames: Sequence[pl.DataFrame]) -> list[Factor]:
    """Give the user's factors for these tables' sectors, and only one for a plant's series."""
    store = reader.resolver.store
    if not (store.user_documents or reader.secret_plants):
        return []
    sectors = {sector for frame in frames for sector in frame["sector"].unique()}
    factors: list[Factor] = []
    for sector in sorted(sectors):
        factors += filter(_is_own, store.sector_index(sector).templates)
    return factors


def _is_own(factor: Factor) -> bool:
    return factor.layer > PACKAGED or factor.scope.plant is not None


def _in_tables(frames: Sequence[pl.DataFrame]) -> Iterator[_Mention]:
    for frame in frames:
        plants = frame.filter(pl.col("plant_key").is_not_null()).group_by("plant_key", "country")
        for row in plants.agg(pl.any("confidential"), pl.first("file")).iter_rows():
            yield _Mention(*row)


def _in_sets(factors: Sequence[Factor]) -> Iterator[_Mention]:
    for factor in factors:
        scope = factor.scope
        if scope.plant:
            place = f"the set {factor.set_id}"
            yield _Mention(plant_key(scope.plant), scope.place, factor.confidential, place)


def refuse_other_spellings(
    reader: InputReader, frames: Sequence[pl.DataFrame], factors: Sequence[Factor] = ()
) -> None:
    """Under a second spelling, a plant would lose its mark, or count as two contributors."""
    declared = reader.resolver.store.secrecy.plants
    in_project = [_Mention(key, None, True, "confidential_plants") for key in declared]
    alike = defaultdict(set)
    for mention in [*in_project, *_in_tables(frames), *_in_sets(factors)]:
        alike[loose_key(mention.key)].add(mention)

    problems: dict[frozenset[str], str] = {}
    for group in alike.values():
        if len({mention.key for mention in group}) == 1:
            continue
        in_order = sorted(group, key=lambda each: (each.country or "", each.key, each.place))
        for secret in filter(lambda each: each.is_confidential, in_order):
            for other in filter(lambda each: _may_be_same(each, secret), in_order):
                problems.setdefault(
                    frozenset([secret.key, other.key]),
                    f'{other.place}: the plant "{other.key}" is spelt nearly like "{secret.key}", '
                    f"which is confidential in {secret.place}. If they are one plant, spell them "
                    "alike. If not, give one a name that differs more.",
                )
    if problems:
        raise InputError(*sorted(problems.values())[:_MOST_PROBLEMS])


def _may_be_same(one: _Mention, other: _Mention) -> bool:
    is_elsewhere = one.country and other.country and one.country != other.country
    return one.key != other.key and not is_elsewhere


def _check_declared(reader: InputReader, plants: set[str]) -> None:
    """A misspelt name protects nothing."""
    declared = reader.resolver.store.secrecy.plants
    for name in sorted(declared - plants):
        near = difflib.get_close_matches(name, plants - declared, n=1, cutoff=0.9)
        if near:
            raise InputError(
                f'the confidential plant "{name}" is in no table, and "{near[0]}" is. '
                "Correct the name."
            )
        reader.log.warnings.append(
            f'the confidential plant "{name}" is in no table. Check its spelling.'
        )


def _warn_of_unmarked_factors(reader: InputReader, factors: Sequence[Factor]) -> None:
    """A mark in the plants table does not reach a factor set."""
    unmarked = set()
    for factor in factors:
        plant = factor.scope.plant
        if plant and not factor.confidential and plant_key(plant) in reader.secret_plants:
            unmarked.add(plant)
    if unmarked:
        names = listing(sorted(unmarked), "and")
        reader.log.warnings.append(
            f"`list` and `resolve` show the factors of {names}. "
            "Mark them confidential in their set."
        )


def _warn_of_notes(reader: InputReader, factors: Sequence[Factor]) -> None:
    """A table of factors has said this of itself."""
    in_toml = {
        document.id for document in reader.resolver.store.user_documents if not document.remarks
    }
    notes = []
    for factor in factors:
        if factor.note and not factor.confidential and factor.set_id in in_toml:
            notes.append((factor.set_id, factor.note))
    if not notes:
        return

    frame = pl.DataFrame(notes, ["set", "note"], orient="row")
    for set_id in frame.filter(says_confidential(pl.col("note")))["set"].unique().sort():
        reader.log.warnings.append(
            f"a note in the set {set_id} calls a factor confidential, but it is not marked so, "
            "and is shown. If it is, add `confidential = true`."
        )
