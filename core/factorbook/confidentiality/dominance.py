"""Finding a known sum that one contributor dominates. Only such a sum bounds a figure closely.

There is no such sum if the contributor's figures could all be larger by the rule's share, with a
rival's no smaller, with none below zero, and with every known sum as it is (Farkas' lemma). So this
looks for such a *change* of the unknowns. Each unknown is 1 in truth, and so can fall by 1 at most.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from factorbook.confidentiality.blocks import NOBODY, Indices, Matrix
from factorbook.confidentiality.exposure import NEARLY, OUTSIDE, Budget, Exposure, TooLargeError

_MOST_HELD = 1500
_MOST_ROUNDS = 40
# Below this, the search for a change has found only rounding.
_NO_ROOM = 1e-11
_SLACK = 1e-8


class Own(NamedTuple):
    """The unknowns of each holder that may dominate, one holder after another."""

    unknowns: Indices
    # Where each holder's are among them.
    places: Mapping[int, slice]
    # Their rows of the basis.
    basis: sparse.csr_array


class _Search(NamedTuple):
    """A change that meets some bounds, or else the known sum that rules every such change out."""

    change: Matrix | None
    obstacle: Matrix


class Dominance:
    """Finds a sum in which all but one contributor and a rival are less than `share` of that one.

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
        budget: Budget,
    ) -> None:
        self._basis = basis
        self._known = known
        self._holders = holders
        self._most_share = most_share
        self._share = share * NEARLY
        self._has_rivals = has_rivals
        self._budget = budget

    def exposures(self, own: Own) -> Iterator[Exposure]:
        """Yield a dominated sum for each holder that has one."""
        if not own.places:
            return
        changes = self._least_changes(own)
        deepest = np.maximum(-changes.min(axis=1), OUTSIDE)
        for row, (holder, place) in enumerate(own.places.items()):
            unknowns = own.unknowns[place]
            rise = changes[row, unknowns].min() / deepest[row]
            # A rival is no larger than the holder, so it cannot take more than 1 off the rise.
            if rise - self._has_rivals < self._share:
                exposure = self._looked_at_closely(holder, unknowns, changes[row])
                if exposure is not None:
                    yield exposure

    def _least_changes(self, own: Own) -> Matrix:
        """Give, in a row for each holder, the shortest change that raises its unknowns by 1."""
        self._budget.spend(len(own.places) * (self._known.size + 50 * len(self._holders)))
        rows = own.basis @ self._known
        pushes = np.zeros(len(own.unknowns))
        in_known = []
        for place in own.places.values():
            of_holder = rows[place]
            free = np.eye(len(of_holder)) * (1 + OUTSIDE) - of_holder @ of_holder.T
            push = np.linalg.solve(free, np.ones(len(free)))
            # Where the known sums fix these unknowns, the change would be all rounding.
            if np.abs(push).max() < 1e8:
                pushes[place] = push
            in_known.append(pushes[place] @ of_holder)

        changes: Matrix = -(self._basis @ (self._known @ np.array(in_known).T)).T
        for row, place in enumerate(own.places.values()):
            changes[row, own.unknowns[place]] += pushes[place]
        return changes

    def _looked_at_closely(self, holder: int, own: Indices, change: Matrix) -> Exposure | None:
        rivals = self._rivals(holder, own, change)
        if _rise(change, own) < self._share or len(rivals) > 3:
            # The higher a change rises, the fewer rivals are left to look at.
            for times in (4, 2, 1):
                search = self._search(own, self._share * times)
                if search.change is not None:
                    left = self._rivals(holder, own, search.change)
                    is_usable = _rise(change, own) >= self._share
                    rivals = [each for each in left if each in rivals or not is_usable]
                    break
            else:
                return _exposure(own, search.obstacle)

        while rivals:
            theirs = np.flatnonzero(self._holders == rivals.pop(0))
            search = self._search(own, self._share, theirs)
            if search.change is None:
                return _exposure(own, search.obstacle)
            left = self._rivals(holder, own, search.change)
            rivals = [each for each in rivals if each in left]
        return None

    def _rivals(self, holder: int, own: Indices, change: Matrix) -> list[int]:
        """Find the holders without whom this change might not be enough, the likeliest first."""
        if not self._has_rivals:
            return []
        rise = max(_rise(change, own), 0)
        is_falling = (self._holders != NOBODY) & (change < -_SLACK)
        falls = np.zeros(len(self._most_share))
        np.maximum.at(falls, self._holders[is_falling], change[is_falling] / change.min())

        losses = np.minimum(falls, self._most_share * (1 + rise))
        losses[holder] = 0
        rivals = np.flatnonzero((rise - losses < self._share) & (losses > 0))
        found: list[int] = rivals[np.argsort(-losses[rivals], kind="stable")].tolist()
        return found

    def _search(self, own: Indices, rise: float, rivals: Indices | None = None) -> _Search:
        """Find the shortest change in which `own` rise so far and the rival's unknowns do not fall.

        Only the bounds that some attempt has broken are held, since most never matter.
        """
        lowest = np.full(len(self._holders), -1.0)
        lowest[own] = rise
        if rivals is not None:
            lowest[rivals] = 0

        held = own
        for _ in range(_MOST_ROUNDS):
            search = self._within_bounds(held, lowest[held])
            if search.change is None:
                return search
            shortfall = lowest - search.change
            shortfall[held] = 0
            broken = np.flatnonzero(shortfall > _SLACK)
            if not len(broken):
                return search
            worst = broken[np.argsort(-shortfall[broken], kind="stable")][: 2 * len(held) + 20]
            held = np.concatenate([held, worst])
            if len(held) > _MOST_HELD:
                break
        raise TooLargeError

    def _within_bounds(self, held: Indices, lowest: Matrix) -> _Search:
        """Solve for the least distance, as Lawson and Hanson do, by non-negative least squares."""
        from scipy.optimize import nnls

        self._budget.spend(4e6 + 20 * self._known.size + 10 * len(held) ** 3)
        rows = self._basis[held] @ self._known
        room, directions = np.linalg.eigh(np.eye(len(held)) - rows @ rows.T)
        lengths = np.sqrt(np.where(room > OUTSIDE, room, 0))
        target = np.zeros(len(held) + 1)
        target[-1] = 1
        try:
            pushes, distance = nnls(np.vstack([(directions * lengths).T, lowest]), target)
        except RuntimeError:
            raise TooLargeError from None

        obstacle = np.zeros(len(self._holders))
        obstacle[held] = pushes
        if distance**2 < _NO_ROOM:
            return _Search(None, obstacle)
        change = (obstacle - self._basis @ (self._known @ (rows.T @ pushes))) / distance**2
        # What cannot be confirmed counts as ruled out.
        is_confirmed = (change[held] >= lowest - 1e-6).all()
        return _Search(change if is_confirmed else None, obstacle)


def _rise(change: Matrix, own: Indices) -> float:
    """Give how far a change can raise these unknowns, before another one reaches zero."""
    return float(change[own].min() / max(-change.min(), OUTSIDE))


def _exposure(own: Indices, known_sum: Matrix) -> Exposure:
    exposed: Indices = own[known_sum[own] >= known_sum[own].max() * 1e-6]
    return exposed
