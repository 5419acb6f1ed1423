"""Checking factor sets: whether they load, whether any factors tie, and what is implausible."""

from collections.abc import Collection
from pathlib import Path

from attrs import frozen

from factorbook.authoring.check.plausibility import plausibility_warnings
from factorbook.authoring.check.ties import find_ties
from factorbook.errors import FactorbookError
from factorbook.factor_sets.documents import PACKAGED, Document, documents_at
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.store import FactorStore
from factorbook.hooks.faults import PluginFault
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.warming_potentials import DEFAULT_GWP


@frozen
class Findings:
    """What a check found, and how many sets and factors it checked."""

    errors: tuple[str, ...]
    warnings: tuple[str, ...]
    sets: int
    factors: int


def check(
    store: FactorStore,
    files: Collection[Path] | None = None,
    sectors: Collection[str] | None = None,
) -> Findings:
    """Check these `files`, or the sets of these `sectors`, or with neither all sets in use."""
    checker = _Checker(store, files, sectors)
    sets = checker.load_sets()
    checker.check_sets(sets)
    if files is None and sectors is None:
        checker.add_broken_plugins()
        checker.warnings += store.plugins.warnings
    checker.warnings += store.warnings()
    for document in (factor_set.document for factor_set in sets):
        left_out = [remark.text for remark in document.remarks if remark.left_out]
        checker.warnings += [f"{document.label}: {text}" for text in left_out]

    return Findings(
        errors=tuple(dict.fromkeys(checker.errors)),
        warnings=tuple(dict.fromkeys(checker.warnings)),
        sets=len(sets),
        factors=sum(len(factor_set.factors) for factor_set in sets),
    )


class _Checker:
    """The steps of one check, with the errors and warnings that they have found so far."""

    def __init__(
        self, store: FactorStore, files: Collection[Path] | None, sectors: Collection[str] | None
    ) -> None:
        self._store = store
        self._files = files
        self._sectors = sectors
        self.errors: list[str] = []
        self.warnings: list[str] = []
        # The broken plugins whose failure one of the errors tells already.
        self._reported_plugins: set[str] = set()

    def load_sets(self) -> list[FactorSet]:
        """Read the sets to check. Whatever loading refuses becomes an error."""
        sets = []
        for document in self._documents():
            if not self._is_chosen(document):
                continue
            try:
                factor_set = self._load(document)
            except FactorbookError as error:
                self._add_error(error)
                continue
            if factor_set:
                sets.append(factor_set)
        return sets

    def _documents(self) -> list[Document]:
        """Find the sectors' documents. One that is about several sectors is listed once."""
        documents = []
        if self._sectors is None:
            documents += self._store.user_documents
        for sector_id in self._sectors or self._store.sector_ids():
            try:
                documents += self._store.documents(sector_id)
            except FactorbookError as error:
                # A fault of some other sector says nothing about the files that were named.
                if self._files is None:
                    self._add_error(error)

        by_name = {document.name: document for document in documents}
        return list(by_name.values())

    def _is_chosen(self, document: Document) -> bool:
        if self._files is None:
            return True
        return Path(document.name).resolve() in self._files

    def _load(self, document: Document) -> FactorSet | None:
        """Read the sector that a document declares, if any, and then its set."""
        if document.declared_id:
            self._store.sector(document.declared_id)
        return self._store.factor_set(document)

    def check_sets(self, sets: list[FactorSet]) -> None:
        """Look for ties and implausible figures in these sets, sector by sector."""
        set_ids = {factor_set.id for factor_set in sets}
        superseded = [factor_set for factor_set in sets if factor_set.superseded_by]
        to_compare = self._to_compare_with_literature(sets)

        for sector_id in _sectors_of(sets):
            self._check_sector(sector_id, set_ids, to_compare, edition=None)
            # A superseded set answers only when it is chosen as an edition.
            for edition in superseded:
                if _has_factors_for(edition, sector_id):
                    self._check_sector(sector_id, {edition.id}, to_compare, edition=edition.id)

    def _to_compare_with_literature(self, sets: list[FactorSet]) -> set[str]:
        """Give the ids of the sets whose figures should lie near the literature's.

        The packaged figures are published ones, however far they lie from each other. So they are
        compared only when their files are named.
        """
        set_ids = set()
        for factor_set in sets:
            is_above_packaged = any(factor.layer > PACKAGED for factor in factor_set.factors)
            if is_above_packaged or self._files is not None:
                set_ids.add(factor_set.id)
        return set_ids

    def _check_sector(
        self, sector_id: str, set_ids: set[str], to_compare: set[str], *, edition: str | None
    ) -> None:
        store = self._store
        try:
            if edition:
                store = store.with_editions([edition])
            resolver = Resolver(store, DEFAULT_GWP)
            index = store.sector_index(sector_id)
            store.methods(sector_id, None)
        except FactorbookError as error:
            self._add_error(error)
            return

        factors = [
            factor for factor in index.factors + index.parameters if factor.set_id in set_ids
        ]
        self.errors += find_ties(index, set_ids)
        self.warnings += plausibility_warnings(resolver, index, factors, to_compare)

    def add_broken_plugins(self) -> None:
        """Add an error for each broken plugin that no error tells of yet."""
        for plugin, failure in self._store.plugins.errors.items():
            if plugin not in self._reported_plugins:
                self.errors.append(failure)

    def _add_error(self, error: FactorbookError) -> None:
        self.errors += error.problems
        if isinstance(error, PluginFault) and error.was_skipped:
            self._reported_plugins.update(error.plugins)


def _sectors_of(sets: list[FactorSet]) -> list[str]:
    """List the sectors that these sets have a factor, a mix or a split for."""
    sector_ids: set[str] = set()
    for factor_set in sets:
        sector_ids.update(factor.sector for factor in factor_set.factors)
        sector_ids.update(mix.sector for mix in factor_set.mixes)
        sector_ids.update(split.sector for split in factor_set.splits)
    return sorted(sector_ids)


def _has_factors_for(factor_set: FactorSet, sector_id: str) -> bool:
    return any(factor.sector == sector_id for factor in factor_set.factors)


def files_at(layer: Path | Document) -> set[Path]:
    """Give the full path of this file, or of every set in this folder."""
    documents = documents_at(layer, PACKAGED) if isinstance(layer, Path) else [layer]
    return {Path(document.name).resolve() for document in documents}


def files_in_use(store: FactorStore) -> set[Path]:
    """Give the full path of every file that a store takes sets from."""
    documents = list(store.user_documents)
    for sector_id in store.sector_ids():
        documents += store.documents_unless_broken(sector_id)
    return {document.path.resolve() for document in documents if document.path}
