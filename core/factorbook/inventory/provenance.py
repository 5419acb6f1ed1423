"""The record of which factorbook, options, sets and inputs made a result."""

import hashlib
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from factorbook.activity.inputs import Input
from factorbook.activity.preparing import RunOptions
from factorbook.factor_sets.checksums import set_checksums
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.model.uncertainty_rule import UncertaintyRule
from factorbook.resolution.resolver import Resolver
from factorbook.tables.limits import MEBIBYTE
from factorbook.version import VERSION

FORMAT = 1


def provenance(
    resolver: Resolver,
    sectors: Iterable[str],
    inputs: Iterable[Input],
    options: Mapping[str, Any],
    *,
    reveal: bool,
) -> dict[str, Any]:
    """Make the record, in plain values for JSON.

    Whatever is confidential is named, but has no checksum, which would confirm a guessed figure.
    """
    lenders = [lender.id for lender in resolver.store.lenders(None)]
    # Hashing a large file leaves Python free to read the sets meanwhile.
    with ThreadPoolExecutor(1) as pool:
        records = pool.map(_record_of_input, inputs)
        sets = set_checksums(resolver.store, sorted({*sectors, *lenders}))
    if resolver.boundary:
        options = {**options, "boundary": resolver.boundary}
    return {
        "format": FORMAT,
        "factorbook": VERSION,
        "confidential": reveal,
        "options": {"gwp": resolver.gwp, **options},
        "sets": [checksum._asdict() for checksum in sets],
        "inputs": list(records),
    }


def recorded_options(
    pollutants: list[str], options: RunOptions, rule: DisclosureRule, uncertainty: UncertaintyRule
) -> dict[str, Any]:
    """Give the options of a run as its provenance names them."""
    recorded: dict[str, Any] = {
        "pollutants": pollutants,
        "years": options.years,
        "unknown_capacity": options.unknown_capacity,
        "remainder": options.remainder,
        "min_contributors": rule.min_contributors,
        "p": rule.p,
    }
    if uncertainty.method:
        recorded["uncertainty"] = uncertainty._asdict()
    return recorded


def _record_of_input(given: Input) -> dict[str, Any]:
    """A second calculation from the same tables has the checksums of the files as they were."""
    if not given.record:
        given.record.update(
            role=given.role,
            file=given.name,
            confidential=given.confidential,
            checksum=_checksum(given),
        )
    return dict(given.record)


def _checksum(given: Input) -> str | None:
    if given.path is None or given.confidential:
        return None
    try:
        with given.path.open("rb") as file:
            digest = hashlib.sha256()
            # After each chunk, this thread must wait for its turn.
            while chunk := file.read(16 * MEBIBYTE):
                digest.update(chunk)
            return "sha256:" + digest.hexdigest()
    except OSError:
        return None
