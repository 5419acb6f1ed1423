"""Which sets are in use, each with a checksum of its content."""

import hashlib
import hmac
import json
from collections.abc import Iterable
from typing import NamedTuple

from factorbook.factor_sets.documents import Document
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.store import FactorStore

# Joins the id of a set and its sector, where a set of another sector has the same id.
OF_SECTOR = " of the sector "


class SetChecksum(NamedTuple):
    """What a lock or a provenance records of a set, or of a sector's declaration."""

    id: str
    version: str | None
    # 0 for a packaged set, 1 for a provider's, then upwards through the user's layers.
    layer: int
    confidential: bool
    checksum: str | None


def set_checksums(
    store: FactorStore, sectors: Iterable[str], key: bytes | None = None
) -> list[SetChecksum]:
    """List the sets in use for these sectors, in the order of their ids.

    A confidential set gets a checksum only under a secret `key`, since a plain one would confirm
    a guessed figure.
    """
    by_id = {}
    # Sets of different sectors can have one id. The last keeps it, as locks expect.
    owners: dict[str, tuple[str, str]] = {}
    for sector in sectors:
        # A declaration holds regions and conversions, which change results too.
        declaration = store.declaration(sector)
        if "set" not in declaration.table:
            by_id[f"sector:{sector}"] = SetChecksum(
                id=f"sector:{sector}",
                version=None,
                layer=declaration.layer,
                confidential=False,
                checksum=plain_checksum(declaration),
            )
        for factor_set in store.sector_index(sector).sets:
            document = factor_set.document
            earlier_sector, earlier_name = owners.get(factor_set.id, (sector, document.label))
            if earlier_name != document.label and document.path:
                other_id = f"{factor_set.id}{OF_SECTOR}{earlier_sector}"
                by_id[other_id] = by_id[factor_set.id]._replace(id=other_id)
            elif factor_set.id in owners and document.path:
                continue
            owners[factor_set.id] = sector, document.label
            by_id[factor_set.id] = SetChecksum(
                id=factor_set.id,
                version=factor_set.version,
                layer=factor_set.document.layer,
                confidential=factor_set.confidential,
                checksum=_checksum(factor_set, key),
            )
    return [by_id[set_id] for set_id in sorted(by_id)]


def _checksum(factor_set: FactorSet, key: bytes | None) -> str | None:
    if not factor_set.confidential:
        return plain_checksum(factor_set.document)
    if key is None:
        return None
    return "hmac-sha256:" + hmac.digest(key, _content(factor_set.document), "sha256").hex()


def plain_checksum(document: Document) -> str:
    """Give the checksum of a document that holds nothing confidential."""
    return "sha256:" + hashlib.sha256(_content(document)).hexdigest()


def _content(document: Document) -> bytes:
    """Give the parsed content, in which comments, line endings and encodings do not count."""
    return json.dumps(document.table, sort_keys=True).encode()
