"""What follows from a set of known sums: any combination of them. Each must pass the rule.

Two things can be wrong with a combination. It may hold only a few contributors, with whatever
signs, as the difference of two submissions does. Or it may be a sum that one contributor dominates,
which is also the only way to an upper bound on a figure.
"""

from typing import TypeAlias

from factorbook.confidentiality.blocks import Indices

# A combination lies within some unknowns if less than this of its squared length is outside them.
OUTSIDE = 1e-12
# A sum that meets the p % rule exactly must not fail it through rounding.
NEARLY = 1 - 1e-7


# A combination that fails the rule, by the unknowns that it gives away.
Exposure: TypeAlias = Indices


class TooLargeError(Exception):
    """There are too many combinations to try."""


class Budget:
    """How much arithmetic a decision may still take. No clock decides, so verdicts never vary."""

    def __init__(self, multiplications: float) -> None:
        self._left = multiplications

    @property
    def is_spent(self) -> bool:
        """Whether none is left."""
        return self._left < 0

    def spend(self, multiplications: float) -> None:
        """Count about so much work, before it is done."""
        self._left -= multiplications
        if self.is_spent:
            raise TooLargeError
