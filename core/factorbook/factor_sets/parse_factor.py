"""Turning one [[factor]] into a Factor, or into problems."""

from collections.abc import Collection, Iterator, Mapping

from factorbook.errors import InputError
from factorbook.factor_sets.bases import basis_in, standard_basis
from factorbook.factor_sets.parse_scope import Placement, Vocabulary
from factorbook.factor_sets.parse_series import read_values
from factorbook.factor_sets.schema import DerivedEntry, FactorEntry, ParameterEntry
from factorbook.files.strict_toml import Problems, structure
from factorbook.model.factor import Factor
from factorbook.model.names import slug
from factorbook.model.pollutants import horizon, whole_of
from factorbook.model.sector import Sector
from factorbook.model.series import Series
from factorbook.model.source import Pairs
from factorbook.model.units import FactorUnit, parse_factor_unit


def build_factor(
    entry: FactorEntry,
    written: Collection[str],
    placement: Placement,
    vocabulary: Vocabulary,
    problems: Problems,
    place: str,
) -> Factor | Series | None:
    """Check a factor, and build it unless the file has a problem.

    `entry` holds the keys whose values could be read. `written` names all the keys, since one with
    a wrong value is not missing.
    """
    sector = placement.sector
    for problem in [
        *_missing_keys(written),
        *_contradictions(entry, written),
        *level_problems(entry, written),
    ]:
        problems.add(place, problem)

    pollutant = ""
    with problems.at(place):
        if "pollutant" in entry:
            pollutant = sector.pollutant(entry["pollutant"])
        if horizon(pollutant):
            raise InputError(
                f"{pollutant} is worked out from the gases. Give a factor for each gas."
            )

    unit, basis = _read_unit(entry, sector, pollutant)
    if entry.get("whole") and not unit.is_per_product:
        problems.add(place, "only a factor per product can be a `whole`. Remove that key.")
    codes = _read_codes(entry.get("codes", {}), sector, vocabulary)
    tags = _read_codes(entry.get("tags", {}), sector, vocabulary)
    derived = None
    if "derived" in entry:
        derived = structure(entry["derived"], DerivedEntry, problems, place)
    values = read_values(entry, written, problems, place)
    if entry.get("average") and not _can_be_average(entry, unit):
        problems.add(
            place,
            'an `average` is per product, at the level "country", and names no plant. Correct it.',
        )
    if problems.found:
        return None

    name = default_id(pollutant, unit, placement, codes)
    if entry.get("whole"):
        name += "/whole"
    factor = Factor(
        id=f"{placement.set_id}:{entry.get('id') or name}",
        set_id=placement.set_id,
        sector=sector.id,
        pollutant=pollutant,
        level=entry["level"],
        value=entry.get("value"),
        unit=unit,
        reference=placement.reference,
        scope=placement.scope,
        key=entry.get("key"),
        low=entry.get("low"),
        high=entry.get("high"),
        basis=basis,
        boundary=entry.get("boundary"),
        covers=entry.get("covers"),
        note=entry.get("note"),
        confidential=entry.get("confidential", False),
        upper_bound=entry.get("upper_bound", False),
        parts=placement.parts,
        codes=codes,
        tags=tags,
        derived=derived,
        unabated=entry.get("unabated", False),
        placeholder=entry.get("placeholder", False),
        stands_for_total=entry.get("stands_for_total", False),
        separate=entry.get("separate", False),
        interpolate=entry.get("interpolate", False),
        hold=entry.get("hold", False),
        listed_only=entry.get("listed_only", False),
        layer=placement.layer,
        origin=placement.origin,
        average=entry.get("average", False),
        beyond_category=entry.get("beyond_category", False),
        replaces=entry.get("replaces"),
        among_sectors=placement.among_sectors,
    )
    if values:
        return Series(factor, values, open_ended=entry.get("open_ended", False))
    return factor


def _can_be_average(entry: FactorEntry, unit: FactorUnit) -> bool:
    is_national = entry.get("level", "country") == "country" and not entry.get("plant")
    return is_national and unit.is_per_product and not entry.get("whole")


def _missing_keys(written: Collection[str]) -> Iterator[str]:
    if "pollutant" not in written:
        yield "it has no `pollutant`. Name one."
    has_figure = "value" in written or "values" in written
    if has_figure == ("key" in written):
        yield "it needs either a `value` or a notation `key`. Write one of the two."
    if has_figure and "unit" not in written:
        yield 'it has no `unit`. Write one such as "g/t" and the product.'


def _contradictions(entry: FactorEntry, written: Collection[str]) -> Iterator[str]:
    if "key" in written and ("low" in written or "high" in written):
        yield "a notation key has no range. Remove `low` and `high`."

    if entry.get("whole") and entry.get("separate"):
        yield "it cannot be both the `whole` and a `separate` part. Remove one of the two."

    value = entry.get("value")
    if value is not None and not entry.get("low", value) <= value <= entry.get("high", value):
        remedy = "Write all three in the same unit"
        if "replaces" in written:
            remedy = "The range is the built-in factor's: give your own, or empty both"
        yield f"the range from `low` to `high` excludes the value. {remedy}."


