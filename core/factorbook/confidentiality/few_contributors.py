"""Finding a combination of known sums that holds only a few contributors, with whatever signs."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from factorbook.confidentiality.blocks import Indices, Matrix
from factorbook.confidentiality.exposure import NEARLY, OUTSIDE, Exposure, TooLargeError
from factorbook.confidentiality.kinds import EVERY_KIND

_MOST_GROUPS = 20_000
_MOST_UNKNOWNS = 6000


class Rows(NamedTuple):
    """For each row of some vectors: its unknown, with the holder and the kind of that."""

    unknowns: Indices
    holders: Indices
    kinds: Indices


def few_contributors(vectors: Matrix, rows: Rows, most: int) -> Iterator[Exposure]:
    """Find the combinations of these orthonormal columns that hold at most `most` contributors."""
    rows_of = {}
    for holder in np.unique(rows.holders[np.linalg.norm(vectors, axis=1) > OUTSIDE]).tolist():
        rows_of[holder] = np.flatnonzero(rows.holders == holder)

    harmless = []
    has_found_one = False
    for own in rows_of.values():
        inside = _inside(vectors[own])
        if inside.size and _is_telling(inside, rows.kinds[own]):
            has_found_one = True
            yield rows.unknowns[own[_is_in(inside)]]
        elif inside.size:
            harmless.append(vectors[own].T @ inside)
    if has_found_one or most < 2:
        return

    # A group is worth a look only if it has a combination beyond those of its single members.
    others = vectors
    if harmless:
        directions = np.hstack(harmless)
        others = vectors - (vectors @ directions) @ directions.T
    for group in _possible_groups(others, rows_of, most):
        members = np.concatenate([rows_of[holder] for holder in group])
        inside = _inside(vectors[members])
        if any(_tells_of(holder, inside, members, rows) for holder in group):
            yield rows.unknowns[members[_is_in(inside)]]


def _inside(rows: Matrix) -> Matrix:
    """Give the combinations that have all their length in these rows."""
    if (rows**2).sum() < 1 - OUTSIDE:
        return np.zeros((len(rows), 0))
    shares, combined = np.linalg.eigh(rows @ rows.T)
    inside: Matrix = combined[:, shares > 1 - OUTSIDE]
    return inside


def _is_in(combinations: Matrix) -> Indices:
    return np.flatnonzero(np.abs(combinations).max(axis=1) > np.sqrt(OUTSIDE))


def _tells_of(holder: int, inside: Matrix, members: Indices, rows: Rows) -> bool:
    """The others of a group can subtract their own figures, which leaves this holder's."""
    if not inside.size:
        return False
    is_own = rows.holders[members] == holder
    directions, lengths, _ = np.linalg.svd(inside[is_own], full_matrices=False)
    own = directions[:, lengths > np.sqrt(OUTSIDE)]
    return bool(own.size) and _is_telling(own, rows.kinds[members[is_own]])


def _is_telling(combinations: Matrix, kinds: Indices) -> bool:
    """Whether some combination of one holder's unknowns is a sum, or lies within one kind."""
    used = _is_in(combinations)
    combinations, kinds = combinations[used], kinds[used]
    for kind in np.unique(kinds):
        if _inside(combinations[(kinds == kind) | (kinds == EVERY_KIND)]).size:
            return True

    # There is no sum among them if all are at right angles to a positive vector (Stiemke's lemma).
    across = 1 - combinations @ combinations.sum(axis=0)
    if across.min() > np.sqrt(OUTSIDE):
        return False

    from scipy.optimize import linprog

    zeros = np.zeros(combinations.shape[1])
    search = linprog(np.ones(len(kinds)), A_eq=combinations.T, b_eq=zeros, bounds=(1, 1e5))
    return not search.success


def _possible_groups(
    vectors: Matrix, rows_of: dict[int, Indices], size: int
) -> Iterator[tuple[int, ...]]:
    """Yield the groups of holders that no quick bound rules out."""
    # For each holder: the most that it can have of a combination's squared length.
    reach = {holder: np.linalg.norm(vectors[own], 2) ** 2 for holder, own in rows_of.items()}
    largest = sorted(reach.values(), reverse=True)
    needed = 1 - OUTSIDE - sum(largest[: size - 1])
    holders = [holder for holder in reach if reach[holder] >= needed]
    if len(holders) < 2 or sum(largest[:size]) < 1 - OUTSIDE:
        return
    counts = [len(rows_of[holder]) for holder in holders]
    if sum(counts) > _MOST_UNKNOWNS:
        raise TooLargeError

    # A group reaches no further than the matrix of its members' reaches and couplings lets it.
    rows = vectors[np.concatenate([rows_of[holder] for holder in holders])]
    starts = np.cumsum([0, *counts[:-1]])
    squares = np.add.reduceat(np.add.reduceat((rows @ rows.T) ** 2, starts, 0), starts, 1)
    bounds = np.sqrt(squares)
    own = np.array([reach[holder] for holder in holders])
    np.fill_diagonal(bounds, own)

    if size == 2:
        is_possible = np.triu(squares, 1) >= np.outer(1 - own, 1 - own) * NEARLY - OUTSIDE
        for one, other in np.argwhere(np.triu(is_possible, 1)):
            yield holders[one], holders[other]
        return
    for count, group in enumerate(combinations(range(len(holders)), min(size, len(holders)))):
        if count == _MOST_GROUPS:
            raise TooLargeError
        members = list(group)
        if (
            own[members].sum() > NEARLY
            and np.linalg.eigvalsh(bounds[np.ix_(members, members)])[-1] > NEARLY
        ):
            yield tuple(holders[member] for member in members)
