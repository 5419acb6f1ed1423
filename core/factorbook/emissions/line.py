"""A line: one case with its answer for one pollutant."""

from typing import NamedTuple

from factorbook.activity.cases import Case
from factorbook.resolution.answers import Answer
from factorbook.resolution.stand_ins import Own, StandIns


class Line(NamedTuple):
    """What every row of one case gives for one pollutant. Its figures are not masked."""

    case_number: int
    case: Case
    pollutant: str
    # The answer as many lines share it. It holds the figures and words of the `stand_ins`, if there
    # are any, so only its form can be read: its status, level, unit, keys and the like.
    shape: Answer
    # Nobody asked for it and the sector has no figure. It only shows as a gap in totals.
    silent: bool = False
    # The row of a reporting table that it goes to.
    category: str | None = None
    stand_ins: StandIns | None = None
    # The figures of its plant that they stand for.
    own: Own = ()

    @property
    def answer(self) -> Answer:
        """Its answer, with its plant's own figures."""
        if self.stand_ins is None:
            return self.shape
        return self.stand_ins.filled(self.shape, self.own)

    @property
    def rate(self) -> float | None:
        """The rate of its answer."""
        value = self.shape.value
        if value is None or self.shape.unit is None:
            return None
        if self.stand_ins:
            value = self.stand_ins.filled(value, self.own)
        return value * self.shape.unit.scale

    @property
    def rate_varies(self) -> bool:
        """Whether each of its rows has a rate of its own. See row_calculations.py."""
        return self.case.values_vary and any(term.calculation for term in self.shape.terms)

    def with_answer(self, answer: Answer) -> "Line":
        """Give the same line with another answer."""
        return self._replace(shape=answer, stand_ins=None, own=())
