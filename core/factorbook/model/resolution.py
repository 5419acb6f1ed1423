"""The answer to a question, as callers see it."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from factorbook.model.factor import Factor, Level
from factorbook.model.notation_keys import CONFIDENTIAL
from factorbook.model.source import Source

Outcome = Literal["chosen", "outranked", "open", "not applicable"]


class Candidate(NamedTuple):
    """A factor that was considered for an answer, with its outcome and the reason for that."""

    factor: Factor
    outcome: Outcome
    reason: str


class _Printed(str):
    """A text that a notebook shows line by line, and not in quotes."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@frozen(repr=False)
class Resolution:
    """The factor chosen, the assumptions made, and every other candidate with the reason it lost.

    With no figure, `value` is None and `key` holds a notation key. `open` gives the qualifiers to
    state, with their values, when the status is "ambiguous".
    """

    source: Source
    pollutant: str
    year: int | None
    status: Literal["answered", "ambiguous", "missing"]
    value: float | None
    unit: str | None
    low: float | None
    high: float | None
    key: str | None
    level: Level | None
    factor_id: str | None
    reference: str | None
    basis: str | None
    boundary: str | None
    complete: bool
    confidential: bool
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]
    open: Mapping[str, tuple[str, ...]]
    candidates: tuple[Candidate, ...]
    # Of an answer that was revealed: the same answer, masked.
    _masked: "Resolution | None" = field(default=None, eq=False, kw_only=True)

    def explain(self) -> str:
        """Give what `factorbook resolve --explain` prints: every candidate, and its outcome."""
        from factorbook.model.explanation import as_lines, in_full

        return _Printed(as_lines(self, in_full(self)))

    def to_dict(self, *, explain: bool = False) -> dict[str, Any]:
        """Give the answer as plain values, ready for JSON. `explain` adds the candidates."""
        record: dict[str, Any] = {
            "sector": self.source.sector,
            "country": self.source.country,
            "plant": self.source.plant,
            "qualifiers": dict(self.source.qualifiers),
            "pollutant": self.pollutant,
            "year": self.year,
            "status": self.status,
            "value": self.value,
            "unit": self.unit,
            "low": self.low,
            "high": self.high,
            "key": self.key,
            "level": self.level,
            "factor_id": self.factor_id,
            "reference": self.reference,
            "basis": self.basis,
            "boundary": self.boundary,
            "complete": self.complete,
            "confidential": self.confidential,
            "notes": list(self.notes),
            "assumptions": list(self.assumptions),
            "open": {name: list(values) for name, values in self.open.items()},
        }
        if explain:
            record["candidates"] = [_candidate_record(candidate) for candidate in self.candidates]
        return record

    def _repr_html_(self) -> str:
        from factorbook.model.explanation import headline, in_full
        from factorbook.model.notebook import html_table

        shown = self._masked or self
        caption = headline(shown)
        if shown.status != "answered":
            caption += f": {shown.status}"
        return html_table(caption, ("", "why"), in_full(shown))

    def __repr__(self) -> str:
        shown = self.key or f"{self.value} {self.unit}"
        if self.confidential:
            shown = CONFIDENTIAL
        outcome = self.level or self.status
        return f"<Resolution {self.pollutant} for {self.source}: {shown}, {outcome}>"


def _candidate_record(candidate: Candidate) -> dict[str, Any]:
    record = candidate.factor.to_dict()
    record["outcome"] = candidate.outcome
    record["reason"] = candidate.reason
    return record
