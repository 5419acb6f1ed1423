"""Finding the documents of the user's paths, of plugins and of providers."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from factorbook.factor_sets.built_in import fill_from_index
from factorbook.factor_sets.documents import (
    FIRST_USER_LAYER,
    PACKAGED,
    PROVIDED,
    Document,
    documents_at,
)
from factorbook.files.reading import StrPath
from factorbook.hooks.specs import FactorProvider
from factorbook.model.secrecy import Secrecy


def documents_in_layers(
    layers: Sequence[Path | Document],
    secrecy: Secrecy,
    declarations: Callable[[], Iterable[Document]],
) -> list[Document]:
    """Give the user's documents their layers. A file that is named twice takes the later one."""
    by_file = {}
    for layer, item in enumerate(layers, FIRST_USER_LAYER):
        documents = documents_at(item, layer) if isinstance(item, Path) else [item]
        for document in documents:
            document.join(layer, secrecy, declarations)
            by_file[document.identity] = document
    return list(by_file.values())


def packaged_at(paths: Iterable[Any] | StrPath) -> list[Document]:
    """Give the sets in the files and folders that a plugin names."""
    # One path is not taken apart into its letters.
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    documents = []
    for path in paths:
        documents += documents_at(Path(path), PACKAGED)
    for document in documents:
        fill_from_index(document)
    return [document for document in documents if not document.is_for_standard]


def provided_by(plugin: str, providers: Iterable[FactorProvider], sector_id: str) -> list[Document]:
    """Ask a plugin's providers for their sets of one sector."""
    documents: list[Document] = []
    for provider in providers:
        for table in provider.factor_sets(sector_id):
            name = f'the plugin "{plugin}", set {len(documents) + 1}'
            documents.append(Document(name, PROVIDED, table=dict(table)))
    return documents
