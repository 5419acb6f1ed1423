"""Readers for publishers' files, as their publishers wrote them."""

from importlib import import_module

import factorbook

FACTORBOOK_HOOKS = 1


@factorbook.hookimpl
def factorbook_readers() -> list[factorbook.Reader]:
    # Imported here, since they need Polars and a question does not.
    names = ("climate_trace", "eprtr", "faostat", "gem", "nfr", "usgs")
    return [import_module(f"{__name__}.{name}").reader for name in names]
