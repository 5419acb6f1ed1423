"""The columns of each kind of table."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from factorbook.hooks.reading import Role

# These columns are for people, and are passed over. Any other unknown column is taken for a
# qualifier, so that a misspelt one is noticed.
NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "reference")

# The figures that are always in one unit. A heading may repeat the unit, but not name another.
FIXED_UNITS = {
    "uncertainty": "%",
    "oxygen": "%",
    "concentration": "mg/m3",
    "limit": "mg/m3",
    "gas_volume": "m3/kg",
    "measured_gas_volume": "m3/kg",
}

COMMON_SYNONYMS = {
    "units": "unit",
    "facility": "plant",
    "iso3": "country",
    "country_code": "country",
}


class Layout(NamedTuple):
    """The columns that one kind of table must have and may have."""

    role: Role | Literal["factors"]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    # The columns that hold figures, with the main figure first.
    figures: tuple[str, ...]
    # Other headings, each with our column. They count only where ours is absent.
    synonyms: Mapping[str, str]
    # Figures, each with the column that holds its unit. Any other figure has a fixed unit.
    units: Mapping[str, str] = {"amount": "unit", "capacity": "unit"}
    note_columns: tuple[str, ...] = NOTE_COLUMNS
    # Columns that can stand in place of a required one.
    stand_ins: Mapping[str, str] = {}
    # Headings that show a table to be of another kind.
    foreign: tuple[str, ...] = ()
    # Where pollutants may run across the columns: tells whether a heading names one.
    is_pollutant: Callable[[str], bool] | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """All the columns, with the required ones first."""
        return self.required + self.optional

    @property
    def has_spot_dates(self) -> bool:
        """Whether a date says when a year's figure was measured, and not what it covers."""
        return self.role == "measurements"

    @property
    def main_figure(self) -> str:
        """The figure that stands under a heading such as "2019" or "Jan"."""
        return self.figures[0]


ACTIVITY = Layout(
    role="activity",
    required=("sector", "country", "year", "amount", "unit"),
    optional=("plant", "month", "product", "uncertainty", "estimated", "confidential"),
    figures=("amount", "uncertainty"),
    synonyms=COMMON_SYNONYMS | {"production": "amount", "quantity": "amount", "value": "amount"},
)
REPORTED = Layout(
    role="reported",
    required=("sector", "country", "year", "pollutant", "amount", "unit"),
    optional=("plant", "basis", "boundary", "uncertainty", "provisional", "confidential"),
    figures=("amount", "uncertainty"),
    synonyms=COMMON_SYNONYMS | {"emission": "amount", "emissions": "amount", "value": "amount"},
)
PLANTS = Layout(
    role="plants",
    required=("sector", "country", "plant", "capacity", "unit"),
    optional=("product", "opened", "closed", "confidential"),
    figures=("capacity",),
    synonyms=COMMON_SYNONYMS,
)
INDEX = Layout(
    role="index",
    required=("country", "year", "index"),
    optional=("sector", "month"),
    figures=("index",),
    synonyms=COMMON_SYNONYMS | {"value": "index"},
)
RESULTS = Layout(
    role="results",
    required=("pollutant", "emission"),
    optional=(
        "sector",
        "country",
        "plant",
        "year",
        "month",
        "unit",
        "key",
        "level",
        "factor_id",
        "amount",
    ),
    figures=("emission", "amount"),
    synonyms=COMMON_SYNONYMS | {"nfr": "sector"},
    units={"emission": "unit"},
    note_columns=("reference",),
)
