"""What stands behind each total: its sources, each with its factor and the factors that lost."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

from factorbook.activity.frames import sum_if_any
from factorbook.emissions.line import Line
from factorbook.emissions.line_columns import as_shown
from factorbook.inventory.run_state import RunState
from factorbook.model.country_names import name_of_country
from factorbook.reports.html.factor_units import SharedUnits
from factorbook.reports.html.rendering import figure, mass_unit
from factorbook.resolution.answers import REPORTED_ID
from factorbook.resolution.masking import masked_factor
from factorbook.resolution.rules.methods import is_calculated


class Explanation(NamedTuple):
    """One line of the emission table, masked as its rows are."""

    pollutant: str
    source: str
    amount: str | None
    factor: str
    # The amount is the reported emission itself, so there is no product to show.
    is_as_reported: bool
    interval: str
    # In tonnes, or a notation key.
    emission: float | str | None
    level: str | None
    boundary: str | None
    reference: str
    notes: str
    assumptions: tuple[str, ...]
    outranked: tuple[str, ...]
    complete: bool


# By sector, year and pollutant.
Explanations = dict[tuple[str, int, str], list[Explanation]]


class _MaskedSum(NamedTuple):
    """The masked rows of one line, taken together."""

    line: int
    amount: float | None
    emission: float | None
    # These are those of the first row.
    plant: str | None
    key: str | None
    factor: float | None
    amount_unit: str
    reference: str | None
    notes: str | None
    plant_count: int
    has_national_row: bool


def explanations(state: RunState, line_count: int) -> Explanations:
    """Explain the first `line_count` lines of the emission table."""
    sums = [(state.emissions.lines[each.line], each) for each in _masked_sums(state, line_count)]
    units = SharedUnits((line, masked.factor) for line, masked in sums)

    found = defaultdict(list)
    for line, masked in sums:
        explanation = _explained(line, masked, units, reveal=state.emissions.reveal)
        found[line.case.sector, line.case.year, line.pollutant].append(explanation)
    return found


def _masked_sums(state: RunState, line_count: int) -> list[_MaskedSum]:
    rows = state.disclosure.rows(numbered=True).filter(pl.col("line") < line_count)
    sums = rows.group_by("line").agg(
        sum_if_any("amount"),
        sum_if_any("emission"),
        pl.first("plant", "key", "factor", "amount_unit", "reference", "notes"),
        plant_count=pl.col("plant").drop_nulls().n_unique(),
        has_national_row=pl.col("plant").is_null().any(),
    )
    return [_MaskedSum(**record) for record in sums.sort("line").collect().to_dicts()]


def _explained(line: Line, masked: _MaskedSum, units: SharedUnits, *, reveal: bool) -> Explanation:
    answer = line.answer
    is_as_reported = answer.factor_id == REPORTED_ID
    notes = as_shown(answer, line.case, reveal=reveal).notes
    return Explanation(
        pollutant=line.pollutant,
        source=_source(line, masked),
        amount=_amount(line, masked),
        factor="reported" if is_as_reported else _factor(line, masked, units),
        is_as_reported=is_as_reported,
        interval=_interval(line, masked, units),
        emission=masked.key if masked.emission is None else masked.emission,
        level=answer.level,
        boundary=answer.boundary,
        reference=masked.reference or "",
        notes=masked.notes or "",
        assumptions=tuple(note.text for note in notes if note.assumed),
        outranked=_outranked_factors(line, units, reveal=reveal),
        complete=answer.status == "answered" and answer.complete,
    )


def _source(line: Line, masked: _MaskedSum) -> str:
    """Name the source, as in "Germany, 3 plants and the rest, technology=dry"."""
    words = [name_of_country(line.case.country)]
    plants = _plants(masked)
    if plants:
        words.append(plants)
    for name, value in line.case.qualifiers:
        words.append(f"{name}={value}")
    return ", ".join(words)


def _plants(masked: _MaskedSum) -> str | None:
    if masked.plant_count == 0:
        return None
    if masked.plant_count == 1 and not masked.has_national_row:
        return masked.plant
    text = f"{masked.plant_count:,} plants"
    if masked.has_national_row:
        text += " and the rest"
    return text


def _amount(line: Line, masked: _MaskedSum) -> str | None:
    if masked.amount is None:
        return None
    counted = line.case.product or line.case.reported_pollutant
    if masked.amount_unit != "t":
        return f"{figure(masked.amount, 6)} {masked.amount_unit} {counted}"
    unit = mass_unit([masked.amount])
    return f"{figure(masked.amount / unit.tonnes, 6)} {unit.symbol} {counted}"


def _factor(line: Line, masked: _MaskedSum, units: SharedUnits) -> str:
    unit = line.shape.unit
    if masked.factor is None or unit is None:
        return masked.key or ""
    if line.rate_varies and masked.amount and masked.emission is not None:
        mean = masked.emission / masked.amount / unit.scale
        return f"{units.written(line, mean, unit)} on average"
    return units.written(line, masked.factor, unit)


def _interval(line: Line, masked: _MaskedSum, units: SharedUnits) -> str:
    """Write the factor's range. It is not masked, so it shows only where the factor does."""
    answer = line.answer
    if masked.factor is None or answer.low is None or answer.high is None or line.rate_varies:
        return ""
    assert answer.unit
    times = answer.unit.scale / units.in_place_of(line, answer.unit).scale
    return f"{figure(answer.low * times, 4)} to {figure(answer.high * times, 4)}"


def _outranked_factors(line: Line, units: SharedUnits, *, reveal: bool) -> tuple[str, ...]:
    # A confidential plant's own factors are as secret as its production, marked or not.
    hides_plant_factors = line.case.confidential and not reveal

    texts = []
    for candidate in line.answer.candidates:
        if candidate.outcome != "outranked":
            continue
        if hides_plant_factors and candidate.factor.level == "plant":
            continue
        # A calculated factor that lost may rest on the plant's parameters, or on one row's.
        if is_calculated(candidate.factor) and (hides_plant_factors or line.case.values_vary):
            continue
        factor = masked_factor(candidate.factor, reveal=reveal)
        value = factor.key
        if factor.value is not None:
            value = units.written(line, factor.value, factor.unit)
        texts.append(f"{value}, {factor.reference} ({factor.level}; outranked {candidate.reason})")
    return tuple(texts)
