"""One pollutant as a fraction of another, from the plants that report both: PM2.5 of PM10."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from factorbook.authoring.derive.disclosure import sum_is_confidential
from factorbook.authoring.derive.entries import rounded, scope_entry
from factorbook.authoring.derive.loads import Load, total_tonnes
from factorbook.authoring.derive.parameters import parameters
from factorbook.authoring.grouping import grouped
from factorbook.errors import listing
from factorbook.files.strict_toml import TomlTable
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.model.pollutants import whole_of


class _Pair(NamedTuple):
    """A plant's load of one pollutant, and its tonnes of the pollutant that includes it."""

    load: Load
    whole_tonnes: float


def country_fractions(
    loads: Sequence[Load], pollutant: str, rule: DisclosureRule, remarks: list[str]
) -> list[TomlTable]:
    """Give a pollutant's fraction for each source, over all years.

    Where the reports allow none, the reason is added to `remarks`.
    """
    _remark_on_other_pollutants(loads, pollutant, remarks)
    of_pollutant = [load for load in loads if load.pollutant == pollutant]
    all_pairs = _pairs(loads, pollutant, remarks)
    pairs_by_source = grouped(all_pairs, lambda pair: _fraction_key(pair.load))

    entries = []
    for source, group in grouped(of_pollutant, _fraction_key).items():
        first = group[0]
        pairs = pairs_by_source.get(source, [])
        objection = _objection(pairs, pollutant)
        if objection:
            remarks.append(
                f"{first.sector}, {first.country}, {pollutant}: {objection}, "
                "so the literature value stays in place"
            )
        else:
            entries.append(_fraction_entry(first, pairs, rule))
    return entries


def _remark_on_other_pollutants(loads: Sequence[Load], pollutant: str, remarks: list[str]) -> None:
    others = {load.pollutant for load in loads} - {pollutant, whole_of(pollutant)}
    if others:
        names = listing(sorted(others), "and")
        remarks.append(f"left out, being no part of the fraction of {pollutant}: {names}")


def _pairs(loads: Sequence[Load], pollutant: str, remarks: list[str]) -> list[_Pair]:
    """Find the loads of a pollutant that have a load of its whole, from that plant and year.

    A pair is confidential if any load of that plant and year is.
    """
    whole = whole_of(pollutant)
    pairs = []
    unmatched_plants = set()
    for of_plant in grouped(loads, _plant_and_year).values():
        parts = [load for load in of_plant if load.pollutant == pollutant]
        wholes = [load for load in of_plant if load.pollutant == whole]
        is_confidential = any(load.confidential for load in of_plant)

        matches = _matches(parts, wholes)
        if parts and wholes and len(matches) < max(len(parts), len(wholes)):
            unmatched_plants.add(of_plant[0].plant)
        for part, its_whole in matches:
            if part.tonnes is not None and its_whole.tonnes is not None:
                pairs.append(_Pair(part._replace(confidential=is_confidential), its_whole.tonnes))

    if unmatched_plants:
        remarks.append(
            f"left out where {pollutant} and {whole} are not for the same product and basis: "
            f"{listing(sorted(unmatched_plants), 'and')}"
        )
    return pairs


def _matches(parts: list[Load], wholes: list[Load]) -> list[tuple[Load, Load]]:
    """Give each part with its whole. Where a plant has several, product and basis must agree."""
    if len(parts) == len(wholes) == 1:
        return [(parts[0], wholes[0])]

    matches = []
    for part in parts:
        for whole in wholes:
            if (part.product, part.basis) == (whole.product, whole.basis):
                matches.append((part, whole))
    return matches


def _objection(pairs: list[_Pair], pollutant: str) -> str | None:
    """Say why these reports give no fraction, if they give none."""
    whole = whole_of(pollutant)
    implausible_plants = set()
    for load, whole_tonnes in pairs:
        if (load.tonnes or 0) > whole_tonnes:
            implausible_plants.add(load.plant)
    if implausible_plants:
        return f"{pollutant} is above {whole} at {listing(sorted(implausible_plants), 'and')}"

    companies = _count_companies(pairs)
    if companies < parameters().fewest_companies:
        return f"too few companies ({companies}) report both {pollutant} and {whole}"
    if not _total_of_whole(pairs):
        # A sum of zero is the figure of each plant in it.
        if any(pair.load.confidential for pair in pairs):
            return "the reports, some of them confidential, give no fraction"
        return f"the reported {whole} adds up to zero"
    return None


def _fraction_entry(first: Load, pairs: list[_Pair], rule: DisclosureRule) -> TomlTable:
    """Make the factor for the source and pollutant of `first`: the ratio of the two sums."""
    whole = whole_of(first.pollutant)
    loads = [pair.load for pair in pairs]
    years = sorted({load.year for load in loads})

    entry = scope_entry(first)
    entry["level"] = "country"
    entry["value"] = rounded(total_tonnes(loads) / _total_of_whole(pairs))
    entry["unit"] = f"fraction of {whole}"
    if sum_is_confidential(loads, lambda load: load.tonnes, rule):
        entry["confidential"] = True
    entry["derived"] = {
        "method": f"Σ {first.pollutant} / Σ {whole} over {listing(map(str, years), 'and')}",
        "plants": _count_companies(pairs),
    }
    return entry


def _count_companies(pairs: list[_Pair]) -> int:
    return len({pair.load.contributor for pair in pairs})


def _total_of_whole(pairs: list[_Pair]) -> float:
    return math.fsum(pair.whole_tonnes for pair in pairs)


def _source_key(load: Load) -> Hashable:
    return load.sector, load.country, load.qualifiers


def _fraction_key(load: Load) -> Hashable:
    return _source_key(load), load.basis


def _plant_and_year(load: Load) -> Hashable:
    return _source_key(load), load.plant_key, load.year
