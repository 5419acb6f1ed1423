"""Secondary suppression: hiding further totals, so that all that follows passes the rule.

Totals are taken in the order in which they are wanted. Each is published unless it would make some
combination of the known sums fail. So no hidden total could be added to the published ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from factorbook.confidentiality.blocks import NOBODY, Flags, Indices, new_directions, unit_rows
from factorbook.confidentiality.exposure import Exposure, TooLargeError
from factorbook.confidentiality.protection import Demand, Protection
from factorbook.model.disclosure_rule import DisclosureRule

_LARGEST_BATCH = 256
_NOT_EXACTLY = Demand(fewest=2)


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
    is_zero: Flags
    # Takes each product of an implied factor and an amount apart into the two.
    factoring: sparse.csr_array | None


class Verdict(NamedTuple):
    """The wanted sums that must be hidden, by their rows."""

    # Each with the holders whose figures it would give away.
    suppressed: dict[int, tuple[int, ...]]
    # Those of them that could not be checked within our limits.
    unchecked: set[int]
    # The holders that the known sums alone give away.
    exposed: set[int]


def suppress(problem: Problem, rule: DisclosureRule) -> Verdict:
    """Find the wanted sums that must be hidden."""
    verdict = Verdict({}, set(), set())
    has_wanted = problem.sums.shape[0] > problem.known
    for rows, part in _linked_parts(problem, only_with_wanted=has_wanted):
        wanted = np.arange(part.known, len(rows))
        try:
            protections = _protections(part, rule, verdict.exposed)
        except TooLargeError:
            verdict.suppressed.update(dict.fromkeys(rows[wanted].tolist(), ()))
            verdict.unchecked.update(rows[wanted].tolist())
            continue
        for row, exposure in _refusals(protections, wanted):
            holders = set()
            if exposure is None:
                verdict.unchecked.add(int(rows[row]))
            else:
                holders = set(part.holders[exposure].tolist()) - {NOBODY}
            verdict.suppressed[int(rows[row])] = tuple(sorted(holders))
    return verdict


def _linked_parts(problem: Problem, *, only_with_wanted: bool) -> Iterator[tuple[Indices, Problem]]:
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


def _protections(part: Problem, rule: DisclosureRule, exposed: set[int]) -> list[Protection]:
    """Set up all that can still be protected, given the known sums.

    Where these fail the rule already, as a public national figure can, an outsider must still get
    no close bound on a figure. Where they give even that, the figure must not follow exactly.
    """
    fewest = rule.min_contributors
    share = rule.p / 100
    sums = _with_zeros_in_sight(part)
    is_held = part.holders != NOBODY
    contributors = np.where(is_held & ~part.is_zero, part.holders, NOBODY)
    each_alone = np.arange(len(contributors))

    by_rule = _kept(part, sums, contributors, Demand(fewest, share, has_rivals=True), part.is_zero)
    exposed.update(part.holders[by_rule.given_up].tolist())
    outside_rule = np.where(by_rule.given_up, each_alone, NOBODY)
    unbounded = _kept(part, sums, outside_rule, Demand(min(fewest, 2), share))
    kept = [by_rule, unbounded]

    if fewest > 1:
        bounded = np.where(unbounded.given_up, each_alone, NOBODY)
        kept.append(_kept(part, sums, bounded, _NOT_EXACTLY))
        kept.append(_kept(part, sums, np.where(is_held & part.is_zero, 0, NOBODY), _NOT_EXACTLY))
    if part.factoring is not None and part.factoring.nnz > len(contributors):
        within_rule = np.where(by_rule.given_up, NOBODY, contributors)
        kept.append(_kept(part, sums @ part.factoring, within_rule, Demand(fewest)))

    protections = [each.protection for each in kept if each.protection]
    if part.guarded.shape[0]:
        nobody = np.full(len(contributors), NOBODY)
        guard = Protection(part.sums, nobody, part.kinds, Demand(1), part.guarded)
        _knowing(guard, part.known).stop_guarding_what_follows()
        protections.append(guard)
    return [protection for protection in protections if protection.is_needed]


def _with_zeros_in_sight(part: Problem) -> sparse.csr_array:
    """An unknown of zero has only a nominal weight, which must not be lost beside large ones."""
    sums = unit_rows(part.sums)
    if not part.is_zero.any():
        return sums
    largest = abs(sums).max(axis=0).toarray().ravel()
    scales = np.where(part.is_zero & (largest > 0), 1e-3 / np.where(largest, largest, 1), 1)
    return sparse.csr_array(sums @ sparse.diags_array(scales))


class _Kept(NamedTuple):
    """A demand, as far as the known sums let it be kept."""

    protection: Protection | None
    # The unknowns for which they fail it already.
    given_up: Flags


def _kept(
    part: Problem,
    sums: sparse.csr_array,
    labels: Indices,
    demand: Demand,
    no_cover: Flags | None = None,
) -> _Kept:
    """Protect the unknowns that have labels. Those with one label count as one contributor.

    With `no_cover`, those unknowns and the ones that are given up protect no other.
    """
    given_up = np.zeros(len(labels), bool)
    while (labels[~given_up] != NOBODY).any():
        counted = sums
        if no_cover is not None and (no_cover | given_up).any():
            counted = sparse.csr_array(sums @ sparse.diags_array(1.0 - (no_cover | given_up)))
            counted.eliminate_zeros()
        protection = Protection(counted, np.where(given_up, NOBODY, labels), part.kinds, demand)
        if not protection.is_needed:
            break
        exposures = list(_knowing(protection, part.known).exposures())
        if not exposures:
            return _Kept(protection, given_up)
        for unknowns in exposures:
            given_up[unknowns] = True
    return _Kept(None, given_up)


def _knowing(protection: Protection, count: int) -> Protection:
    """Accept the first sums unchecked. The last come first, since they tend to be the narrowest."""
    for end in range(count, 0, -_LARGEST_BATCH):
        known = protection.with_sums(np.arange(max(0, end - _LARGEST_BATCH), end))
        if known is not None:
            protection.accept(known)
    return protection


def _refusals(
    protections: list[Protection], wanted: Indices
) -> Iterator[tuple[int, Exposure | None]]:
    """Publish the wanted sums in batches, and yield each that fails, with why if that is known."""
    position = 0
    size = _LARGEST_BATCH
    while protections and position < len(wanted):
        batch = wanted[position : position + size]
        try:
            exposure = _publish(protections, batch)
            has_failed = exposure is not None
        except TooLargeError:
            exposure, has_failed = None, True

        if has_failed and len(batch) > 1:
            size = len(batch) // 2
            continue
        if has_failed:
            yield int(batch[0]), exposure
        else:
            size = min(size + (size + 1) // 2, _LARGEST_BATCH)
        position += len(batch)


def _publish(protections: list[Protection], rows: Indices) -> Exposure | None:
    """Accept these sums in every protection, or else in none, and then say why."""
    accepted = []
    for protection in protections:
        known = protection.with_sums(rows)
        if known is None:
            continue
        exposure = next(protection.exposures(known), None)
        if exposure is not None:
            return exposure
        accepted.append((protection, known))
    for protection, known in accepted:
        protection.accept(known)
    return None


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
