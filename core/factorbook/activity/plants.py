"""The plants table: capacities, when each plant is open, and what it passes on to its own rows."""

import polars as pl

from factorbook.activity.columns import SCHEMA, place_of
from factorbook.activity.given import GIVEN_COLUMNS
from factorbook.activity.given_tables import Inputs
from factorbook.activity.inputs import InputReader
from factorbook.activity.qualifiers import compatible, with_qualifiers_of
from factorbook.activity.summary import Log
from factorbook.errors import InputError, listing
from factorbook.tables.layouts import PLANTS

# One product of one plant.
PLANT_PRODUCT = ["sector", "country", "plant_key", "product"]

_SHARED_COLUMNS = [
    "file",
    "row",
    "plant",
    *PLANT_PRODUCT,
    "qualifiers",
    "confidential",
    "capacity",
    "company",
]
_SCHEMA = pl.Schema({name: SCHEMA[name] for name in _SHARED_COLUMNS + GIVEN_COLUMNS})
# The first and the last month in which a plant is open, counted from January of the year 0.
_SCHEMA["opened"] = pl.Int32()
_SCHEMA["closed"] = pl.Int32()
_WITHOUT_DATE = {"opened": 0, "closed": 1 << 20}

_MOST_PROBLEMS = 10


def read_plants(reader: InputReader, inputs: Inputs) -> pl.DataFrame:
    """Read the plants tables. `capacity` is in tonnes a year, and empty where it is unknown."""
    frames = [pl.DataFrame(schema=_SCHEMA)]
    for frame in reader.frames(inputs, PLANTS):
        makes_none = pl.col("capacity_key").is_in(["NO", "NA", "NR"]).fill_null(False)
        frame = frame.filter(~makes_none)
        frame = frame.with_columns(capacity=pl.col("capacity") * pl.col("scale"))
        for name, default in _WITHOUT_DATE.items():
            date = pl.col(name).fill_null(default) if name in frame else pl.lit(default)
            frame = frame.with_columns(date.alias(name))
        frames.append(frame.select(_SCHEMA.names()).cast(_SCHEMA))

    plants = pl.concat(frames)
    _check(plants.with_row_index("id"))
    reader.secret_plants |= set(plants.filter("confidential")["plant_key"])
    return plants


def _check(plants: pl.DataFrame) -> None:
    nameless = plants.filter(pl.col("plant").is_null())
    backwards = plants.filter(pl.col("opened") > pl.col("closed"))
    twice = plants.join(plants, on=[*PLANT_PRODUCT, "qualifiers"]).filter(
        pl.col("id") > pl.col("id_right"),
        pl.col("opened") <= pl.col("closed_right"),
        pl.col("opened_right") <= pl.col("closed"),
    )
    problems = [
        *_problems(nameless, "the plant has no name. Give it one."),
        *_problems(backwards, "it closes before it opens. Swap the dates."),
        *_problems(
            twice,
            "this plant is listed twice for the same time. "
            "Remove one row, or give them dates that do not overlap.",
        ),
    ]
    if problems:
        raise InputError(*problems)


def _problems(rows: pl.DataFrame, message: str) -> list[str]:
    first_rows = rows.sort("id").head(_MOST_PROBLEMS).to_dicts()
    return [f"{place_of(row)}: {message}" for row in first_rows]


def share_of_year() -> pl.Expr:
    """Give the months within a row's period in which its plant is open, as a share of a year."""
    month = pl.col("month").cast(pl.Int32)
    period_start = pl.col("year") * 12 + month.fill_null(1) - 1
    period_end = pl.col("year") * 12 + month.fill_null(12) - 1
    first_open = pl.max_horizontal(period_start, "opened")
    last_open = pl.min_horizontal(period_end, "closed")
    return (last_open - first_open + 1).clip(0) / 12


def while_open(rows: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """Drop the rows of plants that the table has closed, or not yet opened, in the row's period."""
    source = ["sector", "country", "plant_key"]
    period = [*source, "year", "month"]
    pairs = rows.select(period).unique().join(plants, on=source)
    periods = pairs.group_by(period).agg(is_open=(share_of_year() > 0).any())
    closed = periods.filter(~pl.col("is_open"))
    return rows.join(closed, on=period, how="anti", nulls_equal=True, maintain_order="left")


def with_plants_details(rows: pl.DataFrame, plants: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Give a plant's own activity rows its capacity, and the qualifiers that they leave out."""
    if plants.is_empty() or rows["plant_key"].null_count() == len(rows):
        return rows
    _warn_of_unlisted(rows, plants, log)

    rows = rows.with_row_index("id")
    listed = plants.select(
        *PLANT_PRODUCT, "opened", "closed", listed="qualifiers", listed_capacity="capacity"
    )
    pairs = rows.select("id", *PLANT_PRODUCT, "year", "month", "qualifiers")
    pairs = pairs.join(listed, on=PLANT_PRODUCT).filter(share_of_year() > 0)
    pairs = with_qualifiers_of(compatible(pairs, "qualifiers", "listed"), "listed")

    # A plant can be listed several times, for several periods or lines of production.
    is_described_alike = pl.n_unique("qualifiers") == 1
    capacity_is_known = pl.col("listed_capacity").null_count() == 0
    capacity = (pl.col("listed_capacity") * share_of_year()).sum()
    details = pairs.group_by("id").agg(
        all_qualifiers=pl.when(is_described_alike).then(pl.first("qualifiers")),
        capacity_in_period=pl.when(capacity_is_known).then(capacity),
    )

    rows = rows.join(details, on="id", how="left", maintain_order="left")
    rows = rows.with_columns(
        qualifiers=pl.coalesce("all_qualifiers", "qualifiers"), capacity="capacity_in_period"
    )
    return rows.select(SCHEMA.names())


def _warn_of_unlisted(rows: pl.DataFrame, plants: pl.DataFrame, log: Log) -> None:
    unlisted = (
        rows.drop_nulls("plant")
        .join(plants, on=["sector", "country"], how="semi")
        .join(plants, on=["sector", "country", "plant_key"], how="anti")
    )
    if len(unlisted):
        names = listing(sorted(unlisted["plant"].unique()), "and")
        log.warnings.append(
            f"{names}: in the activity, but not in the plants table. Check the names."
        )
