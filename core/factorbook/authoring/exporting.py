"""Writing listed factors as a set of the user's own, which gives the same answers."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from factorbook.authoring.set_files import is_toml, write_set
from factorbook.errors import InputError, counted, listing
from factorbook.factor_sets.documents import FALLBACK, FIRST_USER_LAYER
from factorbook.factor_sets.factor_objects import entry_of, kind_of, only_stated
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.parse_factor import default_id
from factorbook.factor_sets.parse_scope import Placement
from factorbook.factor_sets.schema import FORMAT
from factorbook.factor_sets.store import FactorStore
from factorbook.files.private import privacy_warnings
from factorbook.files.saving import refuse_overwriting
from factorbook.files.strict_toml import TomlTable
from factorbook.model.factor import Factor, Scope
from factorbook.model.names import plant_key
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.overrides import overridden
from factorbook.resolution.rules.years import series_of

_MOST_NAMED = 3


class Exported(NamedTuple):
    """How many factors and parameters were written, and what the file does not hold."""

    factors: int
    warnings: tuple[str, ...]


def export(store: FactorStore, factors: Sequence[Factor], path: Path) -> Exported:
    """Write factors as they were listed, and so masked unless they are revealed."""
    if not factors:
        raise InputError(f"{path}: no factor is listed, so nothing was written. Widen the list.")
    factors = _as_stated(factors, store)
    writer = _Writer(store, factors, as_toml=is_toml(path))
    content = writer.content(path.stem)

    refuse_overwriting(path, [each.path for each in store.user_documents if each.path])
    secret = [factor for factor in factors if factor.confidential]
    is_revealed = any(factor.key != CONFIDENTIAL for factor in secret)
    write_set(content, path, private=is_revealed)

    warnings = [*writer.warnings, *_not_held(writer.sets.values(), factors)]
    if is_revealed:
        warnings += [f"{path} holds confidential figures", *privacy_warnings(path)]
    elif secret:
        warnings.append(f"{path} has C for each confidential figure. To have them, add --reveal.")
    count = len(content.get("factor", [])) + len(content.get("parameter", []))
    return Exported(count, tuple(warnings))


def _as_stated(factors: Sequence[Factor], store: FactorStore) -> list[Factor]:
    """Put the two factors that an interpolated one is made from in its place."""
    stated = {}
    for factor in factors:
        if factor.neighbour is None:
            stated[factor.origin, factor.id] = factor
            continue
        index = store.sector_index(factor.sector)
        for each in index.factors + index.parameters:
            if each.origin in (factor.origin, factor.neighbour) and series_of(each) == series_of(
                factor
            ):
                stated[each.origin, each.id] = masked_factor(each, reveal=factor.value is not None)
    return list(stated.values())


class _Writer:
    """Turns factors back into entries, and notes what is lost on the way."""

    def __init__(self, store: FactorStore, factors: Sequence[Factor], *, as_toml: bool) -> None:
        self._store = store
        self._factors = factors
        self._as_toml = as_toml
        self._regions: dict[str, list[str]] = {}
        self.warnings: list[str] = []
        # The sets in use, by sector and id.
        self.sets: dict[tuple[str, str], FactorSet] = {}
        for sector_id in dict.fromkeys(factor.sector for factor in factors):
            for factor_set in store.sector_index(sector_id).sets:
                self.sets[sector_id, factor_set.id] = factor_set

    def content(self, set_id: str) -> TomlTable:
        """Give the whole set."""
        content: TomlTable = {"format": FORMAT, "set": {"id": set_id}}
        shadowed = self._shadowed()
        masked = []
        for factor in self._factors:
            if factor.unit.is_parameter and factor.value is None:
                masked.append(factor.id)
                continue
            entry = self._entry(factor)
            if factor.origin in shadowed:
                entry["listed_only"] = True
            content.setdefault(kind_of(factor), []).append(entry)

        if masked:
            self._warn(masked, "left out, since a parameter cannot be C. Add --reveal to have it")
        if self._regions and self._as_toml:
            content["regions"] = self._regions
        elif self._regions:
            what = "a table declares no region, so its factors name their countries and rank higher"
            self._warn(list(self._regions), what)
        return content

    def _warn(self, names: Sequence[str], what: str) -> None:
        self.warnings.append(f"{listing(names, 'and', _MOST_NAMED)}: {what}.")

    def _entry(self, factor: Factor) -> TomlTable:
        entry = entry_of(factor) | self._region_keys(factor) | self._standing(factor)
        entry["whole"] = factor.id in self.sets[factor.sector, factor.set_id].wholes
        return only_stated(entry, factor)

    def _region_keys(self, factor: Factor) -> TomlTable:
        """Name a factor's region in place of its countries, where the file can."""
        scope = factor.scope
        is_sectors = self._store.sector(factor.sector).regions.get(scope.place) == scope.countries
        if scope.region and not is_sectors:
            self._regions[scope.region] = sorted(scope.countries)
        if scope.region and (is_sectors or self._as_toml):
            return {"region": scope.region, "country": None}
        return {}

    def _standing(self, factor: Factor) -> TomlTable:
        """Give the keys that keep a factor's rank and its name."""
        if factor.in_place_of:
            return {"replaces": factor.replaces}
        if self.sets[factor.sector, factor.set_id].document.layer < FIRST_USER_LAYER:
            return {"replaces": factor.id}

        sector = self._store.sector(factor.sector)
        placement = Placement(sector, factor.scope, factor.parts, factor.reference, "", 0, "")
        name = factor.id.removeprefix(f"{factor.set_id}:")
        usual = default_id(factor.pollutant, factor.unit, placement, factor.codes)
        own_id = None if name.removesuffix("/whole") == usual else name
        return {"fallback": factor.layer == FALLBACK, "id": own_id}

    def _shadowed(self) -> set[str]:
        """One file has no layers. Find the user's factors that a later set wholly overrides."""
        own = [factor for factor in self._factors if factor.layer >= FIRST_USER_LAYER]
        lowest = min((factor.layer for factor in own), default=0)
        listed = {factor.origin for factor in own}
        shadowed = set()
        overlapping = []
        for factor in (each for each in own if each.layer > lowest):
            for other in overridden(factor, self._store.sector_index(factor.sector)):
                if other.origin not in listed or other.level != factor.level:
                    continue
                if _takes_all_of(factor, other):
                    shadowed.add(other.origin)
                else:
                    overlapping.append(other)

        unsettled = dict.fromkeys(each.id for each in overlapping if each.origin not in shadowed)
        if unsettled:
            what = "a later set overrides it in part, and one file cannot hold that order. "
            self._warn(list(unsettled), what + "Read back, the answer may differ")
        return shadowed


