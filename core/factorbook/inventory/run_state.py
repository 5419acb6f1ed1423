"""All that a run has worked out, unmasked. A Result and the built-in reports are made from it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import polars as pl
from attrs import evolve, frozen

from factorbook.activity.cases import Case
from factorbook.activity.summary import Log
from factorbook.confidentiality.disclosure import DisclosureFilter
from factorbook.confidentiality.exemptions import Policy
from factorbook.confidentiality.judging import Judge
from factorbook.confidentiality.ledger import Ledger
from factorbook.confidentiality.public_figures import bounded_by_capacity
from factorbook.confidentiality.review import Review
from factorbook.emissions.common_bases import as_gases, with_several_bases
from factorbook.emissions.emission_table import EmissionTable, columns_within_case
from factorbook.emissions.line import Line
from factorbook.errors import listing
from factorbook.files.private import privacy_warnings
from factorbook.files.saving import refuse_overwriting
from factorbook.model.uncertainty_rule import UncertaintyRule
from factorbook.resolution.resolver import Resolver
from factorbook.tables.writing import provenance_path
from factorbook.uncertainty.ranges import Uncertainty

if TYPE_CHECKING:
    from factorbook.inventory.result import Result


class Partitions(Protocol):
    """Rows that are held on a cluster, in partitions that share no case."""

    def each(self) -> Iterator[pl.DataFrame]:
        """Fetch the partitions, one at a time."""

    def summed(self, kept: Sequence[str], apart: Sequence[int]) -> pl.DataFrame:
        """Fetch each case's rows as one for each value of `kept`. The cases `apart` stay whole."""


@frozen(repr=False, eq=False, slots=False)
class RunState:
    """The emissions of a run, with all that is needed to total and mask them."""

    emissions: EmissionTable
    cases: Sequence[Case]
    resolver: Resolver
    policy: Policy
    uncertainty: UncertaintyRule
    log: Log
    # The files that no output may replace.
    input_paths: list[Path]
    # Whether every table is a file. A pipe or an iterator can be read only once.
    can_run_again: bool
    # The options that it was made with, and a way to the result for others, from the tables as they
    # were read. A run on a cluster has no such way.
    arguments: Mapping[str, Any]
    calculate_anew: "Callable[[Mapping[str, Any]], Result] | None"
    # If the rows are on a cluster, those of `emissions` are only their sums.
    partitions: Partitions | None
    # The confidential figures behind the implied factors. See confidentiality/equations.py.
    sources_of_implied: pl.DataFrame
    # If there is one, all totals are judged in its ledger. If not, each table is on its own.
    review: Review | None = None

    @cached_property
    def disclosure(self) -> DisclosureFilter:
        """The way out for the figures: rows, totals and trends, with their ranges, masked."""
        ranges = None
        if self.uncertainty.method:
            ranges = Uncertainty(self.emissions, self.uncertainty)
        return DisclosureFilter(self.emissions, self.policy, ranges, self.new_judge, self.review)

    def new_judge(self) -> Judge:
        """Make a judge of these emissions. Its ledger then knows what their public inputs give."""
        ledger = self.review.ledger if self.review else self.new_ledger()
        return Judge(
            self.emissions, self.sources_of_implied, self.policy, ledger, self.log.warnings
        )

    def under(self, review: Review) -> "RunState":
        """Give the same run for one output, with a log of its own and its totals in this review."""
        state = evolve(self, review=review, log=self.log.copy())
        state.enter_public_inputs()
        return state

    def enter_public_inputs(self) -> None:
        """Warn of what the public inputs give away, even if no total is ever asked for."""
        emissions = self.emissions
        if emissions.reveal:
            return
        earlier = self.policy.earlier
        if len(earlier.sums) or len(earlier.public) or emissions.rows["pool"].count():
            self.for_totals([]).new_judge()

        p = self.policy.rule.p
        bounded = bounded_by_capacity(emissions.rows, emissions.plants, p)
        if bounded:
            self.log.warnings.append(
                f"the public inputs alone bound the production of {listing(bounded, 'and')} to "
                f"within {p:g} %, by a public capacity. Mark it confidential in the plants table."
            )

    def new_ledger(self) -> Ledger:
        """Make a ledger that knows only what the project has published before."""
        return Ledger(self.policy.rule, self.policy.earlier)

    def with_lines(self, lines: Sequence[Line], unshown: Sequence[Line] = ()) -> "RunState":
        """Lay other lines over the same rows, as a report does that has categories of its own."""
        return evolve(self, emissions=self.emissions.with_lines(lines, unshown))

    def masked(self) -> "RunState":
        """Give the same run as if it had not been asked to reveal."""
        shown = self.emissions
        if not shown.reveal:
            return self
        emissions = copy(shown)
        emissions.reveal = False
        return evolve(self, emissions=emissions.with_lines(shown.lines, shown.unshown))

    def for_country(self, country: str | None) -> "RunState":
        """Leave out the rows with no sector that are another country's. None leaves all in."""
        if country is None:
            return self
        emissions = copy(self.emissions)
        is_its_own = (pl.col("country") == country).fill_null(True)
        emissions.unsettled = emissions.unsettled.filter(is_its_own)
        return evolve(self, emissions=emissions)

    def summarise_only(self, lines: Sequence[Line]) -> None:
        """Let the summary count the rows, gaps and assumptions of just these lines."""
        self.log.gaps.clear()
        self.log.assumptions.clear()
        self.log.rows = 0
        if lines:
            self.with_lines(lines).emissions.add_to_summary(self.log)

    def summarise_country(self, country: str | None) -> None:
        """Another country's gaps are none of a report on this one."""
        lines = [line for line in self.emissions.lines if country in (None, line.case.country)]
        if len(lines) < len(self.emissions.lines):
            self.summarise_only(lines)

    def on_common_bases(self, by: Sequence[str]) -> "RunState":
        """Count C, S and N as their gases, where a total by these columns has both."""
        pollutants = with_several_bases(self.emissions, by)
        if not pollutants:
            return self
        return self.with_lines(as_gases(self.emissions.lines, pollutants), self.emissions.unshown)

    def with_rows(self, rows: pl.DataFrame) -> "RunState":
        """Put rows that were fetched from the cluster under the same lines."""
        return evolve(self, emissions=self.emissions.with_rows(rows), partitions=None)

    def gathered(self) -> "RunState":
        """Bring all the rows to this machine."""
        if self.partitions is None:
            return self
        return self.with_rows(pl.concat(self.partitions.each()))

    def for_totals(self, by: Sequence[str]) -> "RunState":
        """Bring to this machine as much of the rows as totals by these columns need."""
        if self.partitions is None:
            return self
        # The disclosure rule needs each confidential row on its own, and a range needs every row.
        lines = self.emissions.answers
        if not self.uncertainty.method:
            lines = lines.filter("confidential")
        apart = lines["case"].unique().to_list()
        return self.with_rows(self.partitions.summed(columns_within_case(by), apart))

    def check_output(self, path: Path) -> None:
        """Refuse an output that would replace an input. Warn if git would pick up secrets in it."""
        refuse_overwriting(path, filter(None, [*self.input_paths, self.policy.rule.record]))
        refuse_overwriting(provenance_path(path), self.input_paths)
        if self.emissions.reveal:
            self.log.warnings += privacy_warnings(path)

    def __repr__(self) -> str:
        return f"<RunState: {len(self.cases):,} cases>"
