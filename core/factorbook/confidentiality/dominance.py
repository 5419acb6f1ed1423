"""Finding a known sum that one contributor dominates. Only such a sum bounds a figure closely."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from factorbook.confidentiality.blocks import NOBODY, Flags, Indices, Matrix
from factorbook.confidentiality.exposure import NEARLY, OUTSIDE, Exposure, TooLargeError

_MOST_RIVALS = 40


class Dominance:
    """Finds a sum in which all but one contributor and a rival are less than `share` of that one.

    There is no such sum if the contributor's figures could all be that much larger, with the
    rival's no smaller, with none below zero, and with every known sum as it is (Farkas' lemma).
    Least squares usually finds such figures. Where it does not, a linear programme decides.

    The known sums are the columns of `basis @ known`. `most_share` has, for each holder, the most
    that it can have of any sum. Without `has_rivals`, only an outsider is thought of.
    """

    def __init__(
        self,
        basis: sparse.csr_array,
        known: Matrix,
        holders: Indices,
        most_share: Matrix,
        share: float,
        *,
        has_rivals: bool,
    ) -> None:
        self._basis = basis
        self._known = known
        self._holders = holders
        self._most_share = most_share
        self._share = share * NEARLY
        self._has_rivals = has_rivals

    def of(self, holder: int, own: Indices, own_basis: sparse.csr_array) -> Exposure | None:
        """Find a sum that this holder dominates. `own` are its unknowns, with their rows."""
        own_rows = own_basis @ self._known
        change, nearest_sum = self._least_change(own, own_rows, len(own))
        rise = self._rise(change, own)
        rivals = self._rivals(holder, rise, change)
        if rise >= self._share and not rivals:
            return None

        if self._is_dominated(nearest_sum, holder):
            return self._exposure(own, nearest_sum)
        if rise < self._share or len(rivals) > 3:
            rest, worst_sum = self._least_rest(own, own)
            if rest < self._share:
                return self._exposure(own, worst_sum)
            left = self._rivals(holder, rest, None)
            rivals = left if rise < self._share else [each for each in rivals if each in left]
        return self._beside_rivals(own, own_rows, rivals)

    def _beside_rivals(
        self, own: Indices, own_rows: Matrix, rivals: Sequence[int]
    ) -> Exposure | None:
        programmes = 0
        for rival in rivals:
            theirs = np.flatnonzero(self._holders == rival)
            both = np.concatenate([own, theirs])
            rows = np.vstack([own_rows, self._basis[theirs] @ self._known])
            change, _ = self._least_change(both, rows, len(own))
            if change[theirs].min() >= 0 and self._rise(change, own) >= self._share:
                continue

            programmes += 1
            if programmes > _MOST_RIVALS:
                raise TooLargeError
            rest, worst_sum = self._least_rest(own, both)
            if rest < self._share:
                return self._exposure(own, worst_sum)
        return None

    def _least_change(self, fixed: Indices, rows: Matrix, raised: int) -> tuple[Matrix, Matrix]:
        """Raise the first of the `fixed` unknowns by 1 and hold the others, and keep every sum.

        Give the change of each unknown, and the known sum that has to make up for it.
        """
        wanted = np.full(len(fixed), 1e-6)
        wanted[:raised] = 1
        free = np.eye(len(fixed)) * (1 + OUTSIDE) - rows @ rows.T
        pushes = np.linalg.solve(free, wanted)
        nearest_sum = self._basis @ (self._known @ (rows.T @ pushes))
        change = -nearest_sum
        change[fixed] += pushes
        # Where the known sums fix these unknowns, the change is all rounding.
        if np.abs(pushes).max() > 1e8:
            change[fixed] = 0
        return change, nearest_sum

    @staticmethod
    def _rise(change: Matrix, own: Indices) -> float:
        """Give how far a change can raise these unknowns, before another one reaches zero."""
        return float(change[own].min() / max(-change.min(), OUTSIDE))

    def _rivals(self, holder: int, rise: float, change: Matrix | None) -> list[int]:
        """Find the holders without whom the rest might be too small. None is the larger one."""
        if not self._has_rivals or rise - 1 >= self._share:
            return []
        falls = np.ones(len(self._most_share))
        if change is not None:
            falls = np.zeros(len(self._most_share))
            is_held = self._holders != NOBODY
            np.maximum.at(
                falls, self._holders[is_held], change[is_held] / min(change.min(), -OUTSIDE)
            )
        losses = np.minimum(falls, self._most_share * (1 + max(rise, 0)))
        losses[holder] = 0
        rivals = np.flatnonzero((rise - losses < self._share) & (losses > 0))
        found: list[int] = rivals[np.argsort(-losses[rivals])].tolist()
        return found

    def _is_dominated(self, known_sum: Matrix, holder: int) -> bool:
        if known_sum.min() < -OUTSIDE * known_sum.max():
            return False
        by_holder = np.bincount(self._holders - NOBODY, known_sum)[1:]
        own = by_holder[holder]
        by_holder[holder] = 0
        rest = known_sum.sum() - own - (by_holder.max() if self._has_rivals else 0)
        return bool(rest < self._share * own)

    def _least_rest(self, own: Indices, apart: Indices) -> tuple[float, Matrix]:
        """Among the sums in which `own` add up to 1, find the one with least beside `apart`."""
        from scipy.optimize import linprog

        count, width = self._basis.shape
        rank = self._known.shape[1]
        is_own, is_rest = np.zeros(count), np.ones(count)
        is_own[own] = 1
        is_rest[apart] = 0

        # The variables are the sum by the blocks' directions, and then by the known ones.
        links = sparse.hstack([sparse.eye_array(width), sparse.csr_array(-self._known)])
        size = np.concatenate([is_own @ self._basis, np.zeros(rank)])
        lengths = np.sqrt((self._basis**2).sum(axis=1))
        signs = sparse.diags_array(-1 / np.where(lengths, lengths, 1)) @ self._basis
        solution = linprog(
            np.concatenate([is_rest @ self._basis, np.zeros(rank)]),
            A_ub=sparse.hstack([signs, sparse.csr_array((count, rank))]),
            b_ub=np.zeros(count),
            A_eq=sparse.vstack([links, sparse.csr_array(size[None])]),
            b_eq=np.concatenate([np.zeros(width), [1]]),
            bounds=(None, None),
        )
        is_infeasible = solution.status == 2
        if is_infeasible:
            return np.inf, np.zeros(count)
        if not solution.success:
            raise TooLargeError
        return solution.fun, self._basis @ solution.x[:width]

    @staticmethod
    def _exposure(own: Indices, known_sum: Matrix) -> Exposure:
        is_in_it: Flags = known_sum[own] >= known_sum[own].max() * 1e-6
        return own[is_in_it]
