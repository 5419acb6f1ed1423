"""Which of the user's own factors never apply to the activity, and why."""

import difflib
from collections.abc import Collection, Container, Iterable, Sequence

import polars as pl

from factorbook.activity.summary import Log
from factorbook.emissions.line import Line
from factorbook.errors import counted
from factorbook.factor_sets.documents import FIRST_USER_LAYER, IMPLIED_SET_ID
from factorbook.factor_sets.store import FactorStore
from factorbook.model.factor import Factor
from factorbook.model.names import plant_key
from factorbook.model.plant_series import PlantFigure
from factorbook.model.series import Series, template_of
from factorbook.resolution.answers import Answer
from factorbook.resolution.candidates import chosen_factors

# One of the user's factors. Most that are a plant's need never be built.
_Own = Factor | PlantFigure
# For each sector that has activity: its plants' keys, each with the plant's name.
PlantsBySector = dict[str, dict[str, str]]

_MOST_WARNINGS = 10
# Looking for a similar name is slow among thousands of plants.
_MOST_SUGGESTIONS = 50


def warn_of_unused(
    store: FactorStore,
    rows: pl.DataFrame,
    lines: Sequence[Line],
    log: Log,
    *,
    all_pollutants: bool,
    years: Collection[int],
) -> None:
    """Warn of the user's factors that no line rests on.

    A run that was not for `all_pollutants`, or was for some `years` only, is silent on the others.
    """
    sectors = {line.case.sector for line in lines}
    idle = _idle(store, sectors, rows, lines) if store.user_documents else []
    if idle and not all_pollutants:
        computed = _pollutants_computed(lines)
        computed |= _parameters_of(computed, store, sectors)
        idle = [entry for entry in idle if template_of(entry).pollutant in computed]
    if years:
        idle = [entry for entry in idle if any(map(entry.scope.has_year, years))]

    for factor, reason in _reasons(idle[:_MOST_WARNINGS], rows, lines).items():
        log.warnings.append(f"{factor.origin} ({factor.id}) never applies: {reason}")
    if len(idle) > _MOST_WARNINGS:
        more = counted(len(idle) - _MOST_WARNINGS, "more factor")
        log.warnings.append(f"{more} never apply: see `factorbook overrides`")


def pollutants_using(factors: Iterable[Factor], store: FactorStore) -> list[str]:
    """List the pollutants that a run must give, to tell whether these factors apply."""
    pollutants = set()
    for factor in factors:
        if not factor.unit.is_parameter:
            pollutants.add(factor.pollutant)
        elif factor.pollutant in store.sector(factor.sector).ratios:
            pollutants |= store.pollutants(factor.sector)
        else:
            pollutants.update(method.pollutant for method in store.methods(factor.sector, None))
    return sorted(pollutants)


def own_factors(store: FactorStore, sectors: Iterable[str]) -> list[Factor]:
    """List the factors in the user's own sets that could be chosen."""
    return list(map(_factor_of, _own_entries(store, sectors)))


def _own_entries(
    store: FactorStore, sectors: Iterable[str], apart_from: Container[object] = ()
) -> list[_Own]:
    own: list[_Own] = []
    for sector in sorted(sectors):
        factors: list[_Own] = []
        parameters: list[_Own] = []
        for entry in store.sector_index(sector).entries:
            if entry in apart_from:
                continue
            template = template_of(entry)
            is_users = template.layer >= FIRST_USER_LAYER and template.set_id != IMPLIED_SET_ID
            if (is_users or template.changed_from) and not template.listed_only:
                of_its_kind = parameters if template.unit.is_parameter else factors
                of_its_kind += entry.factors() if isinstance(entry, Series) else [entry]
        own += factors + parameters
    return own


def _factor_of(entry: _Own) -> Factor:
    return entry if isinstance(entry, Factor) else entry.factor


def unused(store: FactorStore, rows: pl.DataFrame, lines: Sequence[Line]) -> dict[Factor, str]:
    """Find the user's factors that no line rests on, each with the reason."""
    return _reasons(_idle(store, store.sector_ids(), rows, lines), rows, lines)


