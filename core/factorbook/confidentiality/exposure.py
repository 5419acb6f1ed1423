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
