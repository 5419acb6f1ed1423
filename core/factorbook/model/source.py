"""A source of emissions."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from factorbook.model.arguments import wrong_kind

# Qualifiers as (name, value), in the order of their names.
Pairs = tuple[tuple[str, str], ...]


def _as_pairs(qualifiers: "Mapping[str, Any] | Iterable[tuple[str, Any]] | None") -> Pairs:
    if type(qualifiers) is tuple:
        return qualifiers
    try:
        return tuple(sorted(dict(qualifiers or ()).items()))
    except (TypeError, ValueError):
        raise wrong_kind(
            "qualifiers", qualifiers, 'a dictionary, such as {"fuel": "coal"}'
        ) from None


@frozen(cache_hash=True)
class Source:
    """A source of emissions: a sector, perhaps narrowed to a country, a plant and qualifiers.

    Give `qualifiers` as a mapping, such as `{"fuel": "coal"}`. It may have parameters too. The
    source holds them as (name, value) pairs in the order of their names.
    """

    sector: str
    country: str | None = None
    plant: str | None = None
    qualifiers: Pairs = field(default=(), converter=_as_pairs)

    def stating(self, name: str, value: str | None) -> "Source":
        """Give a copy with the qualifier `name` set to `value`. A value of None removes it."""
        qualifiers = [(other, stated) for other, stated in self.qualifiers if other != name]
        if value is not None:
            qualifiers.append((name, value))
        return evolve(self, qualifiers=tuple(sorted(qualifiers)))

    def __str__(self) -> str:
        words = [str(word) for word in (self.sector, self.country, self.plant) if word]
        for name, value in self.qualifiers:
            words.append(f"{name}={value}")
        return ", ".join(words)
