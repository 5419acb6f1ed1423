"""Comparing two factor sets, or two editions."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from typing import Any, NamedTuple

import polars as pl

from factorbook.errors import InputError, unknown
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.given_sets import GivenSet, layer_of, path_of
from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import Factor, Scope
from factorbook.model.names import plant_key
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.shares import Mix, Split
from factorbook.model.units import tidy

# The fields of a _Subject, and then those of a _Comparison.
_SCHEMA = {
    "sector": pl.String(),
    "pollutant": pl.String(),
    "applies_to": pl.String(),
    "years": pl.String(),
    "old": pl.Float64(),
    "new": pl.Float64(),
    "old_key": pl.String(),
    "new_key": pl.String(),
    "unit": pl.String(),
    "change": pl.Float64(),
    "percent": pl.Float64(),
    "status": pl.String(),
    "confidential": pl.Boolean(),
}


class _Subject(NamedTuple):
    """What a figure is for, apart from its years. A mix has "" as its pollutant."""

    sector: str
    pollutant: str
    applies_to: str


class _Figure(NamedTuple):
    """A factor, or one share of a mix or a split. `value × scale` compares with another's."""

    scope: Scope
    value: float | None
    scale: float
    unit: str
    confidential: bool
    key: str | None = None
    basis: str | None = None


class _Shown(NamedTuple):
    """What may be shown of one of two figures, in the unit in which they are compared."""

    value: float | None = None
    key: str | None = None
    is_hidden: bool = False


class _Comparison(NamedTuple):
    """An old figure beside a new one. One of the two may be missing."""

    years: str | None
    old: float | None
    new: float | None
    old_key: str | None
    new_key: str | None
    unit: str
    change: float | None
    percent: float | None
    status: str
    confidential: bool


def find_set(name: str, store: FactorStore) -> FactorSet:
    """Find a set that is in use or superseded, by its id."""
    sets = {}
    for sector in store.sector_ids():
        if store.documents_unless_broken(sector):
            for factor_set in store.sets(sector):
                sets[factor_set.id] = factor_set
    if name not in sets:
        advice = "`factorbook sectors` lists the superseded editions."
        raise unknown("file or set", name, sets, advice)
    return sets[name]


def read_set(given: GivenSet, store: FactorStore, mapping: Mapping[str, Any] | None) -> FactorSet:
    """Read a set from its file. A table that is in use is read as it is there."""
    path = path_of(given)
    if path and not path.is_file():
        return find_set(str(path), store)
    in_use = store.user_document_at(path) if path and not isinstance(given, Mapping) else None
    layer = copy(in_use) if in_use and in_use.is_table else layer_of(given, mapping)
    document = layer if isinstance(layer, Document) else Document(str(layer), UNPLACED, layer)
    factor_set = store.with_layer(document).factor_set(document)
    if factor_set is None:
        raise InputError(
            f"{document.name}: it declares a sector, and holds no set. Name a file with factors."
        )
    return factor_set


def compare_sets(old: FactorSet, new: FactorSet, *, reveal: bool) -> pl.DataFrame:
    """Compare the figures that have the same conditions, wherever their years overlap."""
    old_figures = _figures_by_subject(old)
    new_figures = _figures_by_subject(new)

    records = []
    for subject in sorted(old_figures.keys() | new_figures.keys()):
        comparisons = _comparisons(old_figures[subject], new_figures[subject], reveal=reveal)
        for comparison in sorted(comparisons, key=_year_order):
            records.append((*subject, *comparison))
    return pl.DataFrame(records, _SCHEMA, orient="row")


def _figures_by_subject(factor_set: FactorSet) -> defaultdict[_Subject, list[_Figure]]:
    figures = defaultdict(list)
    for factor in factor_set.factors:
        if not factor.listed_only:
            figures[_subject_of_factor(factor)].append(_figure_of_factor(factor))

    declared: list[tuple[str, Mix | Split]] = [*factor_set.mixes, *factor_set.splits]
    for sector, division in declared:
        for value, share in division.shares:
            figure = _Figure(
                scope=division.scope,
                value=share,
                scale=1.0,
                unit="share",
                confidential=division.confidential,
            )
            figures[_subject_of_share(sector, division, value)].append(figure)
    return figures


def _figure_of_factor(factor: Factor) -> _Figure:
    return _Figure(
        scope=factor.scope,
        value=factor.value,
        scale=factor.unit.scale,
        unit=str(factor.unit),
        confidential=factor.confidential,
        key=factor.key,
        basis=factor.basis,
    )