def level_problems(entry: FactorEntry | ParameterEntry, written: Collection[str]) -> Iterator[str]:
    """Say what an entry lacks for its level."""
    if "level" not in written:
        yield 'it has no `level`. Write "plant", "country" or "literature".'
    names_plant = "plant" in written and entry.get("plant") != ""
    if entry.get("level") == "plant" and not names_plant:
        yield "a `plant` factor must name its plant. Add `plant`, or change the level."
    if entry.get("level") == "country" and "country" not in written:
        yield "a `country` factor must name its country. Add `country`, or change the level."


def _read_unit(entry: FactorEntry, sector: Sector, pollutant: str) -> tuple[FactorUnit, str | None]:
    """Give the unit, with its product or pollutant spelt the standard way, and the mass's basis."""
    basis = standard_basis(entry.get("basis"))
    if "unit" not in entry:
        # A notation key needs no unit.
        return FactorUnit("t/t", 1.0, sector.products[0]), basis

    unit, words_after_mass = parse_factor_unit(entry["unit"])
    if unit.is_efficiency:
        return _efficiency_unit(unit, entry, sector), None
    if "above" in entry:
        raise InputError(
            'only an efficiency has `above`. Remove it, or write the unit "fraction removed".'
        )

    basis = basis_in(words_after_mass, basis, sector, pollutant)
    if unit.is_fraction or _is_per_whole(unit, pollutant):
        return _fraction_unit(unit, entry, sector, pollutant), basis
    return _product_unit(unit, sector), basis


def _efficiency_unit(unit: FactorUnit, entry: FactorEntry, sector: Sector) -> FactorUnit:
    if _exceeds_whole(unit, entry) or "abatement" not in entry.get("where", {}):
        raise InputError(
            "an efficiency must be at most 100 %, and name its `abatement` in `where`. Correct it."
        )
    return unit._replace(per=sector.pollutant(entry["above"]) if "above" in entry else "")


def _fraction_unit(
    unit: FactorUnit, entry: FactorEntry, sector: Sector, pollutant: str
) -> FactorUnit:
    whole = whole_of(pollutant)
    base = sector.pollutant(unit.per) if unit.per else whole
    if base is None:
        raise InputError(
            f'the unit "{unit.symbol}" names no pollutant. '
            f'Write one such as "{unit.symbol} of PM10".'
        )
    if base == pollutant:
        raise InputError("it is a fraction of itself. Name the pollutant that it is a fraction of.")
    if whole and _exceeds_whole(unit, entry):
        raise InputError(
            f'it makes {pollutant} exceed {base}. For a percentage, write the unit "% of {base}".'
        )
    return unit._replace(per=base, is_fraction=True)


def _product_unit(unit: FactorUnit, sector: Sector) -> FactorUnit:
    product = sector.product_in(unit.symbol, unit.per, unit.base)
    if product.scale != 1:
        raise InputError(
            f'a factor cannot be per "{unit.per}". Convert it to one per {product.name}.'
        )
    return unit._replace(per=product.name)


def _is_per_whole(unit: FactorUnit, pollutant: str) -> bool:
    """Tell whether a unit is a fraction in all but name, as `kg/t PM10` is for PM2.5."""
    return bool(unit.per) and slug(unit.per) == slug(whole_of(pollutant) or "")


def _exceeds_whole(unit: FactorUnit, entry: FactorEntry) -> bool:
    figures = [entry.get("value", 0), entry.get("high", 0), *entry.get("values", {}).values()]
    highest = max(figures)
    return highest * unit.scale > 1


def _read_codes(written: Mapping[str, str], sector: Sector, vocabulary: Vocabulary) -> Pairs:
    codes = []
    for name, text in written.items():
        qualifier = vocabulary.qualifier(sector, name)
        codes.append((qualifier.name, qualifier.parse(text) if text else ""))
    return tuple(codes)


def default_id(pollutant: str, unit: FactorUnit, placement: Placement, codes: Pairs) -> str:
    """Make a name of the factor's conditions, so that it outlives a reordering of the file."""
    scope = placement.scope
    words = [pollutant]
    if unit.is_efficiency:
        words.append("removed")
    elif unit.per and unit.per != placement.sector.products[0]:
        words.append(f"per-{unit.per}")
    words += [scope.place, scope.plant or ""]
    if codes:
        words += [code for _, code in codes]
    else:
        words += ["+".join(condition.values) for condition in scope.where]
    words += dict(placement.parts).values()
    words.append(scope.years)
    return "/".join(filter(None, words)).replace(" ", "-")
