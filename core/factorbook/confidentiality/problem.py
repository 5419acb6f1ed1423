"""Sums of unknowns as matrices: which are linked, and which follow from others."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from factorbook.confidentiality.blocks import Flags, Indices, new_directions, unit_rows


class Problem(NamedTuple):
    """Weighted sums of unknowns. A matrix has a row for each sum and a column for each unknown."""

    # First those that are known whatever happens, then the wanted ones, the most wanted first.
    sums: sparse.csr_array
    known: int
    # Further sums that must not follow.
    guarded: sparse.csr_array
    holders: Indices
    # See kinds.py.
    kinds: Indices
    # The year of each unknown, or 0.
    years: Indices
    is_zero: Flags
    # Takes each product of an implied factor and an amount apart into the two.
    factoring: sparse.csr_array | None


def linked_parts(problem: Problem, *, only_with_wanted: bool) -> Iterator[tuple[Indices, Problem]]:
    """Divide a problem into parts that share no unknown. Give each with its rows in the whole."""
    links = abs(problem.sums)
    if problem.factoring is not None:
        links = links + links @ problem.factoring
    part_of_row, part_of_unknown = _parts(links)
    guarded_parts = part_of_unknown[problem.guarded.indices[problem.guarded.indptr[:-1]]]

    rows_of = _positions_by_value(part_of_row)
    unknowns_of = _positions_by_value(part_of_unknown)
    for number, rows in rows_of.items():
        known = int((rows < problem.known).sum())
        is_idle = only_with_wanted and known == len(rows)
        # A single total has passed the rule already.
        if is_idle or (len(rows) == 1 and not known):
            continue
        unknowns = unknowns_of[number]
        guarded = problem.guarded[guarded_parts == number]
        within = guarded[:, unknowns]
        factoring = problem.factoring
        part = Problem(
            sums=problem.sums[rows][:, unknowns],
            known=known,
            guarded=within[np.diff(within.indptr) == np.diff(guarded.indptr)],
            holders=problem.holders[unknowns],
            kinds=problem.kinds[unknowns],
            years=problem.years[unknowns],
            is_zero=problem.is_zero[unknowns],
            factoring=None if factoring is None else factoring[unknowns][:, unknowns],
        )
        yield rows, part


def _parts(links: sparse.csr_array) -> tuple[Indices, Indices]:
    """Number the linked parts, and give the part of each row and of each column."""
    height, width = links.shape
    starts = np.concatenate([links.indptr, np.full(width, links.nnz)])
    graph = sparse.csr_array((links.data, links.indices + height, starts), (height + width,) * 2)
    _, parts = connected_components(graph, directed=False)
    return parts[:height], parts[height:]


def _positions_by_value(values: Indices) -> dict[int, Indices]:
    order = np.argsort(values, kind="stable")
    distinct, starts = np.unique(values[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=True))


def following(known: sparse.csr_array, sums: sparse.csr_array) -> Flags:
    """Tell for each of these sums whether the known ones give it exactly."""
    follows = np.zeros(sums.shape[0], bool)
    is_known_unknown = np.bincount(known.indices, minlength=known.shape[1]) > 0
    candidates = np.flatnonzero(abs(sums) @ (1.0 - is_known_unknown) == 0)
    if not len(candidates):
        return follows

    known, sums = unit_rows(known), unit_rows(sums[candidates])
    part_of_row, part_of_unknown = _parts(abs(known))
    unknowns_of = _positions_by_value(part_of_unknown)
    by_column = sparse.csc_array(sums)
    explained = np.zeros(len(candidates))
    for number, rows in _positions_by_value(part_of_row).items():
        unknowns = unknowns_of[number]
        basis = new_directions(np.zeros((len(unknowns), 0)), known[rows][:, unknowns].toarray().T)
        pieces = sparse.csr_array(by_column[:, unknowns])
        touched = np.flatnonzero(np.diff(pieces.indptr))
        explained[touched] += ((pieces[touched] @ basis) ** 2).sum(axis=1)
    follows[candidates] = explained > 1 - 1e-14 * len(unknowns_of) - 1e-13
    return follows
