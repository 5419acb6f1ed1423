"""Turning `Factor` objects back into the entries of a set."""

from collections.abc import Sequence

from factorbook.errors import InputError
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.factor_sets.schema import FORMAT, FactorEntry, ParameterEntry
from factorbook.files.strict_toml import TomlTable, keys_of
from factorbook.model.factor import Factor
from factorbook.model.notation_keys import CONFIDENTIAL

_SET_ID = "given-in-python"
# The keys that are fields of a Factor under the same name.
_PLAIN_KEYS = (
    *("level", "value", "key", "low", "high", "upper_bound", "basis", "boundary", "covers"),
    *("beyond_category", "average", "unabated", "placeholder", "stands_for_total", "separate"),
    *("interpolate", "hold", "listed_only", "note", "confidential"),
)


def document_of(factors: Sequence[Factor]) -> Document:
    """Make a set of the user's own from factors that a script holds."""
    content: TomlTable = {"format": FORMAT, "set": {"id": _SET_ID}}
    for factor in factors:
        if factor.confidential and factor.key == CONFIDENTIAL:
            raise InputError(
                f"the factor {factor.id} is masked, so it has no figure. "
                "List it with reveal=True. It stays confidential."
            )
        entry = entry_of(factor) | {"whole": factor.id.endswith("/whole")}
        content.setdefault(kind_of(factor), []).append(only_stated(entry, factor))
    return Document("the Factor objects", UNPLACED, table=content)


def kind_of(factor: Factor) -> str:
    """Name the array of tables that a factor belongs in."""
    return "parameter" if factor.unit.is_parameter else "factor"


def entry_of(factor: Factor) -> TomlTable:
    """Give the keys that a factor can tell by itself. A region becomes its countries."""
    entry: TomlTable = {"sector": factor.sector}
    if factor.unit.is_parameter:
        entry |= {"name": factor.pollutant, "unit": factor.unit.symbol}
    else:
        entry |= {"pollutant": factor.pollutant, "unit": str(factor.unit)}
    entry |= {key: getattr(factor, key) for key in _PLAIN_KEYS}
    if factor.changed_from and factor.note:
        # The first part of its note is made when it is read.
        entry["note"] = factor.note.partition("; ")[2]
    return entry | {
        **_scope_keys(factor),
        "above": factor.unit.per if factor.unit.is_efficiency else None,
        "codes": dict(factor.codes),
        "tags": dict(factor.tags),
        "derived": dict(factor.derived or {}),
        **dict(zip(("reference", "table", "citation"), factor.reference, strict=True)),
    }


def _scope_keys(factor: Factor) -> TomlTable:
    scope = factor.scope
    keys: TomlTable = {"plant": scope.plant, "except_country": sorted(scope.except_countries)}
    if scope.from_year == scope.to_year:
        keys["year"] = scope.from_year
    else:
        keys |= {"from_year": scope.from_year, "to_year": scope.to_year}
    where = {condition.name: _one_or_list(condition.values) for condition in scope.where}
    keys["where"] = where | dict(factor.parts)
    keys["country"] = _one_or_list(sorted(scope.countries))
    return keys


def only_stated(entry: TomlTable, factor: Factor) -> TomlTable:
    """Drop the keys that are empty, and those that this kind of entry does not have."""
    keys = keys_of(ParameterEntry if factor.unit.is_parameter else FactorEntry)
    stated = {}
    for key, value in entry.items():
        is_figure = isinstance(value, int | float) and not isinstance(value, bool)
        if key in keys and (is_figure or value):
            stated[key] = value
    return stated


def _one_or_list(values: Sequence[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else list(values)