def _subject_of_factor(factor: Factor) -> _Subject:
    words = _place_and_plant(factor.scope)
    words.append(f"per {factor.unit.per}")
    for name, value in sorted(factor.conditions.items()):
        words.append(f"{name}={value}")
    return _Subject(sector=factor.sector, pollutant=factor.pollutant, applies_to=", ".join(words))


def _subject_of_share(sector: str, division: Mix | Split, value: str) -> _Subject:
    words = _place_and_plant(division.scope)
    words.append(f"share of {division.qualifier}={value}")
    for condition in division.scope.where:
        words.append(str(condition))
    pollutant = division.pollutant if isinstance(division, Split) else ""
    return _Subject(sector=sector, pollutant=pollutant, applies_to=", ".join(words))


def _place_and_plant(scope: Scope) -> list[str]:
    names = [scope.place, plant_key(scope.plant or "")]
    return [name for name in names if name]


def _comparisons(olds: list[_Figure], news: list[_Figure], *, reveal: bool) -> list[_Comparison]:
    """Pair the figures of one subject. One whose years meet no other's is removed or added."""
    comparisons = []
    for old in olds:
        for new in news:
            shared = _overlap(old, new)
            if shared:
                comparisons.append(_compared(old, new, shared.years, reveal=reveal))
    for old in olds:
        if not any(_overlap(old, new) for new in news):
            comparisons.append(_alone(old, is_new=False, reveal=reveal))
    for new in news:
        if not any(_overlap(old, new) for old in olds):
            comparisons.append(_alone(new, is_new=True, reveal=reveal))
    return comparisons


def _overlap(old: _Figure, new: _Figure) -> Scope | None:
    """Give the years that two figures share, if they share any."""
    first_year = max(old.scope.first_year, new.scope.first_year)
    last_year = min(old.scope.last_year, new.scope.last_year)
    if first_year > last_year:
        return None
    has_end = last_year < Scope().last_year
    return Scope(from_year=first_year or None, to_year=last_year if has_end else None)


def _compared(old: _Figure, new: _Figure, years: str, *, reveal: bool) -> _Comparison:
    """Compare two figures for the years that they share, in the unit of the new one."""
    before = _shown(old, new.scale, reveal=reveal)
    after = _shown(new, new.scale, reveal=reveal)

    change = None
    percent = None
    if old.basis == new.basis and before.value is not None and after.value is not None:
        change = tidy(after.value - before.value)
        if before.value:
            percent = change / before.value * 100

    if before.is_hidden or after.is_hidden:
        status = "confidential"
    else:
        status = _status(old, new, change)

    return _Comparison(
        years=years or None,
        old=before.value,
        new=after.value,
        old_key=before.key,
        new_key=after.key,
        unit=new.unit,
        change=change,
        percent=percent,
        status=status,
        confidential=old.confidential or new.confidential,
    )


def _status(old: _Figure, new: _Figure, change: float | None) -> str:
    if old.basis != new.basis:
        return f"not comparable: {old.basis or 'mass'}, then {new.basis or 'mass'}"
    if change or old.key != new.key:
        return "changed"
    return "unchanged"


def _alone(figure: _Figure, *, is_new: bool, reveal: bool) -> _Comparison:
    """Describe a figure that only one of the sets has."""
    before = _Shown()
    after = _Shown()
    if is_new:
        after = _shown(figure, figure.scale, reveal=reveal)
    else:
        before = _shown(figure, figure.scale, reveal=reveal)

    return _Comparison(
        years=figure.scope.years or None,
        old=before.value,
        new=after.value,
        old_key=before.key,
        new_key=after.key,
        unit=figure.unit,
        change=None,
        percent=None,
        status="added" if is_new else "removed",
        confidential=figure.confidential,
    )


def _shown(figure: _Figure, scale: float, *, reveal: bool) -> _Shown:
    if figure.confidential and not reveal:
        return _Shown(key=CONFIDENTIAL, is_hidden=True)
    if figure.value is None:
        return _Shown(key=figure.key)
    return _Shown(value=tidy(figure.value * figure.scale / scale), key=figure.key)


def _year_order(comparison: _Comparison) -> tuple[bool, str]:
    """Sort by the years without their "from" or "to". A figure for all years comes last."""
    if comparison.years is None:
        return True, ""
    return False, comparison.years.split()[-1]
