"""Factors from plants' loads and production: a country's mean, or each plant's own."""

import hashlib
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from factorbook.authoring.derive.disclosure import sum_is_confidential
from factorbook.authoring.derive.entries import RelativeRange, rate_entry
from factorbook.authoring.derive.loads import Load, total_production, total_tonnes
from factorbook.authoring.derive.parameters import parameters
from factorbook.authoring.grouping import grouped
from factorbook.errors import counted, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.files.strict_toml import TomlTable
from factorbook.model.disclosure_rule import DisclosureRule

_RESAMPLES_AT_ONCE = 1000


class Estimator(NamedTuple):
    """Makes `[[factor]]` tables from loads, and adds to `remarks` what it dropped or flagged."""

    store: FactorStore
    rule: DisclosureRule
    seed: int
    remarks: list[str]

    def country_factors(self, loads: Sequence[Load]) -> list[TomlTable]:
        """Give the production-weighted mean of the plants, for each source, year and pollutant."""
        with_production = [load for load in loads if load.production]
        by_product = grouped(with_production, _product_key)

        entries = []
        for group in grouped(self._usable(loads), _factor_key).values():
            sample = self._without_outliers(group)
            # A plant counts as a producer even if it has a value only for other pollutants.
            producers = _one_per_plant(by_product[_product_key(sample[0])])
            entries.append(self._country_factor(sample, producers))
        return entries

    def plant_factors(self, loads: Sequence[Load]) -> list[TomlTable]:
        """Give each plant a factor of its own, for each year and pollutant."""
        entries = []
        for load in self._usable(loads):
            entry = rate_entry(self.store, load, load.rate)
            entry["level"] = "plant"
            entry["plant"] = load.plant
            if load.confidential:
                entry["confidential"] = True
            entry["derived"] = {"method": "the plant's load over its production", "plants": 1}
            entries.append(entry)
        return entries

    def _usable(self, loads: Sequence[Load]) -> list[Load]:
        """Keep the loads that have both a value and a production."""
        with_value = [load for load in loads if load.tonnes is not None]
        idle_plants = {load.plant for load in with_value if not load.production}
        if idle_plants:
            names = listing(sorted(idle_plants), "and")
            self.remarks.append(f"left out, having no production: {names}")
        return [load for load in with_value if load.production]

    def _without_outliers(self, group: list[Load]) -> list[Load]:
        rates = [load.rate for load in group]
        percentile = np.percentile(rates, parameters().outlier_percentile)
        threshold = parameters().outlier_times * percentile

        outliers = [load for load in group if load.rate > threshold > 0]
        if outliers:
            names = listing([load.plant for load in outliers], "and")
            self._remark(group, f"dropped as {counted(len(outliers), 'outlier')}: {names}")
        return [load for load in group if load not in outliers]

    def _country_factor(self, sample: list[Load], producers: list[Load]) -> TomlTable:
        """Make one factor. `sample` has the plants in the mean, and `producers` has all plants."""
        rate = total_tonnes(sample) / total_production(sample)
        is_confidential = sum_is_confidential(sample, lambda load: load.tonnes, self.rule)

        derived: TomlTable = {
            "method": f"production-weighted mean, by {parameters().method}",
            "plants": len(sample),
            "of_plants": len(producers),
        }
        # Two pollutants' shares can differ by just one plant.
        has_public_share = len(sample) == len(producers) or not _has_secrets(producers)
        if is_confidential or has_public_share:
            share = total_production(sample) / total_production(producers)
            derived["production_share"] = round(share, 4)

        relative_range = None
        if self._may_have_range(sample, is_confidential=is_confidential):
            relative_range = _bootstrap(sample, self.seed)
            derived["seed"] = self.seed

        entry = rate_entry(self.store, sample[0], rate, relative_range)
        entry["level"] = "country"
        if len(sample) < parameters().representative_share * len(producers):
            note = f"not representative: only {len(sample)} of {len(producers)} plants have a value"
            entry["note"] = note
            self._remark(sample, note)
        if is_confidential:
            entry["confidential"] = True
        entry["derived"] = derived
        return entry

    def _may_have_range(self, sample: list[Load], *, is_confidential: bool) -> bool:
        """Tell whether a factor gets a range, and remark on it if confidentiality forbids one."""
        if len(sample) < 2:
            return False
        if is_confidential or not _has_secrets(sample):
            return True
        self._remark(sample, "no range, since it would give away confidential plants' values")
        return False

    def _remark(self, loads: list[Load], text: str) -> None:
        """Add a remark about the factor that these loads are for."""
        load = loads[0]
        self.remarks.append(f"{load.sector}, {load.country}, {load.year}, {load.pollutant}: {text}")


def _has_secrets(loads: list[Load]) -> bool:
    return any(load.confidential for load in loads)


def _product_key(load: Load) -> tuple[Hashable, ...]:
    """Give a key that is equal for the plants that make one product, in one way and one year."""
    return load.sector, load.country, load.year, load.qualifiers, load.product


def _factor_key(load: Load) -> tuple[Hashable, ...]:
    """Give a key that is equal for the loads that go into one country factor.

    Its `repr` seeds the bootstrap, so any change to it changes the ranges.
    """
    return *_product_key(load), load.pollutant, load.basis


def _one_per_plant(loads: list[Load]) -> list[Load]:
    by_plant = {load.plant_key: load for load in loads}
    return list(by_plant.values())


def _bootstrap(sample: list[Load], seed: int) -> RelativeRange | None:
    """Give the 95 % interval of the unweighted mean, or None if every plant's value is zero."""
    rates = np.sort([load.rate for load in sample])
    if not rates.any():
        return None

    # Each factor has random numbers of its own, so that no other factor can change its range.
    digest = hashlib.sha256(repr(_factor_key(sample[0])).encode()).digest()
    generator = np.random.default_rng([seed, int.from_bytes(digest[:8])])

    means = []
    for _ in range(parameters().resamples // _RESAMPLES_AT_ONCE):
        drawn = generator.integers(len(rates), size=(_RESAMPLES_AT_ONCE, len(rates)))
        means.append(rates[drawn].mean(axis=1))

    low, high = np.percentile(means, [2.5, 97.5]) / rates.mean()
    return RelativeRange(low=min(float(low), 1.0), high=max(float(high), 1.0))
