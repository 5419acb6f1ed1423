"""Every sector and factor set within reach, each read only when a question needs it."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from factorbook.errors import InputError, PluginError, listing, unknown
from factorbook.factor_sets.built_in import is_left_out
from factorbook.factor_sets.declarations import spells_any
from factorbook.factor_sets.documents import (
    FIRST_USER_LAYER,
    PACKAGED,
    Document,
)
from factorbook.factor_sets.editions import active_sets
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.finding import documents_in_layers, packaged_at, provided_by
from factorbook.factor_sets.parse_sector import build_sector
from factorbook.factor_sets.parse_set import build_set
from factorbook.factor_sets.sector_directory import SectorDirectory
from factorbook.factor_sets.sector_index import SectorIndex, StandInFactors
from factorbook.files.reading import is_same_file
from factorbook.hooks.faults import PluginFault, blaming
from factorbook.hooks.manager import Plugins
from factorbook.hooks.specs import FactorProvider
from factorbook.model.names import column_name
from factorbook.model.pollutants import names as pollutant_names
from factorbook.model.qualifiers import Qualifier
from factorbook.model.secrecy import Secrecy
from factorbook.model.sector import Sector

if TYPE_CHECKING:
    from factorbook.factor_sets.methods import SectorMethod


class FactorStore:
    """The sectors and factor sets of the plugins, with the user's `layers` of sets on top.

    `left_out` has the ids of the built-in sets and declarations that a lock is older than.
    """

    def __init__(
        self,
        plugins: Plugins,
        layers: Sequence[Path | Document],
        editions: Sequence[str],
        secrecy: Secrecy,
        left_out: frozenset[str] = frozenset(),
    ) -> None:
        self.plugins = plugins
        self.editions = tuple(editions)
        self.secrecy = secrecy
        self.left_out = left_out
        self._layers = layers
        # The documents of plugins that have been found so far, by name.
        self._from_plugins: dict[str, Document] = {}
        # What is to be said of the files that named these sets, such as the project's.
        self.other_warnings: list[str] = []
        # The user's confidential sets that have been read so far, in order.
        self.secret_files: dict[Path, None] = {}

        self.user_documents: list[Document] = []
        self.standards_documents: list[Document] = []
        for document in documents_in_layers(layers, secrecy, self.declaring_documents):
            if document.is_for_standard:
                self.standards_documents.append(document)
            else:
                self.user_documents.append(document)
        self._directory = SectorDirectory(plugins, self.user_documents, left_out)

        # Each of these is worked out once.
        self.sector_id = cache(self._directory.id_of)
        self.lenders = cache(self._lenders)
        self.documents = cache(self._documents)
        self.factor_set = cache(self._factor_set)
        self.sector_index = cache(self._sector_index)
        self.methods = cache(self._methods)
        self._sector_by_id = cache(self._build_sector)

    @classmethod
    def of(
        cls,
        plugins: Plugins,
        documents: Sequence[Document],
        editions: Sequence[str],
        secrecy: Secrecy,
        left_out: frozenset[str] = frozenset(),
    ) -> "FactorStore":
        """Make a store of another store's documents, each in the layer that it has there."""
        store = cls(plugins, list(map(copy, documents)), editions, secrecy, left_out)
        for ours, theirs in zip(store.user_documents, documents, strict=True):
            ours.layer = theirs.layer
        return store

    def with_layer(self, document: Document) -> "FactorStore":
        """Make a store with one more set, above all others."""
        return self._changed([*self._layers, document], self.editions, self.left_out)

    def with_editions(self, editions: Sequence[str]) -> "FactorStore":
        """Make a store in which these superseded sets are in use."""
        return self._changed(self._layers, editions, self.left_out)

    def without(self, left_out: frozenset[str]) -> "FactorStore":
        """Make a store without the built-in sets and declarations that have these ids."""
        return self._changed(self._layers, self.editions, left_out)

    def _changed(
        self, layers: Sequence[Path | Document], editions: Sequence[str], left_out: frozenset[str]
    ) -> "FactorStore":
        store = FactorStore(self.plugins, layers, editions, self.secrecy, left_out)
        store.other_warnings = self.other_warnings
        return store

    @cached_property
    def with_wholes(self) -> "FactorStore":
        """The same sets, with the factors that are a `whole` in place of the separate parts."""

        def sector_index(sector_id: str) -> SectorIndex:
            index = self.sector_index(sector_id)
            return SectorIndex(index.sector, index.sets, with_wholes=True)

        store = copy(self)
        store.sector_index = cache(sector_index)
        return store

    def with_stand_ins(self, stand_ins: StandInFactors) -> "FactorStore":
        """Give the same sets, with these factors in place of the plants' series."""
        store = self._with_indexes_for(stand_ins)
        store.with_wholes = self.with_wholes._with_indexes_for(stand_ins)
        return store

    def _with_indexes_for(self, stand_ins: StandInFactors) -> "FactorStore":
        store = copy(self)
        store.sector_index = cache(lambda name: self.sector_index(name).with_stand_ins(stand_ins))
        return store

    def warnings(self) -> list[str]:
        """Say what may have been misread in the files that have been read so far."""
        warnings = list(self.other_warnings)
        documents = [*self.user_documents, *self.standards_documents, *self._from_plugins.values()]
        for document in [*documents, *self._directory.plugins_documents()]:
            warnings += document.warnings
        return list(dict.fromkeys(warnings))

    def user_document_at(self, path: Path) -> Document | None:
        """Find the one set of the user's that is read from this file."""
        found = [
            each for each in self.user_documents if each.path and is_same_file(each.path, path)
        ]
        return found[0] if len(found) == 1 else None

    def declaring_documents(self) -> list[Document]:
        """List the documents that may declare a sector, or add to one."""
        users = [document for document in self.user_documents if not document.is_table]
        return [*self._directory.plugins_documents(), *users]

    # Checking

    def check(self) -> None:
        """Refuse now what would otherwise pass unseen: a bad file, a misspelt sector or edition."""
        problems: list[str] = []
        for document in self.user_documents:
            if self._can_wait(document):
                continue
            try:
                self.factor_set(document)
            except InputError as error:
                problems += error.problems
            except PluginError:
                continue  # Questions about that sector will fail, and others need not.
        if problems:
            raise InputError(*dict.fromkeys(problems))
        if self.editions:
            self._check_editions()

    def _can_wait(self, document: Document) -> bool:
        """A file in a folder is read with its sector, if each sector that it names is known."""
        if not document.names_every_sector or document.name in self._files_named:
            return False
        not_from_plugins = document.mentions - self._directory.from_plugins.keys()
        return not_from_plugins <= {document.declared_id}

    @cached_property
    def _files_named(self) -> set[str]:
        return {str(layer) if isinstance(layer, Path) else layer.name for layer in self._layers}

    def _check_editions(self) -> None:
        known = []
        for sector_id in self.sector_ids():
            for document in self.documents_unless_broken(sector_id):
                known.append(str(document.header.get("id")))
        for edition in self.editions:
            if edition not in known:
                hint = "`factorbook sectors` lists the superseded editions."
                raise unknown("edition", edition, known, hint)

    # Sectors

    def sector_ids(self) -> list[str]:
        """List the ids of all sectors."""
        return self._directory.ids()

    def sector(self, text: str) -> Sector:
        """Find the sector with this id, alias or NFR code."""
        return self._sector_by_id(self.sector_id(text))

    def declaration(self, sector_id: str) -> Document:
        """Give the document that declares a sector."""
        return self._directory.declarations(sector_id)[0].document

    def found_by_code(self, sectors: Iterable[Sector]) -> list[Sector]:
        """Leave out the built-in sectors whose codes mean those of an imported guidebook."""
        return [sector for sector in sectors if not self._directory.has_given_up_code(sector.id)]

    def replacement_notes(self, plugin: str) -> tuple[str, ...]:
        """Say which of a plugin's sectors give way to others, or have others give way to them."""
        notes = []
        for replacement in self._directory.replacements.values():
            if any(each.plugin == plugin for each in (replacement.ours, *replacement.theirs)):
                notes.append(str(replacement))
        return tuple(notes)

    def _build_sector(self, sector_id: str) -> Sector:
        declarations = self._directory.declarations(sector_id)
        plugins = [declaration.plugin for declaration in declarations if declaration.plugin]
        if len(declarations) > 1:
            origins = listing(sorted(declaration.origin for declaration in declarations), "and")
            raise PluginFault(
                f'{origins} each declare the sector "{sector_id}". Remove or rename one.',
                plugins=plugins,
            )

        [declaration] = declarations
        sector = build_sector(declaration.document, self._extending(sector_id))
        if sector.id != sector_id:
            raise PluginFault(
                f'{declaration.origin} offers the sector "{sector_id}", '
                f'but {declaration.document.name} declares "{sector.id}".',
                plugins=plugins,
            )
        return sector

    def _extending(self, sector_id: str) -> list[Document]:
        """Find the sector's sets that may add qualifiers, or values to its qualifiers."""
        declaring = self.declaration(sector_id)
        names = self._directory.names(sector_id)
        extending = []
        for document in self.documents(sector_id):
            if document.path == declaring.path or not document.has_qualifiers:
                continue
            if spells_any(names, [str(document.header.get("sector"))]):
                extending.append(document)
        return extending

    def qualifier(self, sector: Sector, name: str) -> Qualifier:
        """Find a qualifier that the sector's sources may state."""
        if name in sector.qualifiers:
            return sector.qualifiers[name]
        return self.owner_of(sector, name).qualifiers[column_name(name)]

    def owner_of(self, sector: Sector, name: str) -> Sector:
        """Find the sector that declares a qualifier: this one, or one that lends to all."""
        if column_name(name) in sector.qualifiers:
            return sector
        known = list(sector.qualifiers)
        for lender in self.lenders(None):
            if column_name(name) in lender.qualifiers:
                return lender
            known += lender.qualifiers
        if sector.parameters:
            raise unknown(f"{sector.id} qualifier or parameter", name, [*known, *sector.parameters])
        raise unknown(f"{sector.id} qualifier", name, known)

    def _lenders(self, pollutant: str | None) -> list[Sector]:
        """Find the sectors that lend fractions for this pollutant, or with None for any."""
        lenders = map(self.sector, self._directory.lender_ids())
        return [lender for lender in lenders if pollutant is None or pollutant in lender.lends]

    # Methods

    def _methods(self, sector_id: str, pollutant: str | None) -> list["SectorMethod"]:
        """Find a sector's methods for one pollutant, or with None for any."""
        if pollutant is not None:
            offered = self._offered_methods(sector_id)
            # Most questions have none, and start sooner without checking the others.
            if not any(_may_give(methods, pollutant) for _, methods in offered):
                return []
            return [each for each in self.methods(sector_id, None) if each.pollutant == pollutant]

        from factorbook.factor_sets.methods import checked_methods

        methods = []
        for plugin, of_plugin in self._offered_methods(sector_id):
            methods += checked_methods(plugin, of_plugin, self.sector(sector_id))
        return methods

    def pollutants(self, sector_id: str) -> set[str]:
        """Give the pollutants for which a sector has a factor that can be chosen, or a method."""
        calculated = {method.pollutant for method in self.methods(sector_id, None)}
        return self.sector_index(sector_id).pollutants | calculated

    def _offered_methods(self, sector_id: str) -> list[tuple[str, list[Any]]]:
        offered = self.plugins.require_by_plugin("factorbook_methods", list, sector=sector_id)
        replaced = self._directory.replaced_plugin(sector_id)
        return [(plugin, methods) for plugin, methods in offered if plugin != replaced]

    @cached_property
    def highest_layer(self) -> int:
        """The layer of the user's highest sets. Parameters in tables belong to it."""
        return max([FIRST_USER_LAYER, *[document.layer for document in self.user_documents]])

    # Factor sets

    def _documents(self, sector_id: str) -> list[Document]:
        """Find a sector's documents: the packaged ones, the providers', and the user's."""
        # Asking for the providers comes first, since that can show a plugin to be broken.
        providers = self._providers
        names = self._directory.names(sector_id)
        self.plugins.refuse_if_broken(names)

        documents = self._packaged_documents(sector_id)
        for plugin, offered in providers:
            with blaming(plugin, "its factor provider"):
                documents += provided_by(plugin, offered, sector_id)
        for document in self.user_documents:
            if spells_any(names, document.mentions):
                documents.append(document)
        return documents

    def _packaged_documents(self, sector_id: str) -> list[Document]:
        documents = []
        hook = "factorbook_factor_sets"
        for plugin, packaged in self.plugins.require_by_plugin(hook, packaged_at, sector=sector_id):
            if plugin == self._directory.replaced_plugin(sector_id):
                continue
            for document in packaged:
                if not is_left_out(document, self.left_out):
                    documents.append(document)
                    self._from_plugins[document.name] = document
        return documents

    def plugins_documents(self) -> list[Document]:
        """List the declarations and files of sets that plugins have for the plugins' sectors."""
        documents = self._directory.plugins_documents()
        for sector_id in self._directory.from_plugins:
            documents += self._packaged_documents(sector_id)
        return documents

    @cached_property
    def _providers(self) -> list[tuple[str, list[FactorProvider]]]:
        return list(self.plugins.call("factorbook_factor_providers", list))

    def documents_unless_broken(self, sector_id: str) -> list[Document]:
        """Find a sector's documents, or none if one of its plugins is broken."""
        try:
            return self.documents(sector_id)
        except PluginError:
            return []

    def _factor_set(self, document: Document) -> FactorSet | None:
        """Read and check a document's set. A document that only declares a sector has none."""
        factor_set = build_set(document, self, self.secrecy)
        if factor_set and factor_set.confidential and document.path and document.layer != PACKAGED:
            self.secret_files[document.path] = None
        if factor_set and factor_set.superseded_by in self.left_out:
            return factor_set._replace(superseded_by=None)
        return factor_set

    def sets(self, sector_id: str, *, superseded: bool = True) -> list[FactorSet]:
        """Read a sector's sets, and report the problems of all its files together.

        Without `superseded`, the packaged sets that others have replaced are not even read.
        """
        # A fault in the declaration is reported alone, since every set would repeat it.
        self.sector(sector_id)
        sets = []
        problems: list[str] = []
        for document in self.documents(sector_id):
            if not superseded and self._is_replaced(document):
                continue
            try:
                factor_set = self.factor_set(document)
            except InputError as error:
                problems += error.problems
                continue
            if factor_set:
                sets.append(factor_set)
        if problems:
            raise InputError(*problems)
        return sets

    def _is_replaced(self, document: Document) -> bool:
        if document.layer != PACKAGED or document.successor is None:
            return False
        return document.successor not in self.left_out

    def _sector_index(self, sector_id: str) -> SectorIndex:
        sets = self.sets(sector_id, superseded=bool(self.editions))
        sets = active_sets(sets, self.editions)
        if any(document.states("fallback") for document in self.user_documents):
            from factorbook.factor_sets.imported_tiers import with_imported_tier_1

            sets = with_imported_tier_1(sets, sector_id)
        if any(document.states("replaces") for document in self.user_documents):
            from factorbook.factor_sets.copies import with_copies_in_place

            sets = with_copies_in_place(sets, sector_id, self.other_warnings)
        return SectorIndex(self.sector(sector_id), sets)


def _may_give(methods: list[Any], pollutant: str) -> bool:
    """Whether any of these unchecked methods is not plainly for another pollutant."""
    others = set(pollutant_names()) - {pollutant}
    return any(getattr(method, "pollutant", None) not in others for method in methods)
