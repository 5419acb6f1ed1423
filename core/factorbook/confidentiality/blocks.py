"""Making a large table small: the unknowns that stand in just the same sums form a block.

The sums have few independent directions within one block, often only one. So the work is done in
those directions, and not in the thousands of unknowns. A weight is always the unknown's true
contribution, so that the truth is the point at which every unknown is 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# The holder of an unknown that is nobody's own, such as what a national figure leaves.
NOBODY = -1
# A direction that is this much shorter than the sums that it comes from is rounding noise.
NOISE = 1e-9


class Blocks(NamedTuple):
    """Orthonormal directions that span all the sums, each within one block."""

    # A row for each unknown, and a column for each direction.
    basis: sparse.csr_array
    of_unknown: Indices
    of_direction: Indices


def unit_rows(sums: sparse.csr_array) -> sparse.csr_array:
    """Scale each sum to the length 1. That changes nothing of what it tells."""
    scaled = sums.copy()
    counts = np.diff(sums.indptr)
    rows = np.repeat(np.arange(len(counts)), counts)
    lengths = np.sqrt(np.bincount(rows, sums.data**2, len(counts)))
    scaled.data = sums.data / lengths[rows]
    return scaled


def merged_columns(sums: sparse.csr_array, holders: Indices) -> Indices:
    """Number the unknowns. One holder's get one number if they are in proportion in every sum."""
    # Two random mixtures of a column stand in the same ratio only for columns that are parallel.
    one, other = np.random.default_rng(0).uniform(1, 2, (2, sums.shape[0]))
    signed = one @ sums
    size = other @ abs(sums)
    ratio = np.round(signed / np.where(size, size, 1) * 1e12)
    return _numbered(holders, _patterns(sums), ratio)


def blocks_of(sums: sparse.csr_array) -> Blocks:
    """Find the blocks of these sums, which have the length 1."""
    of_unknown = _numbered(_patterns(sums))
    order = np.argsort(of_unknown, kind="stable")
    columns = sparse.csc_array(sums)[:, order]
    columns.sort_indices()

    bases = []
    start = 0
    for size in np.bincount(of_unknown):
        weights = columns.data[columns.indptr[start] : columns.indptr[start + size]]
        bases.append(_directions(weights.reshape(size, -1)))
        start += size

    widths = np.array([basis.shape[1] for basis in bases])
    of_direction = np.repeat(np.arange(len(bases)), widths)
    return Blocks(_side_by_side(bases)[np.argsort(order)], of_unknown, of_direction)


def _directions(weights: Matrix) -> Matrix:
    """Give an orthonormal basis of the columns."""
    if not weights.size:
        return weights
    units: Matrix = weights / np.linalg.norm(weights, axis=0)
    if np.abs(units - units[:, :1]).max() < NOISE**1.5:
        return units[:, :1]
    directions, lengths, _ = np.linalg.svd(units, full_matrices=False)
    basis: Matrix = directions[:, lengths > NOISE / 1000]
    return basis


def _side_by_side(bases: list[Matrix]) -> sparse.csr_array:
    """Put matrices along the diagonal of one."""
    columns = []
    widths = []
    first = 0
    for basis in bases:
        height, width = basis.shape
        columns.append(np.tile(np.arange(first, first + width), height))
        widths.append(np.full(height, width))
        first += width
    starts = np.concatenate([[0], np.cumsum(np.concatenate(widths))])
    data = np.concatenate([basis.ravel() for basis in bases])
    return sparse.csr_array((data, np.concatenate(columns), starts), (len(starts) - 1, first))


def _patterns(sums: sparse.csr_array) -> NDArray[np.int64]:
    """Give a number that is equal for the unknowns that stand in the same sums."""
    marks = np.random.default_rng(1).integers(1, 2**62, sums.shape[0])
    patterns = np.zeros(sums.shape[1], np.int64)
    np.bitwise_xor.at(patterns, sums.indices, np.repeat(marks, np.diff(sums.indptr)))
    return patterns


def _numbered(*keys: NDArray[np.generic]) -> Indices:
    """Number the distinct combinations of these keys, from 0."""
    order = np.lexsort(keys)
    is_new = np.zeros(len(order), bool)
    for key in keys:
        is_new[1:] |= key[order][1:] != key[order][:-1]
    numbers = np.empty(len(order), np.intp)
    numbers[order] = np.cumsum(is_new)
    return numbers


def new_directions(known: Matrix, sums: Matrix) -> Matrix:
    """Give orthonormal columns for what these sums tell beyond the `known` columns."""
    # The second round takes out what rounding has left of the first.
    for _ in range(2):
        sums = sums - known @ (known.T @ sums)
    sums = sums[:, np.linalg.norm(sums, axis=0) > NOISE]
    if not sums.size:
        return sums
    directions, lengths, _ = np.linalg.svd(sums, full_matrices=False)
    directions = directions[:, lengths > NOISE]
    directions -= known @ (known.T @ directions)
    found: Matrix = directions / np.linalg.norm(directions, axis=0)
    return found
