"""Checking the arguments of a run, which a script can give in several forms."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Self, get_args

from factorbook.activity.allocation import UnknownCapacity
from factorbook.activity.preparing import Remainder, RunOptions
from factorbook.errors import unknown
from factorbook.files.strict_toml import Problems
from factorbook.model.arguments import as_texts, check_mappings, check_texts, wrong_kind
from factorbook.model.disclosure_rule import DisclosureRule, read_disclosure_rule
from factorbook.model.in_memory import as_several
from factorbook.model.periods import check_year
from factorbook.model.uncertainty_rule import UncertaintyRule, read_uncertainty


class Settings(NamedTuple):
    """The checked options of a run that decide what is made of its tables."""

    pollutants: list[str]
    options: RunOptions
    rule: DisclosureRule
    ranges: UncertaintyRule
    reveal: bool
    # The same as arguments of `run`, with lists and tables for what can be one.
    arguments: Mapping[str, Any]

    @classmethod
    def checked(cls, disclosure: Mapping[str, Any] | DisclosureRule | None, **given: Any) -> Self:
        """Check these arguments of `run`."""
        pollutants: list[str] = []
        for text in as_texts("pollutants", given["pollutants"]):
            # A comma before a digit belongs to a name, as in PM2,5.
            names = re.split(r",(?!\d)", text)
            pollutants += filter(None, map(str.strip, names))
        uncertainty = uncertainty_table(given["uncertainty"])
        ranges = _uncertainty_rule(uncertainty)
        options = _run_options(
            given["years"], given["unknown_capacity"], given["remainder"], ranges
        )
        arguments = given | {
            "pollutants": pollutants,
            "years": options.years,
            "uncertainty": uncertainty,
        }
        rule = disclosure_rule(disclosure)
        return cls(pollutants, options, rule, ranges, bool(given["reveal"]), arguments)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Give the settings with some other arguments."""
        return self.checked(self.rule, **{**self.arguments, **changes})


def _run_options(
    years: Any,
    unknown_capacity: UnknownCapacity,
    remainder: Remainder,
    uncertainty: UncertaintyRule,
) -> RunOptions:
    """Check the options that decide how the activity is prepared."""
    check_texts(unknown_capacity=unknown_capacity, remainder=remainder)
    if unknown_capacity not in get_args(UnknownCapacity):
        raise unknown("unknown_capacity", unknown_capacity, get_args(UnknownCapacity))
    if remainder not in get_args(Remainder):
        raise unknown("remainder", remainder, get_args(Remainder))
    checked_years = list(map(check_year, as_several(years)))
    return RunOptions(checked_years, unknown_capacity, remainder, uncertainty.activity)


def disclosure_rule(given: Mapping[str, Any] | DisclosureRule | None) -> DisclosureRule:
    """Check the keys of a [disclosure] table. A project passes its rule ready made."""
    if isinstance(given, DisclosureRule):
        return given
    check_mappings(disclosure=given)
    problems = Problems("the disclosure rule")
    rule = read_disclosure_rule(given or {}, problems)
    problems.raise_any()
    return rule


def uncertainty_table(given: str | Mapping[str, Any] | None) -> dict[str, Any]:
    """Give the name of a method, or the keys of an [uncertainty] table, as such a table."""
    if isinstance(given, str):
        return {"method": given}
    if given and not isinstance(given, Mapping):
        raise wrong_kind("uncertainty", given, 'a method such as "propagate", or a dictionary')
    return dict(given or {})


def _uncertainty_rule(table: Mapping[str, Any]) -> UncertaintyRule:
    problems = Problems("the run")
    rule = read_uncertainty(table, problems)
    problems.raise_any()
    return rule
