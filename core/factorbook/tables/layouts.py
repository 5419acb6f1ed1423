"""The columns of each kind of table."""

from collections.abc import Mapping
from typing import NamedTuple

from factorbook.model.reading import Role

# Columns for people, which are passed over. Any other is taken for a qualifier, so that a misspelt one is noticed.
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "reference")

_PLACES = {"units": "unit", "facility": "plant", "iso3": "country", "country_code": "country"}


class Layout(NamedTuple):
    role: Role
    required: tuple[str, ...]
    optional: tuple[str, ...]
    # The first is the one that a unit in the header belongs to.
    figures: tuple[str, ...]
    # Other headings, which count where ours is absent.
    synonyms: Mapping[str, str]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional


ACTIVITY = Layout(
    "activity",
    required=("sector", "country", "year", "amount", "unit"),
    optional=("plant", "month", "product", "uncertainty", "estimated", "confidential"),
    figures=("amount", "uncertainty"),
    synonyms=_PLACES | dict.fromkeys(("production", "quantity", "value"), "amount"),
)
REPORTED = Layout(
    "reported",
    required=("sector", "country", "year", "pollutant", "amount", "unit"),
    optional=("plant", "basis", "uncertainty", "provisional", "confidential"),
    figures=("amount", "uncertainty"),
    synonyms=_PLACES | dict.fromkeys(("emission", "emissions", "value"), "amount"),
)
PLANTS = Layout(
    "plants",
    required=("sector", "country", "plant", "capacity", "unit"),
    optional=("product", "opened", "closed", "confidential"),
    figures=("capacity",),
    synonyms=_PLACES,
)
INDEX = Layout(
    "index",
    required=("country", "year", "index"),
    optional=("sector", "month"),
    figures=("index",),
    synonyms=_PLACES | {"value": "index"},
)
