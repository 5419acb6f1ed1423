"""Secondary suppression: hiding further totals, so that all that follows passes the rule.

Totals are taken in the order in which they are wanted. Each is published unless it would make some
combination of the known sums fail. So no hidden total could be added to the published ones.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from factorbook.confidentiality.blocks import NOBODY, Flags, Indices, new_directions, unit_rows
from factorbook.confidentiality.exposure import Budget, Exposure, TooLargeError
from factorbook.confidentiality.protection import Demand, Protection
from factorbook.model.disclosure_rule import DisclosureRule

_LARGEST_BATCH = 256
# In multiplications: about a minute's work, and a few seconds'.
_MOST_WORK = 4e11
_WORK_OF_FIRST_TRY = 3e10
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
    # The year of each unknown, or 0.
    years: Indices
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

    def add(self, other: "Verdict", rows: Indices) -> None:
        """Take over the verdict on a part of the problem, which has these of its rows."""
        for row, holders in other.suppressed.items():
            self.suppressed[int(rows[row])] = holders
        self.unchecked.update(rows[list(other.unchecked)].tolist())
        self.exposed.update(other.exposed)


def suppress(problem: Problem, rule: DisclosureRule) -> Verdict:
    """Find the wanted sums that must be hidden."""
    verdict = Verdict({}, set(), set())
    has_wanted = problem.sums.shape[0] > problem.known
    for rows, part in _linked_parts(problem, only_with_wanted=has_wanted):
        verdict.add(_of_part(part, rule), rows)
    return verdict


def _of_part(part: Problem, rule: DisclosureRule) -> Verdict:
    """Keep the order of the wanted sums, unless the sums over several years make that too slow."""
    is_over_years = _is_over_years(part)
    wanted = is_over_years[part.known :]
    if wanted.all() or not wanted.any():
        return _in_order(part, rule, Budget(_MOST_WORK))
    verdict = _in_order(part, rule, Budget(_WORK_OF_FIRST_TRY))
    if not verdict.unchecked:
        return verdict

    # Without those sums, each year is a small problem of its own. They are judged afterwards.
    verdict = Verdict({}, set(), set())
    is_known = np.arange(len(is_over_years)) < part.known
    for is_wanted in (~is_known & ~is_over_years, ~is_known & is_over_years):
        rows = _without_needless(part, is_known, is_wanted, is_over_years)
        stage = part._replace(sums=part.sums[rows], known=int(is_known[rows].sum()))
        verdict.add(suppress(stage, rule), rows)
        is_known |= is_wanted
        is_known[list(verdict.suppressed)] = False
    return verdict


def _is_over_years(part: Problem) -> Flags:
    starts = part.sums.indptr[:-1]
    years = part.years[part.sums.indices]
    differs: Flags = np.minimum.reduceat(years, starts) != np.maximum.reduceat(years, starts)
    return differs


def _without_needless(
    part: Problem, is_known: Flags, is_wanted: Flags, is_over_years: Flags
) -> Indices:
    """Give the known rows and then the wanted, without sums that the known single years give."""
    is_needed = is_known | is_wanted
    single = np.flatnonzero(is_known & ~is_over_years)
    several = np.flatnonzero(is_needed & is_over_years)
    if len(single) and len(several):
        is_needed[several] = ~following(part.sums[single], part.sums[several])
    return np.concatenate([np.flatnonzero(each & is_needed) for each in (is_known, is_wanted)])


def _in_order(part: Problem, rule: DisclosureRule, budget: Budget) -> Verdict:
    verdict = Verdict({}, set(), set())
    wanted = np.arange(part.known, part.sums.shape[0])
    refusals: Iterable[tuple[int, Exposure | None]]
    try:
        refusals = _refusals(_protections(part, rule, budget, verdict.exposed), wanted, budget)
    except TooLargeError:
        refusals = [(row, None) for row in wanted.tolist()]

    for row, exposure in refusals:
        holders = set()
        if exposure is None:
            verdict.unchecked.add(row)
        else:
            holders = set(part.holders[exposure].tolist()) - {NOBODY}
        verdict.suppressed[row] = tuple(sorted(holders))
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


def _protections(
    part: Problem, rule: DisclosureRule, budget: Budget, exposed: set[int]
) -> list[Protection]:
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

    by_rule = _kept(
        part, budget, sums, contributors, Demand(fewest, share, has_rivals=True), part.is_zero
    )
    exposed.update(part.holders[by_rule.given_up].tolist())
    outside_rule = np.where(by_rule.given_up, each_alone, NOBODY)
    unbounded = _kept(part, budget, sums, outside_rule, Demand(min(fewest, 2), share))
    kept = [by_rule, unbounded]

    if fewest > 1:
        bounded = np.where(unbounded.given_up, each_alone, NOBODY)
        kept.append(_kept(part, budget, sums, bounded, _NOT_EXACTLY))
        kept.append(
            _kept(part, budget, sums, np.where(is_held & part.is_zero, 0, NOBODY), _NOT_EXACTLY)
        )
    if part.factoring is not None and part.factoring.nnz > len(contributors):
        within_rule = np.where(by_rule.given_up, NOBODY, contributors)
        kept.append(_kept(part, budget, sums @ part.factoring, within_rule, Demand(fewest)))

    protections = [each.protection for each in kept if each.protection]
    if part.guarded.shape[0]:
        nobody = np.full(len(contributors), NOBODY)
        guard = Protection(part.sums, nobody, part.kinds, Demand(1), budget, part.guarded)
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
    budget: Budget,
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
        protection = Protection(
            counted, np.where(given_up, NOBODY, labels), part.kinds, demand, budget
        )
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
    protections: list[Protection], wanted: Indices, budget: Budget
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

        if budget.is_spent:
            yield from ((row, None) for row in wanted[position:].tolist())
            return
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
