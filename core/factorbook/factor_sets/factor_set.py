"""A factor set, once it has been read and checked."""

from typing import NamedTuple

from factorbook.factor_sets.documents import Document
from factorbook.model.factor import Factor
from factorbook.model.series import Entry, expanded
from factorbook.model.shares import Mix, Split


class SectorMix(NamedTuple):
    """A mix or a default, with the sector that it is for."""

    sector: str
    mix: Mix


class SectorSplit(NamedTuple):
    """A split, with the sector that it is for."""

    sector: str
    split: Split


class FactorSet(NamedTuple):
    """The factors, mixes and splits of one file or one provider's set."""

    id: str
    version: str | None
    description: str | None
    superseded_by: str | None
    # Whether anything in it is confidential.
    confidential: bool
    document: Document
    entries: tuple[Entry, ...]
    mixes: tuple[SectorMix, ...]
    splits: tuple[SectorSplit, ...]
    # The ids of the factors that are each the whole of some separate parts.
    wholes: frozenset[str]

    @property
    def factors(self) -> list[Factor]:
        """Its factors, with one for each year of a series."""
        factors = []
        for entry in self.entries:
            factors += expanded(entry)
        return factors
