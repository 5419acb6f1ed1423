"""Which pollutants a run gives for each sector."""

from collections import defaultdict
from collections.abc import Sequence

from factorbook.activity.cases import Case
from factorbook.factor_sets.sector_index import SectorIndex, own_pollutants
from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import Factor
from factorbook.model.names import plant_key
from factorbook.model.pollutants import in_order, parse_pollutant
from factorbook.model.recovery import RECOVERED_GAS


def pollutants_by_sector(
    cases: Sequence[Case], asked: Sequence[str], store: FactorStore
) -> dict[str, list[str]]:
    """Give the pollutants that were asked for.

    With none asked for, give all that the literature, or the run's own countries and plants, have
    figures for.
    """
    cases_by_sector = defaultdict(list)
    for case in cases:
        cases_by_sector[case.sector].append(case)
    indexes = [store.sector_index(sector_id) for sector_id in cases_by_sector]

    known = own_pollutants(index.sector for index in indexes)
    asked_for = list(dict.fromkeys(parse_pollutant(text, known) for text in asked))
    wanted = {}
    for index in indexes:
        sector_id = index.sector.id
        wanted[sector_id] = asked_for or _with_figures(store, index, cases_by_sector[sector_id])
    return wanted


def _with_figures(store: FactorStore, index: SectorIndex, cases: list[Case]) -> list[str]:
    pollutants = {method.pollutant for method in store.methods(index.sector.id, None)}
    for case in cases:
        pollutants |= case.gives
        if case.is_recovery:
            pollutants.add(RECOVERED_GAS)
    fractions = []
    for factor in _relevant_factors(index, cases):
        if factor.unit.is_fraction:
            fractions.append(factor)
        else:
            pollutants.add(factor.pollutant)

    # A fraction can be of another fraction, as black carbon is of PM2.5. Each round adds a
    # link to such a chain, and no chain is longer than there are followers.
    for _ in index.followers:
        for fraction in fractions:
            base = fraction.unit.per
            if base in pollutants or base in index.sector.products:
                pollutants.add(fraction.pollutant)
    return in_order(pollutants)


def _relevant_factors(index: SectorIndex, cases: list[Case]) -> list[Factor]:
    countries = {case.country for case in cases}
    plants = {case.named_plant for case in cases}
    relevant = []
    for factor in index.templates:
        if factor.listed_only or factor.unit.is_efficiency or factor.unit.is_parameter:
            continue
        if factor.scope.plant and plant_key(factor.scope.plant) not in plants:
            continue
        if factor.level == "literature" or any(map(factor.scope.has_country, countries)):
            relevant.append(factor)
    return relevant
