"""All that an outsider knows of the confidential inputs, and the decisions that add to it.

Totals that are judged in one ledger are safe together, whichever files they go to.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from factorbook.confidentiality.firms import firms_of
from factorbook.confidentiality.primary_suppression import apply_rule, why_it_fails
from factorbook.confidentiality.revisions import telling_changes
from factorbook.confidentiality.sums import (
    PUBLIC_SCHEMA,
    SUM_SCHEMA,
    UNKNOWN_SCHEMA,
    added_up,
    directions,
    one_after_another,
)
from factorbook.confidentiality.verdicts import Ground, Hidden, Refusals
from factorbook.model.disclosure_rule import DisclosureRule

_NO_SUMS = pl.DataFrame(schema=SUM_SCHEMA)


class Knowledge(NamedTuple):
    """Some sums, with their unknowns, and with each pair of a plant and a company that owns it."""

    sums: pl.DataFrame = _NO_SUMS
    unknowns: pl.DataFrame = pl.DataFrame(schema=UNKNOWN_SCHEMA)
    companies: frozenset[tuple[str, str]] = frozenset()
    # The figures that were public at the time.
    public: pl.DataFrame = pl.DataFrame(schema=PUBLIC_SCHEMA)


class Request(NamedTuple):
    """Totals to judge. They are wanted in the order of their numbers."""

    # The confidential summands: `cell`, `unknown` and `weight`, and `owner` and `value`.
    contributions: pl.DataFrame
    # The cells that are shown whatever the rule says.
    released: frozenset[int]


class Ledger:
    """Judges totals one table after another. `earlier` is what the project has published before."""

    def __init__(self, rule: DisclosureRule, earlier: Knowledge | None = None) -> None:
        self.rule = rule
        self._earlier = earlier or Knowledge()
        self._unknowns = self._earlier.unknowns
        self.companies = self._earlier.companies
        # The sums that the public inputs give, those that are released, and those that are shown.
        self._public = _NO_SUMS
        self._released = _NO_SUMS
        self._shown = _NO_SUMS
        # Hidden totals that could follow although each contributor is protected.
        self._guarded = _NO_SUMS
        # Something has come to light that the totals which are shown were not judged beside.
        self._has_learnt_late = False
        self._requests: list[Request] = []

    @property
    def firms(self) -> Mapping[str, str]:
        """The firm of each plant that belongs to one."""
        return firms_of(self.companies)

    def meet(self, unknowns: pl.DataFrame, companies: frozenset[tuple[str, str]]) -> None:
        """Learn whose these unknowns are."""
        self._unknowns = pl.concat([unknowns, self._unknowns]).unique("unknown", keep="first")
        if len(self._shown) and not companies <= self.companies:
            self._has_learnt_late = True
        self.companies |= companies

    def take_as_public(self, sums: pl.DataFrame) -> list[str]:
        """Enter sums that the public inputs give. Name the holders whom these alone give away."""
        new = _beyond(self._public, sums)
        self._public = one_after_another([self._public, new])
        if new.is_empty():
            return []
        self._note_if_late(new)
        return self._refusals(self._public, _NO_SUMS).exposed

    def take_as_released(self, sums: pl.DataFrame) -> None:
        """Enter sums that are published by consent, or that are no longer confidential."""
        new = _beyond(self._released, sums)
        self._note_if_late(new)
        self._released = one_after_another([self._released, new])

    def _note_if_late(self, new: pl.DataFrame) -> None:
        if len(new) and len(self._shown):
            self._has_learnt_late = True

    @property
    def has_judged(self) -> bool:
        """Whether any table with confidential totals has come before it."""
        return bool(self._requests)

    def judge(self, request: Request) -> dict[int, Hidden]:
        """Say which of these totals must be hidden, and take the others as known."""
        self._requests.append(request)
        contributions = request.contributions.with_columns(pl.col("owner").replace(self.firms))
        sums = added_up(contributions, "cell")
        self.take_as_released(_among(sums, request.released))

        failing = self._failing(contributions, request.released)
        hidden = why_it_fails(self._not_public_anyway(failing, sums), self.rule)
        self._guard(self._with_false_cover(_among(sums, hidden)))

        wanted = _without(sums, [*failing["cell"], *request.released])
        revised = self._telling_changes(wanted)
        self._guard(_among(sums, revised))
        return hidden | revised | self._publish(_without(wanted, revised))

    def _failing(self, contributions: pl.DataFrame, released: frozenset[int]) -> pl.DataFrame:
        exempt = [*released, *self._of_implied_alone(contributions)]
        judged = apply_rule(contributions, ["cell"], self.rule)
        return judged.filter("fails", ~pl.col("cell").is_in(exempt))

    def _not_public_anyway(self, failing: pl.DataFrame, sums: pl.DataFrame) -> pl.DataFrame:
        """A sum that the public inputs give is not hidden, unless it is all one plant's."""
        of_several = failing.filter(pl.col("shields_others") | (pl.col("owners").list.len() > 1))
        public = _following(self._public, _among(sums, of_several["cell"]))
        return failing.filter(~pl.col("cell").is_in(list(public)))

    def _of_implied_alone(self, contributions: pl.DataFrame) -> list[int]:
        """Find the cells whose only secrets are implied factors that pass the rule themselves."""
        factors = self._unknowns.filter(pl.col("input").is_null())["unknown"].implode()
        is_implied = pl.col("owner").is_null() & pl.col("unknown").is_in(factors)
        cells = contributions.group_by("cell").agg(alone=is_implied.all())
        return cells.filter("alone")["cell"].to_list()

    def _telling_changes(self, wanted: pl.DataFrame) -> dict[int, Hidden]:
        earlier = self._earlier.sums
        if earlier.is_empty():
            return {}
        # What is known as it stands tells nothing new.
        known = directions(self._given)
        new = _among(wanted, directions(wanted).join(known, on="direction", how="anti")["sum"])
        changes = telling_changes(new, earlier, self._unknowns, self.firms, self.rule)
        return {cell: Hidden(Ground.GIVES_AWAY, holders) for cell, holders in changes.items()}

    def given_away_by_releases(self, request: Request, hidden: Sequence[int]) -> set[int]:
        """Find the hidden totals that follow from the released ones."""
        sums = _among(added_up(request.contributions, "cell"), hidden)
        known = one_after_another([self._public, self._released])
        return _following(known, sums) - _following(self._public, sums)

    def _with_false_cover(self, failing: pl.DataFrame) -> pl.DataFrame:
        """Pick the failing sums that secondary suppression alone would let follow.

        Unlike the first rule, it takes a subtracted figure, or one that is nobody's, for cover.
        """
        nobodys = self._unknowns.filter(pl.col("holder").is_null())["unknown"].implode()
        is_false_cover = pl.col("unknown").is_in(nobodys) | (pl.col("weight") < 0)
        return failing.filter(is_false_cover.any().over("sum"))

    def _guard(self, hidden: pl.DataFrame) -> None:
        new = _beyond(self._guarded, hidden)
        self._guarded = one_after_another([self._guarded, new])
        if len(self._shown) and _following(self._known, new) - _following(self._given, new):
            self._has_learnt_late = True

    def _publish(self, wanted: pl.DataFrame) -> dict[int, Hidden]:
        known = self._known
        all_directions = directions(wanted)
        new = _beyond(known, wanted, all_directions)
        refusals = self._refusals(known, new)

        shown = _without(new, refusals.blamed)
        self._shown = one_after_another([self._shown, shown])

        # Multiples of one sum share its fate.
        firsts = all_directions.with_columns(first=pl.first("sum").over("direction"))
        hidden = {}
        for cell, _, first in firsts.filter(pl.col("first").is_in(list(refusals.blamed))).rows():
            ground = Ground.UNCHECKED if first in refusals.unchecked else Ground.GIVES_AWAY
            hidden[cell] = Hidden(ground, refusals.blamed[first])
        return hidden

    def _refusals(self, known: pl.DataFrame, wanted: pl.DataFrame) -> Refusals:
        both = pl.concat([known["unknown"], wanted["unknown"]])
        is_each_on_its_own = len(wanted) and both.n_unique() == len(both)
        is_implied = self._unknowns["is_implied_product"].any()
        if (is_each_on_its_own and not is_implied) or both.is_empty():
            return Refusals({}, set(), [])

        from factorbook.confidentiality.matrices import refusals

        recorded = self._earlier.unknowns
        return refusals(
            known, wanted, self._guarded, self._unknowns, recorded, self.firms, self.rule
        )

    @property
    def _given(self) -> pl.DataFrame:
        return one_after_another([self._public, self._released, self._earlier.sums])

    @property
    def _known(self) -> pl.DataFrame:
        return one_after_another([self._given, self._shown])

    def published(self) -> Knowledge:
        """Give what has become known beyond the earlier publications."""
        sums = one_after_another([self._public, self._released, self._shown])
        sums = one_after_another([_beyond(self._earlier.sums, sums)])
        return Knowledge(sums, self._unknowns.join(sums, on="unknown", how="semi"), self.companies)

    def for_second_try(self) -> "Ledger | None":
        """Give a new ledger that knows all from the start, if this one learnt some too late."""
        return self._anew() if self._has_learnt_late else None

    def _anew(self) -> "Ledger":
        ledger = Ledger(self.rule, self._earlier)
        ledger.meet(self._unknowns, self.companies)
        ledger._public = self._public
        ledger._released = self._released
        ledger._guarded = self._guarded
        return ledger

    def hidden_with_consent(self, holders: Sequence[str]) -> list[dict[int, Hidden]]:
        """Judge every table again, as if these holders' figures were public."""
        holder = pl.col("holder").replace(self.firms)
        theirs = self._unknowns.filter(holder.is_in(list(holders)))["unknown"].implode()
        is_left = ~pl.col("unknown").is_in(theirs)

        ledger = self._anew()
        ledger._earlier = self._earlier._replace(sums=self._earlier.sums.filter(is_left))
        ledger._public = self._public.filter(is_left)
        ledger._released = self._released.filter(is_left)
        ledger._guarded = _NO_SUMS
        verdicts = []
        for contributions, released in self._requests:
            verdicts.append(ledger.judge(Request(contributions.filter(is_left), released)))
        return verdicts


def _among(sums: pl.DataFrame, numbers: Iterable[int]) -> pl.DataFrame:
    return sums.filter(pl.col("sum").is_in(pl.Series(list(numbers), dtype=pl.UInt32).implode()))


def _without(sums: pl.DataFrame, numbers: Iterable[int]) -> pl.DataFrame:
    return sums.filter(~pl.col("sum").is_in(list(numbers)))


def _beyond(
    known: pl.DataFrame, sums: pl.DataFrame, of_sums: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Drop each sum that is a multiple of a known one, or of one with a lower number."""
    if sums.is_empty():
        return sums
    firsts = (directions(sums) if of_sums is None else of_sums).unique("direction", keep="first")
    return _among(sums, firsts.join(directions(known), on="direction", how="anti")["sum"])


def _following(known: pl.DataFrame, sums: pl.DataFrame) -> set[int]:
    is_within = pl.col("unknown").is_in(known["unknown"].implode()).all().over("sum")
    sums = sums.filter(is_within)
    if sums.is_empty():
        return set()

    from factorbook.confidentiality.matrices import sums_that_follow

    return sums_that_follow(known, sums)
