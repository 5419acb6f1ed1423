"""Asking once for many plants: factors that stand in for each plant's own.

A stand-in is like the plant's factor, but its figures are traced and its words are placeholders.
The answer that the rules give with it is filled in for each plant.
"""

from collections import defaultdict
from collections.abc import Collection
from operator import attrgetter
from typing import Any, TypeVar

from attrs import evolve, fields

from factorbook.model.factor import Factor, Reference
from factorbook.model.plant_series import COMPARED_WORDS, PlantFigure, PlantSeries
from factorbook.model.tracing import FIRST_LETTER, MARK, Formula, Trace, Traced, constant
from factorbook.resolution.masking import without_numbers
from factorbook.resolution.resolver import Resolver

T = TypeVar("T")

# The figures of one plant that can enter one answer.
Own = tuple[PlantFigure, ...]

_IN_TEMPLATE = {"series": "template.series"}


class StandIns:
    """Stand-ins for one plant's figures, and for those of any plant with the same cache key.

    `general_words` are the references and notes that other factors have too. They stay as they are.
    """

    def __init__(self, own: Own, general_words: Collection[object]) -> None:
        self.trace = Trace(own)
        self._own = own
        self._general_words = general_words
        self._placeholders: dict[tuple[str, object], str] = {}
        # The formula for each object that has been looked at, by its id. The object is kept too,
        # so that no other gets that id.
        self._formulas: dict[int, tuple[object, Formula | None]] = {}
        self._factors: dict[PlantSeries, list[Factor]] = defaultdict(list)
        # The origin of each stand-in, which is a placeholder.
        self.origins = []
        self._positions: dict[Factor, int] = {}
        for position, figure in enumerate(own):
            stand_in = self._stand_in(position, figure)
            self._factors[figure.series].append(stand_in)
            self.origins.append(stand_in.origin)
            self._positions[stand_in] = position

    def _stand_in(self, position: int, figure: PlantFigure) -> Factor:
        changes: dict[str, Any] = {}
        for name in ("value", "low", "high"):
            if getattr(figure, name) is not None:
                changes[name] = self.trace.number(_field(position, name))
        changes["origin"] = self.trace.placeholder(_field(position, "origin"))
        for name in ("id", "note", "covers", "series"):
            words = getattr(figure.factor, name)
            if words and not (name == "note" and words in self._general_words):
                changes[name] = self._placeholder(position, name)
        if figure.reference not in self._general_words:
            reference = Reference(self._placeholder(position, "reference"))
            changes["reference"] = self._standing_for(position, "reference", reference)

        scope = figure.scope._replace(plant=self._placeholder(position, "plant"))
        changes["scope"] = self._standing_for(position, "scope", scope)
        return self._standing_for(position, "factor", evolve(figure.factor, **changes))

    def _standing_for(self, position: int, name: str, stand_in: T) -> T:
        self._formulas[id(stand_in)] = stand_in, _field(position, name)
        return stand_in

    def _placeholder(self, position: int, name: str) -> str:
        """Words that the cache key says are equal get one placeholder, and are named only once."""
        field = _field(position, name)
        key = (name, field(self._own) if name in COMPARED_WORDS else position)
        if key not in self._placeholders:
            self._placeholders[key] = self.trace.placeholder(
                _as_text(field) if name == "reference" else field
            )
        return self._placeholders[key]

    def within(self, resolver: Resolver) -> Resolver:
        """Give a resolver that finds the stand-ins in place of the plant's factors."""
        store = resolver.store.with_stand_ins(dict(self._factors))
        return Resolver(store, resolver.gwp, resolver.boundary)

    def position_of(self, factor: Factor) -> int | None:
        """Find which of a plant's figures this factor stands in for, if it is a stand-in."""
        return self._positions.get(factor)

    def filled(self, part: T, own: Own) -> T:
        """Give an answer, or any part of one, with a plant's own figures and words."""
        formula = self.formula_of(part)
        filled: T = formula(own) if formula else part
        return filled

    def formula_of(self, part: object) -> Formula | None:
        """Give the formula that fills in a part of an answer, or None if it has nothing to fill."""
        if isinstance(part, Traced):
            return part.formula
        if isinstance(part, str):
            return self._formula_of_text(part) if MARK in part else None
        if not isinstance(part, tuple | frozenset | Factor):
            return None
        if id(part) not in self._formulas:
            self._formulas[id(part)] = part, self._formula_of_whole(part)
        return self._formulas[id(part)][1]

    def _formula_of_whole(self, whole: tuple[Any, ...] | frozenset[Any] | Factor) -> Formula | None:
        if isinstance(whole, Factor):
            parts = [getattr(whole, field.name) for field in fields(Factor)]
        else:
            parts = list(whole)
        formulas = []
        for position, part in enumerate(parts):
            formula = self.formula_of(part)
            if formula:
                formulas.append((position, formula))
        if not formulas:
            return None

        def fill(own: Own) -> object:
            filled = parts.copy()
            for position, formula in formulas:
                filled[position] = formula(own)
            if isinstance(whole, Factor):
                return Factor(*filled)
            if isinstance(whole, frozenset):
                return frozenset(filled)
            return tuple.__new__(type(whole), filled)

        return fill

    def _formula_of_text(self, text: str) -> Formula:
        beginning, *pieces = text.split(MARK)
        formulas = [constant(beginning)] if beginning else []
        for piece in pieces:
            letter, digit, rest = piece[0], piece[1], piece[2:]
            formula, _ = self.trace.texts[ord(letter) - FIRST_LETTER]
            formulas.append(formula if digit.isdigit() else _masked(formula))
            if rest:
                formulas.append(constant(rest))
        if len(formulas) == 1:
            return formulas[0]
        return lambda own: "".join([formula(own) for formula in formulas])


def _field(position: int, name: str) -> Formula:
    read = attrgetter(_IN_TEMPLATE.get(name, name))
    return lambda own: read(own[position])


def _as_text(formula: Formula) -> Formula:
    return lambda own: str(formula(own))


def _masked(formula: Formula) -> Formula:
    return lambda own: without_numbers(formula(own))