def _takes_all_of(factor: Factor, other: Factor) -> bool:
    def subject(each: Factor) -> object:
        plant = plant_key(each.scope.plant or "")
        scope = each.scope._replace(plant=plant, from_year=None, to_year=None)
        return scope, each.unit.per, each.boundary, each.parts, each.codes, each.tags

    reaches_on = other.hold or other.interpolate or other.series
    return subject(factor) == subject(other) and _covers(
        factor.scope, other.scope, bool(reaches_on)
    )


def _covers(scope: Scope, other: Scope, other_reaches_on: bool) -> bool:
    if other_reaches_on:
        return not scope.is_dated
    return scope.first_year <= other.first_year and other.last_year <= scope.last_year


def _not_held(sets: Iterable[FactorSet], factors: Sequence[Factor]) -> Iterator[str]:
    """Name what the listed sectors' sets have beside their factors."""
    sector_ids = {factor.sector for factor in factors}
    for factor_set in {id(each): each for each in sets}.values():
        mixes = [mix for sector, mix in factor_set.mixes if sector in sector_ids]
        defaults = sum(mix.is_default for mix in mixes)
        counts = {
            "mix": len(mixes) - defaults,
            "default": defaults,
            "split": sum(sector in sector_ids for sector, _ in factor_set.splits),
        }
        others = [counted(count, noun) for noun, count in counts.items() if count]
        is_users = factor_set.document.layer >= FIRST_USER_LAYER
        if is_users and (factor_set.document.declared_id or factor_set.document.has_qualifiers):
            others.append("its declarations")
        if others:
            remedy = "Keep that set in use" if is_users else "That set stays in use"
            yield f"not written from {factor_set.id}: {listing(others, 'and')}. {remedy}."
