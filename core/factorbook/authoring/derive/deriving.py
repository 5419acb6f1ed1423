"""Turning a measurements table into a factor set."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import frozen

from factorbook.activity.given_tables import Inputs
from factorbook.activity.inputs import InputReader
from factorbook.activity.secret_plants import refuse_other_spellings
from factorbook.activity.summary import Log
from factorbook.authoring.derive.estimators import Estimator
from factorbook.authoring.derive.fractions import country_fractions
from factorbook.authoring.derive.layouts import FRACTION_REPORTS, MEASUREMENTS
from factorbook.authoring.derive.loads import Load, plant_loads
from factorbook.authoring.derive.parameters import parameters
from factorbook.authoring.set_files import is_toml, write_set
from factorbook.errors import InputError
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.parse_set import build_set
from factorbook.factor_sets.store import FactorStore
from factorbook.files.private import privacy_warnings
from factorbook.files.reading import StrPath
from factorbook.files.saving import refuse_overwriting
from factorbook.files.strict_toml import TomlTable
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.model.factor import Factor
from factorbook.model.names import slug
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.resolver import Resolver

# The pollutant that can be derived as a fraction of another.
_FRACTION = "PM2.5"


@frozen
class Derived:
    """The factors written, and what was read, dropped or assumed.

    With no factors, no file was written.
    """

    factors: tuple[Factor, ...]
    remarks: tuple[str, ...]


def derive(
    resolver: Resolver,
    rule: DisclosureRule,
    measurements: Inputs,
    output: StrPath,
    *,
    per_plant: bool,
    fractions: bool,
    years: Iterable[int],
    seed: int,
    reference_oxygen: float | None,
    mapping: Mapping[str, Any],
    reveal: bool,
) -> Derived:
    """Read the measurements, work out each plant's loads, estimate the factors, and write them."""
    path = Path(output)
    if reference_oxygen is None:
        reference_oxygen = parameters().reference_oxygen
    _check_options(path, seed, reference_oxygen, per_plant=per_plant, fractions=fractions)

    log = Log()
    reader = InputReader(resolver, log, {"measurements": mapping})
    layout = FRACTION_REPORTS if fractions else MEASUREMENTS
    frames = reader.frames(measurements, layout)
    refuse_other_spellings(reader, frames)
    loads, remarks = plant_loads(frames, reference_oxygen)
    loads = _in_years(loads, set(years))

    estimator = Estimator(resolver.store, rule, seed, remarks)
    entries = _estimate(estimator, loads, per_plant=per_plant, fractions=fractions)

    factors = []
    if entries:
        factor_set = _write_set(path, entries, reader, resolver.store)
        factors = [masked_factor(factor, reveal=reveal) for factor in factor_set.factors]
        if factor_set.confidential:
            remarks += [f"{path} holds confidential figures", *privacy_warnings(path)]
    return Derived(tuple(factors), (*log.summary().read, *log.warnings, *remarks))


def _check_options(
    path: Path, seed: int, reference_oxygen: float, *, per_plant: bool, fractions: bool
) -> None:
    is_toml(path)
    if per_plant and fractions:
        raise InputError(
            "fractions are derived for a country, not for each plant. Choose one of the two."
        )
    if seed < 0 or not 0 <= reference_oxygen < parameters().oxygen_in_air:
        raise InputError("the seed or the reference oxygen is out of range. Check both.")


def _in_years(loads: list[Load], years: set[int]) -> list[Load]:
    """Keep the loads of these years, or all loads if no year is chosen."""
    if not years:
        return loads
    return [load for load in loads if load.year in years]


def _estimate(
    estimator: Estimator, loads: list[Load], *, per_plant: bool, fractions: bool
) -> list[TomlTable]:
    """Give the `[[factor]]` tables that follow from the loads."""
    for_fractions = []
    for_rates = []
    for load in loads:
        # Where the sector's product is itself PM10, a fraction is the only factor that there is.
        if fractions or _FRACTION in estimator.store.sector(load.sector).lends:
            for_fractions.append(load)
        else:
            for_rates.append(load)

    entries = country_fractions(for_fractions, _FRACTION, estimator.rule, estimator.remarks)
    if per_plant:
        for sector in sorted({load.sector for load in for_fractions}):
            estimator.remarks.append(
                f"{sector}: --per-plant does not apply, since its factors are fractions, "
                "and those are derived for a country"
            )
        return entries + estimator.plant_factors(for_rates)
    return entries + estimator.country_factors(for_rates)


def _write_set(
    path: Path, entries: list[TomlTable], reader: InputReader, store: FactorStore
) -> FactorSet:
    """Write the set, once it has been read back without a problem."""
    input_names = ", ".join(Path(given.name).name for given in reader.inputs)
    table = {
        "format": 1,
        "set": {
            "id": slug(path.stem) if is_toml(path) else path.stem,
            "reference": f"Derived from {input_names}",
        },
        "factor": entries,
    }
    factor_set = build_set(Document(str(path), layer=UNPLACED, table=table), store, store.secrecy)
    assert factor_set

    refuse_overwriting(path, [given.path for given in reader.inputs if given.path])
    write_set(table, path, private=factor_set.confidential)
    return factor_set
