"""One demand on the known sums, kept up while more and more of them are published."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from factorbook.confidentiality.blocks import (
    NOBODY,
    Flags,
    Indices,
    Matrix,
    blocks_of,
    merged_columns,
    new_directions,
    unit_rows,
)
from factorbook.confidentiality.dominance import Dominance, Own
from factorbook.confidentiality.exposure import Budget, Exposure
from factorbook.confidentiality.few_contributors import Rows, few_contributors
from factorbook.confidentiality.kinds import EVERY_KIND

_ROUNDING = 1e-12


class Demand(NamedTuple):
    """What no combination of known sums may be."""

    # One of fewer contributors than this.
    fewest: int
    # One in which the others are less than this share of one contributor.
    share: float = 0.0
    # Whether the largest of those others counts as a rival, who subtracts its own figure.
    has_rivals: bool = False


class Protection:
    """Keeps a demand for the unknowns that have `holders`. The rows of `sums` can become known.

    No row of `guarded` may follow from them either.
    """

    def __init__(
        self,
        sums: sparse.csr_array,
        holders: Indices,
        kinds: Indices,
        demand: Demand,
        budget: Budget,
        guarded: sparse.csr_array | None = None,
    ) -> None:
        self._demand = demand
        self._budget = budget
        all_rows = unit_rows(sums if guarded is None else sparse.vstack([sums, guarded], "csr"))
        self._merged = merged_columns(all_rows, holders)
        merging = sparse.csr_array((np.ones(len(holders)), (np.arange(len(holders)), self._merged)))
        all_rows = unit_rows(all_rows @ merging)
        self._holders = np.empty(merging.shape[1], np.intp)
        self._holders[self._merged] = holders
        self._kinds = np.empty(merging.shape[1], np.intp)
        self._kinds[self._merged] = kinds
        self._kinds[self._merged[self._kinds[self._merged] != kinds]] = EVERY_KIND

        self._blocks = blocks_of(all_rows[: sums.shape[0]])
        in_directions = all_rows @ self._blocks.basis
        self._sums = in_directions[: sums.shape[0]]
        # A sum that reaches outside the blocks' directions can never follow.
        self._guarded = in_directions[sums.shape[0] :]
        self._guarded = self._guarded[(self._guarded**2).sum(axis=1) > 1 - _ROUNDING]

        self._find_risks()
        # The directions that are still in use, and an orthonormal basis of what is known in them.
        self._in_use = np.arange(self._blocks.basis.shape[1])
        self._known = np.zeros((len(self._in_use), 0))
        self._narrow()

    def _find_risks(self) -> None:
        """Find the blocks and holders that could fail the demand, were all of a block known."""
        basis, of_unknown, of_direction = self._blocks
        block_count = of_unknown.max() + 1
        leverage = (basis**2).sum(axis=1)
        longest = np.zeros(block_count)
        np.maximum.at(longest, of_unknown, np.sqrt(leverage))
        # No unknown has more than this of a sum within its block.
        shares = np.sqrt(leverage) * longest[of_unknown]
        is_line = (np.bincount(of_direction, minlength=block_count) == 1)[of_unknown]
        sizes = np.bincount(of_unknown, np.sqrt(leverage))[of_unknown]
        shares[is_line] = np.sqrt(leverage[is_line]) / sizes[is_line]

        is_held = self._holders != NOBODY
        shape = (block_count, self._holders.max() + 2)
        places = (of_unknown[is_held], self._holders[is_held])
        by_holder = sparse.csr_array((shares[is_held], places), shape)
        self._most_share = by_holder.max(axis=0).toarray().ravel()

        demand = self._demand
        largest = _sums_of_largest(by_holder, 1 + demand.has_rivals)
        blocks = np.repeat(np.arange(block_count), np.diff(by_holder.indptr))
        may_dominate = 1 - largest[blocks] < demand.share * by_holder.data * (1 - _ROUNDING)
        may_dominate &= demand.share > 0
        self._dominant = np.unique(by_holder.indices[may_dominate])

        leverages = sparse.csr_array((leverage[is_held], places), shape)
        self._may_be_few: Flags = _sums_of_largest(leverages, demand.fewest - 1) > 1 - 1e-9
        self._is_risky = self._may_be_few.copy()
        self._is_risky[blocks[may_dominate]] = True
        self._is_risky[of_direction[self._guarded.indices]] = True

    @property
    def is_needed(self) -> bool:
        """Whether any choice of the sums could fail the demand."""
        return bool(self._is_risky.any())

    def with_sums(self, rows: Indices) -> Matrix | None:
        """Give what would be known with these sums too, or None if they tell nothing new."""
        self._budget.spend(2e6 + (4 * len(rows) + 40) * self._known.size)
        new = new_directions(self._known, self._sums[rows][:, self._in_use].toarray().T)
        return np.hstack([self._known, new]) if new.shape[1] else None

    def accept(self, known: Matrix) -> None:
        """Take what `with_sums` gave as known.

        A harmless block that is known in full can be subtracted from every sum, and is let go.
        """
        self._known = known
        blocks = self._blocks.of_direction[self._in_use]
        unknown_part = np.bincount(blocks, 1 - (known**2).sum(axis=1), len(self._is_risky))
        is_done = (unknown_part[blocks] < _ROUNDING) & ~self._is_risky[blocks]
        if is_done.sum() > max(16, known.shape[1] // 4):
            self._in_use = self._in_use[~is_done]
            shares, combined = np.linalg.eigh(known[~is_done].T @ known[~is_done])
            self._known = known[~is_done] @ combined[:, shares > 0.5]
            self._narrow()

    def _narrow(self) -> None:
        """Cut the basis down to the directions in use, and pick out what each check reads of it."""
        self._basis = self._blocks.basis[:, self._in_use]
        is_left = np.diff(self._basis.indptr) > 0
        own = np.flatnonzero(is_left & np.isin(self._holders, self._dominant))
        own = own[np.argsort(self._holders[own], kind="stable")]
        places = {}
        found = np.unique(self._holders[own], return_index=True, return_counts=True)
        for holder, start, count in zip(*found, strict=True):
            places[int(holder)] = slice(start, start + count)
        self._own = Own(own, places, self._basis[own])

        may_be_few = self._may_be_few[self._blocks.of_unknown]
        self._few = np.flatnonzero(may_be_few & (self._holders != NOBODY))
        self._few_basis = self._basis[self._few]
        self._nobodys_basis = self._basis[may_be_few & (self._holders == NOBODY)]
        self._is_among_many = ~self._may_be_few[self._blocks.of_direction[self._in_use]]

    def exposures(self, known: Matrix | None = None) -> Iterator[Exposure]:
        """Yield the ways in which these known sums, or the accepted ones, fail the demand."""
        known = self._known if known is None else known
        if not known.size:
            return
        if self._following(known).any():
            yield np.array([], np.intp)
        for merged in self._exposures_of_merged(known):
            yield np.flatnonzero(np.isin(self._merged, merged))

    def _exposures_of_merged(self, known: Matrix) -> Iterator[Exposure]:
        demand = self._demand
        if len(self._few):
            self._budget.spend(1e7 + known.shape[1] ** 2 * (10 * known.shape[1] + len(self._few)))
            # A combination of a few contributors has nothing in the other blocks.
            outside = np.vstack([known[self._is_among_many], self._nobodys_basis @ known])
            shares, combined = np.linalg.eigh(outside.T @ outside)
            vectors = self._few_basis @ (known @ combined[:, shares < _ROUNDING])
            if vectors.size:
                rows = Rows(self._few, self._holders[self._few], self._kinds[self._few])
                yield from few_contributors(vectors, rows, demand.fewest - 1)

        dominance = Dominance(
            self._basis,
            known,
            self._holders,
            self._most_share,
            demand.share,
            has_rivals=demand.has_rivals,
            budget=self._budget,
        )
        yield from dominance.exposures(self._own)

    def _following(self, known: Matrix) -> Flags:
        if not self._guarded.shape[0]:
            return np.zeros(0, bool)
        explained = self._guarded[:, self._in_use] @ known
        follows: Flags = (explained**2).sum(axis=1) > 1 - _ROUNDING
        return follows

    def stop_guarding_what_follows(self) -> None:
        """Give up the guarded sums that the accepted ones give already."""
        if self._guarded.shape[0]:
            self._guarded = self._guarded[~self._following(self._known)]


def _sums_of_largest(matrix: sparse.csr_array, count: int) -> Matrix:
    """Add up the `count` largest entries of each row."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    order = np.lexsort((-matrix.data, rows))
    is_large = np.arange(len(rows)) - matrix.indptr[rows] < count
    return np.bincount(rows[is_large], matrix.data[order][is_large], matrix.shape[0]).astype(float)
