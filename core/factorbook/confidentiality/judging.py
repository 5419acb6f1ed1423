"""Judging one run's totals in a ledger, with all that the run's own inputs make known."""

from collections.abc import Sequence
from functools import cached_property

import polars as pl

from factorbook.activity.columns import OWN_INPUT
from factorbook.confidentiality.contributions import confidential_content
from factorbook.confidentiality.equations import owners_of_implied, public_equations
from factorbook.confidentiality.exemptions import Policy
from factorbook.confidentiality.firms import companies_in
from factorbook.confidentiality.ledger import Ledger, Request
from factorbook.confidentiality.primary_suppression import apply_rule
from factorbook.confidentiality.public_figures import public_before
from factorbook.confidentiality.releases import released_cells, warn_of_releases
from factorbook.confidentiality.sums import added_up, one_after_another, unknown_of
from factorbook.confidentiality.verdicts import Ground, Hidden
from factorbook.emissions.emission_table import EmissionTable
from factorbook.errors import counted, listing


class Judge:
    """Decides which totals of one emission table may be shown.

    `sources` are those of the run's implied factors.
    """

    def __init__(
        self,
        emissions: EmissionTable,
        sources: pl.DataFrame,
        policy: Policy,
        ledger: Ledger,
        warnings: list[str],
    ) -> None:
        self._emissions = emissions
        self._sources = sources
        self._policy = policy
        self._ledger = ledger
        self._warnings = warnings
        self._enter_public_inputs()
        self._enter_what_is_public_now()
        self._enter_what_was_public()

    def _enter_public_inputs(self) -> None:
        emissions = self._emissions
        equations = public_equations(emissions.rows, self._sources)
        self._ledger.meet(equations.unknowns, companies_in(emissions.rows, emissions.plants))
        exposed = self._ledger.take_as_public(equations.sums)
        if exposed:
            self._warnings.append(
                "the public inputs alone give away a confidential figure of "
                f"{listing(exposed, 'and')}, to within {self._policy.rule.p:g} % or to another "
                "contributor. Hiding totals cannot help that. Keep the national figure "
                "confidential too, or get their consent."
            )

    def _enter_what_is_public_now(self) -> None:
        """A figure that was confidential in an earlier publication may have lost its mark."""
        recorded = self._policy.earlier.unknowns.filter(pl.col("secret").is_null())
        if recorded.is_empty():
            return
        public = self._emissions.rows.filter(~pl.col("confidential"), pl.col("quantity").is_null())
        known = recorded.join(public.select(unknown=unknown_of(OWN_INPUT)), "unknown", how="semi")
        if len(known):
            units = known.select("unknown", weight=1.0).with_row_index("sum")
            self._ledger.take_as_released(units)
            holders = listing(sorted(known["holder"].drop_nulls().unique()), "and")
            self._warnings.append(
                f"figures of {holders} were confidential in an earlier publication, and are public "
                "now. Subtracted from its totals, they may give others away."
            )

    def _enter_what_was_public(self) -> None:
        """A mark cannot take back a figure that an earlier publication had as public."""
        if self._policy.earlier.public.is_empty():
            return
        known = public_before(self._emissions.rows, self._policy.earlier.public)
        if len(known):
            self._ledger.meet(known, frozenset())
            self._ledger.take_as_released(known.select("unknown", weight=1.0).with_row_index("sum"))
            self._warnings.append(
                f"figures of {listing(sorted(known['holder'].unique()), 'and')} were public in an "
                "earlier publication, and are confidential now. They count as known, so they "
                "protect no other figure in a total."
            )

    @cached_property
    def _owners_of_implied(self) -> dict[str, str]:
        return owners_of_implied(self._sources, dict(self._ledger.firms), self._policy.rule)

    def contributions(self, by: list[str]) -> pl.DataFrame:
        """Give the confidential summands of the totals by these columns, with firms as owners.

        The released sums among them are known from now on, whether or not a table shows them.
        """
        content = confidential_content(self._emissions, by, self._owners_of_implied)
        self._ledger.meet(content.unknowns, frozenset())
        released = []
        for release in self._policy.releases:
            members = content.contributions.filter(release.members).with_columns(number=0)
            released.append(added_up(members, "number"))
        self._ledger.take_as_released(one_after_another(released))
        return content.contributions.with_columns(pl.col("owner").replace(self._ledger.firms))

    def released(self, contributions: pl.DataFrame, in_cells: pl.DataFrame) -> dict[int, str]:
        """Find the totals that are released, each with its release's name."""
        return released_cells(contributions, in_cells, self._policy.releases, self._warnings)

    def hidden(
        self, in_cells: pl.DataFrame, order: Sequence[int], released: dict[int, str]
    ) -> dict[int, Hidden]:
        """Judge the cells in `order`, the most wanted first. Those that are shown become known."""
        places = {cell: place for place, cell in enumerate(order)}
        contributions = in_cells.filter(pl.col("cell").is_in(list(order))).select(
            pl.col("cell").replace_strict(places, return_dtype=pl.UInt32),
            "owner",
            "unknown",
            "value",
            "weight",
        )
        names = {places[cell]: name for cell, name in released.items() if cell in places}
        request = Request(contributions, frozenset(names))
        hidden = self._ledger.judge(request)

        if names:
            rule = self._policy.rule
            judged = apply_rule(
                contributions.filter(pl.col("cell").is_in(list(names))), ["cell"], rule
            )
            given_away = self._ledger.given_away_by_releases(request, list(hidden))
            warn_of_releases(judged, names, given_away, rule, self._warnings)
        unchecked = sum(why.ground is Ground.UNCHECKED for why in hidden.values())
        if unchecked:
            self._warnings.append(
                f"factorbook's limit was hit, and {counted(unchecked, 'total')} are hidden that "
                "could not be checked. Publish fewer subtotals, or fewer years in one table."
            )
        return {order[place]: why for place, why in hidden.items()}
