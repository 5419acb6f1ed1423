"""Turning the disclosure rule into demands, as far as the known sums still let them be met."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from factorbook.confidentiality.blocks import NOBODY, Flags, Indices, unit_rows
from factorbook.confidentiality.exposure import Budget
from factorbook.confidentiality.problem import Problem
from factorbook.confidentiality.protection import Demand, Protection
from factorbook.model.disclosure_rule import DisclosureRule

# So many sums are taken in one step.
LARGEST_BATCH = 256
_NOT_EXACTLY = Demand(fewest=2)


def protections_for(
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
    for end in range(count, 0, -LARGEST_BATCH):
        known = protection.with_sums(np.arange(max(0, end - LARGEST_BATCH), end))
        if known is not None:
            protection.accept(known)
    return protection
