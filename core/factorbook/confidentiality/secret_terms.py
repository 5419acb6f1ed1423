"""The terms of each line that rest on something confidential, with a name for that."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.line import Line
from factorbook.factor_sets.documents import IMPLIED_SET_ID
from factorbook.model.factor import Factor
from factorbook.model.names import plant_key
from factorbook.model.plant_series import PlantFigure, PlantSeries
from factorbook.model.tracing import Traced
from factorbook.resolution.answers import Secret

_SCHEMA = {
    "line": pl.UInt32(),
    "term_rate": pl.Float64(),
    # If it belongs to what is left when a shared secret is taken off: who shares that.
    "rest_of": pl.String(),
    # It is empty if only the amount is confidential.
    "secret": pl.String(),
    # The owner of that secret, if plants share it. If not, it may be one plant's own.
    "shared_by": pl.String(),
    "is_plants_own": pl.Boolean(),
    # The name of the implied factor in it. That has no owner of its own.
    "implied": pl.String(),
}


class _Term(NamedTuple):
    """A term of a line's shape."""

    rate: float
    secrets: tuple[Secret, ...] = ()
    shared_by: str | None = None
    rest_of: str | None = None


def secret_terms(emissions: EmissionTable) -> pl.DataFrame:
    """Give a row for each such term of each line."""
    names = _Names()
    terms_by_shape: dict[tuple[int, bool, str | None], list[_Term]] = {}
    records = []
    for number in emissions.answers.filter("confidential")["line"].to_list():
        line = emissions.lines[number]
        kind = (id(line.shape), line.case.confidential, line.case.key)
        if kind not in terms_by_shape:
            terms_by_shape[kind] = list(_terms_of(line))
        for rate, secrets, shared_by, rest_of in terms_by_shape[kind]:
            if line.stand_ins:
                rate = line.stand_ins.filled(rate, line.own)
            records.append((number, rate, rest_of, *names.described(secrets, shared_by, line)))
    return pl.DataFrame(records, schema=_SCHEMA, orient="row")


def _terms_of(line: Line) -> Iterator[_Term]:
    case = line.case
    shape = line.shape

    # That a confidential source does not occur is as secret as an amount of zero.
    if case.confidential and case.key == "NO" and shape.key == "NO":
        yield _Term(rate=1.0)

    has_secret_term = any(term.secrets for term in shape.terms)
    if shape.confidential and shape.status == "answered" and not has_secret_term:
        # A notation key can be confidential too.
        shared_by = None if case.named_plant else f"{case.sector} in {case.country}"
        yield _Term(0.0, (f"{shape.factor_id}={shape.key}",), shared_by)

    for term in shape.terms:
        taken_off = [each.shared_by for each in term.portions if _is_negative(each.share)]
        rest_of = next(filter(None, taken_off), None)
        for secrets, share, shared_by in term.portions:
            if secrets or case.confidential:
                yield _Term(term.rate * share, secrets, shared_by, rest_of)


def _is_negative(share: float) -> bool:
    """Whether a portion is taken off does not depend on the plant whose figures fill it in."""
    return (share.value if isinstance(share, Traced) else share) < 0


class _Names:
    """Names each confidential factor by what it is for and by its value, and not by its file."""

    def __init__(self) -> None:
        self._subjects: dict[Factor | PlantSeries, str] = {}

    def described(
        self, secrets: tuple[Secret, ...], shared_by: str | None, line: Line
    ) -> tuple[str | None, str | None, bool, str | None]:
        """Give a term's `secret`, `shared_by`, `is_plants_own` and `implied`."""
        names = []
        implied = None
        for secret in secrets:
            names.append(self._name(secret, line))
            if isinstance(secret, Factor) and secret.set_id == IMPLIED_SET_ID:
                implied = names[-1]
        has_owner = len(names) > bool(implied)
        return " × ".join(sorted(names)) or None, shared_by, has_owner and not shared_by, implied

    def _name(self, secret: Secret, line: Line) -> str:
        stand_ins = line.stand_ins
        if isinstance(secret, str):
            return stand_ins.filled(secret, line.own) if stand_ins else secret
        position = stand_ins.position_of(secret) if stand_ins else None
        if position is not None:
            return self._of_figure(line.own[position])
        return name_of(stand_ins.filled(secret, line.own) if stand_ins else secret)

    def _of_figure(self, figure: PlantFigure) -> str:
        series = figure.series
        if series not in self._subjects:
            self._subjects[series] = _subject(series.template)
        return _dated(self._subjects[series], figure.from_year, figure.value, series.template)


def name_of(factor: Factor) -> str:
    """Name a confidential factor."""
    return _dated(_subject(factor), factor.scope.from_year, factor.value, factor)


def _subject(factor: Factor) -> str:
    scope = factor.scope
    words = [factor.sector, factor.pollutant, scope.place, plant_key(scope.plant or "")]
    return " ".join(filter(None, [*words, *factor.conditions.values()]))


def _dated(subject: str, first_year: int | None, value: float | None, like: Factor) -> str:
    return f"{subject} {first_year or ''}={(value or 0) * like.unit.scale:.12g}"
