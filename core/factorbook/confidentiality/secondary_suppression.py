"""Secondary suppression: hiding further totals, so that all that follows passes the rule.

Totals are taken in the order in which they are wanted. Each is published unless it would make some
combination of the known sums fail. So no hidden total could be added to the published ones.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from factorbook.confidentiality.blocks import NOBODY, Flags, Indices
from factorbook.confidentiality.demands import LARGEST_BATCH, protections_for
from factorbook.confidentiality.exposure import Budget, Exposure, TooLargeError
from factorbook.confidentiality.problem import Problem, following, linked_parts
from factorbook.confidentiality.protection import Protection
from factorbook.model.disclosure_rule import DisclosureRule

# In multiplications. The first is enough for 1,000 plants in small groups over 30 years.
_MOST_WORK = 2e13
_WORK_OF_FIRST_TRY = 3e10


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
    for rows, part in linked_parts(problem, only_with_wanted=has_wanted):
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
        refusals = _refusals(protections_for(part, rule, budget, verdict.exposed), wanted, budget)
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


def _refusals(
    protections: list[Protection], wanted: Indices, budget: Budget
) -> Iterator[tuple[int, Exposure | None]]:
    """Publish the wanted sums in batches, and yield each that fails, with why if that is known."""
    position = 0
    size = LARGEST_BATCH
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
            size = min(size + (size + 1) // 2, LARGEST_BATCH)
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
