"""A user's copy of a built-in factor takes its place, and so wins just where that one did.

`list -o` writes such copies. In the user's own layer, a guidebook's default or a national average
would outrank the factors that it now yields to.
"""

from collections.abc import Hashable, Sequence

from attrs import evolve

from factorbook.errors import counted
from factorbook.factor_sets.documents import FIRST_USER_LAYER
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.model.factor import Factor, Reference
from factorbook.model.formatting import number_in_message
from factorbook.model.series import Entry, expanded, template_of
from factorbook.model.units import are_close


def with_copies_in_place(
    sets: Sequence[FactorSet], sector_id: str, warnings: list[str]
) -> list[FactorSet]:
    """Give each copy the layer of the factor that it `replaces`, and leave that factor out."""
    originals = {}
    for factor_set in sets:
        if factor_set.document.layer < FIRST_USER_LAYER:
            originals.update({factor.id: factor for factor in factor_set.factors})

    # Of two copies of one factor, that of the higher layer takes its place.
    replaced: dict[str, FactorSet] = {}
    placed = []
    for factor_set in sorted(sets, key=lambda each: -each.document.layer):
        if factor_set.document.layer >= FIRST_USER_LAYER:
            entries = _in_place(factor_set, sector_id, originals, replaced, warnings)
        else:
            entries = _without(factor_set.entries, replaced)
        placed.append(factor_set._replace(entries=tuple(entries)))
    return placed


def _in_place(
    factor_set: FactorSet,
    sector_id: str,
    originals: dict[str, Factor],
    replaced: dict[str, FactorSet],
    warnings: list[str],
) -> list[Entry]:
    entries: list[Entry] = []
    orphans = []
    for entry in factor_set.entries:
        copy = template_of(entry)
        if not copy.replaces or copy.sector != sector_id or not isinstance(entry, Factor):
            entries.append(entry)
            continue

        original = originals.get(copy.replaces)
        if original is None:
            orphans.append(copy)
        if original is None or _subject(copy) != _subject(original):
            entries.append(evolve(copy, replaces=None))
        elif replaced.setdefault(original.id, factor_set) is factor_set:
            entries.append(_in_place_of(original, copy, factor_set))

    if orphans:
        warnings.append(
            f"{orphans[0].origin}: no built-in factor in use has the id under `replaces`, for "
            f"{counted(len(orphans), 'factor')} of {sector_id}. Each now ranks as your own, above "
            "the built-in ones of its level. To accept that, empty `replaces`."
        )
    return entries


def _in_place_of(original: Factor, copy: Factor, factor_set: FactorSet) -> Factor:
    """A figure that has been changed says so, and is not credited to the original's publisher."""
    placed = evolve(copy, layer=original.layer, in_place_of=original.set_id)
    rates = [(factor.value or 0) * factor.unit.scale for factor in (copy, original)]
    if copy.key == original.key and are_close(*rates):
        return placed

    reference = copy.reference
    if reference.name == original.reference.name:
        reference = Reference(f"{factor_set.id}, changed from {original.reference}")
    figure = original.key or f"{number_in_message(original.value or 0)} {original.unit}"
    note = "; ".join(filter(None, [f"changed from the built-in {figure}", copy.note]))
    return evolve(placed, reference=reference, note=note, changed_from=original)


def _subject(factor: Factor) -> Hashable:
    """A copy that has been changed to be about something else is a factor like any other."""
    return factor.pollutant, factor.level, factor.scope, factor.parts, factor.codes, factor.unit.per


def _without(entries: Sequence[Entry], replaced: dict[str, FactorSet]) -> list[Entry]:
    kept: list[Entry] = []
    for entry in entries:
        factors = expanded(entry)
        remaining = [factor for factor in factors if factor.id not in replaced]
        kept += [entry] if len(remaining) == len(factors) else remaining
    return kept
