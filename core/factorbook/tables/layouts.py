"""The columns of each kind of table."""

from typing import NamedTuple

from factorbook.model.reading import Role

# Columns for people, which are passed over. Any other is taken for a qualifier, so that a misspelt one is noticed.
REMARKS = ("note", "notes", "comment", "comments", "source", "reference")


class Layout(NamedTuple):
    role: Role
    required: tuple[str, ...]
    optional: tuple[str, ...]
    figures: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional


ACTIVITY = Layout(
    "activity",
    required=("sector", "country", "year", "amount", "unit"),
    optional=("plant", "month", "product", "uncertainty", "confidential"),
    figures=("amount", "uncertainty"),
)
REPORTED = Layout(
    "reported",
    required=("sector", "country", "year", "pollutant", "amount", "unit"),
    optional=("plant", "basis", "confidential"),
    figures=("amount",),
)
