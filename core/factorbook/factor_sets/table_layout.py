"""The columns of a table of factors."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from factorbook.errors import InputError
from factorbook.factor_sets.documents import Document
from factorbook.factor_sets.schema import FactorEntry
from factorbook.files.strict_toml import keys_of, texts
from factorbook.model.names import column_name
from factorbook.model.pollutants import names_pollutant
from factorbook.tables.layouts import COMMON_SYNONYMS, Layout

_REQUIRED = ("sector", "pollutant", "value")
# Years across the columns do what `values` does in TOML.
_KEYS = [name for name in keys_of(FactorEntry) if name not in (*_REQUIRED, "values")]

FACTORS = Layout(
    role="factors",
    required=_REQUIRED,
    optional=("parameter", *_KEYS),
    figures=("value", "low", "high"),
    synonyms=COMMON_SYNONYMS
    | dict.fromkeys(["factor", "emission_factor", "ef"], "value")
    | dict.fromkeys(["gas", "substance"], "pollutant")
    | {"factor_unit": "unit", "notes": "note", "source": "reference"},
    units={"value": "unit"},
    note_columns=("comment", "comments", "remark", "remarks"),
    stand_ins={"parameter": "pollutant", "key": "value"},
    foreign=("amount", "production", "quantity", "emission", "emissions", "capacity"),
)


class DeclaredNames(NamedTuple):
    """The names that sectors declare, and that a heading may have."""

    qualifiers: frozenset[str]
    parameters: frozenset[str]
    pollutants: frozenset[str]


def declared_in(documents: Iterable[Document]) -> DeclaredNames:
    """Gather the names without checking them. A sector is checked only once a row names it."""
    qualifiers: set[str] = set()
    parameters: set[str] = set()
    pollutants: set[str] = set()
    for document in documents:
        with suppress(InputError, TypeError, AttributeError):
            qualifiers.update(map(column_name, document.table.get("qualifiers", {})))
            parameters.update(map(column_name, document.table.get("parameters", {})))
            for product in document.table.get("products", {}).values():
                parameters.update(map(column_name, product.get("ratios", {})))
            pollutants.update(texts(document.declaration.get("pollutants")))
    return DeclaredNames(frozenset(qualifiers), frozenset(parameters), frozenset(pollutants))


def layout_with(names: DeclaredNames) -> Layout:
    """Give the layout in which qualifiers are known, and pollutants may head the columns."""
    qualifiers = sorted(names.qualifiers.difference(FACTORS.columns))
    return FACTORS._replace(
        optional=(*FACTORS.optional, *qualifiers),
        is_pollutant=partial(_is_pollutant_or_parameter, names.pollutants, names.parameters),
    )


def _is_pollutant_or_parameter(
    pollutants: Collection[str], parameters: Collection[str], text: str
) -> bool:
    return column_name(text) in parameters or names_pollutant(text, pollutants)