def _idle(
    store: FactorStore, sectors: Iterable[str], rows: pl.DataFrame, lines: Sequence[Line]
) -> list[_Own]:
    chosen = _chosen(lines)
    converted = set(rows.drop_nulls("converted_from")["plant_key"].unique())
    idle = []
    for entry in _own_entries(store, sectors, apart_from=chosen):
        if entry.origin in chosen:
            continue
        # A ratio has converted its plant's amount, even if a report then takes the row's place.
        factor = template_of(entry)
        is_ratio = factor.pollutant in store.sector(factor.sector).ratios
        if not (is_ratio and factor.scope.plant and plant_key(factor.scope.plant) in converted):
            idle.append(entry)
    return idle


def _chosen(lines: Sequence[Line]) -> set[object]:
    """Give the plants' figures that were chosen, and the origins of the other chosen factors."""
    chosen: set[object] = set()
    positions_by_shape: dict[int, list[int]] = {}
    for line in lines:
        if id(line.shape) not in positions_by_shape:
            origins = _origins_of_chosen(line.shape)
            chosen |= origins
            stand_ins = line.stand_ins.origins if line.stand_ins else []
            positions = [position for position, each in enumerate(stand_ins) if each in origins]
            positions_by_shape[id(line.shape)] = positions
        for position in positions_by_shape[id(line.shape)]:
            figure = line.own[position]
            # The years of one entry with `values` count as used together.
            chosen.add(figure.origin if figure.series.template.series else figure)
    return chosen


def _origins_of_chosen(answer: Answer) -> set[str | None]:
    origins = set()
    for factor in chosen_factors(answer):
        origins.update([factor.origin, factor.neighbour])
    return origins


def _reasons(idle: Sequence[_Own], rows: pl.DataFrame, lines: Sequence[Line]) -> dict[Factor, str]:
    if not idle:
        return {}
    lost = _why_lost(lines, set(idle))
    plants = _plants_by_sector(rows)
    reasons = {}
    for number, factor in enumerate(map(_factor_of, idle)):
        if factor.origin in lost:
            reasons[factor] = lost[factor.origin]
        else:
            reasons[factor] = _why_never_asked(factor, plants, suggest=number < _MOST_SUGGESTIONS)
    return reasons


def _why_lost(lines: Sequence[Line], idle: set[_Own]) -> dict[str, str]:
    """Say by their origins why the candidates lost that were not chosen."""
    answers = {}
    for line in lines:
        if not idle.isdisjoint(line.own):
            answers[id(line)] = line.answer
        elif id(line.shape) not in answers:
            answers[id(line.shape)] = line.answer

    lost = {}
    for answer in answers.values():
        for factor, outcome, reason in answer.candidates:
            if outcome == "outranked":
                lost[factor.origin] = f"it is outranked {reason}"
            elif outcome == "open" or factor.origin not in lost:
                lost[factor.origin] = reason
    return lost


def _pollutants_computed(lines: Sequence[Line]) -> set[str]:
    """These include the gases within a CO2 equivalent."""
    pollutants = {line.pollutant for line in lines}
    for shape in {id(line.shape): line.shape for line in lines}.values():
        for term in shape.terms:
            pollutants.add(term.pollutant)
    return pollutants


def _parameters_of(pollutants: set[str], store: FactorStore, sectors: set[str]) -> set[str]:
    """Name the parameters that can enter these pollutants' figures."""
    names: set[str] = set()
    for sector in sectors:
        names.update(store.sector(sector).ratios)
        for method in store.methods(sector, None):
            if method.pollutant in pollutants:
                names.update(method.parameters)
    return names


def _plants_by_sector(rows: pl.DataFrame) -> PlantsBySector:
    plants: PlantsBySector = {}
    sources = rows.lazy().select("sector", "plant_key", "plant").unique().collect()
    for sector, key, name in sources.iter_rows():
        of_sector = plants.setdefault(sector, {})
        if key:
            of_sector[key] = name
    return plants


def _why_never_asked(factor: Factor, plants: PlantsBySector, *, suggest: bool) -> str:
    if factor.sector not in plants:
        return f"there is no activity of {factor.sector}"
    known = plants[factor.sector]
    plant = factor.scope.plant
    if not plant or plant_key(plant) in known:
        return "no activity row in its place and years needs it"

    reason = f'no activity row has the plant "{plant}"'
    if suggest:
        near = difflib.get_close_matches(plant_key(plant), known, n=1)
        if near:
            reason += f'. Did you mean "{known[near[0]]}"?'
    return reason
