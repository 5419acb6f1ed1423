"""The frame that the steps of a run hand on: one row for each amount, in standard spelling.

A row is either activity, and has a `product`, or a report, and has a `reported_pollutant`.
Activity is either production or recovery.
"""

from collections.abc import Mapping

import polars as pl

from factorbook.activity.packing import qualifiers_as_text
from factorbook.tables.figures import KEYS

TEXT = pl.Categorical()
HOLDERS = pl.Enum(["plant", "nobody"])

SCHEMA = pl.Schema(
    {
        "file": TEXT,
        "row": pl.UInt32(),
        "sector": TEXT,
        "country": TEXT,
        "plant": TEXT,
        # The plant's name, with letter case and spacing evened out.
        "plant_key": TEXT,
        "year": pl.Int32(),
        # Empty for a whole year.
        "month": pl.Int8(),
        "product": TEXT,
        # Only recovery has this: the tonnes of CO2 in one tonne of its `product`.
        "recovers": pl.Float64(),
        "reported_pollutant": TEXT,
        "basis": TEXT,
        # What a report says that it covers.
        "boundary": TEXT,
        # Packed into one text.
        "qualifiers": TEXT,
        # The parameters that a table gives. See given.py.
        "given": TEXT,
        "given_values": pl.List(pl.Float64()),
        # The product that this amount was converted from, by a ratio that its row does not state.
        "converted_from": TEXT,
        # In tonnes, or in the product's base unit. Empty where `key` holds a notation key.
        "amount": pl.Float64(),
        "key": KEYS,
        # As ± per cent.
        "uncertainty": pl.Float64(),
        "confidential": pl.Boolean(),
        # It is hidden only because it would give away another row, so it protects no total.
        "dependent": pl.Boolean(),
        # Names the confidential input that the amount is a multiple of, if that is another row's.
        "secret_input": pl.String(),
        # Its secret is its nation's, though it names a plant.
        "is_nations": pl.Boolean(),
        # Whose secret it is, if not its source's: its plant's after all, or nobody's.
        "holder": HOLDERS,
        "company": TEXT,
        # The rows of one pool add up to one stated figure. If that is confidential, these two
        # give its input and its amount.
        "pool": pl.UInt64(),
        "pool_input": pl.String(),
        "pool_amount": pl.Float64(),
        # How the amount came about, and whether that took an assumption.
        "note": TEXT,
        "assumed": pl.Boolean(),
        # How many steps of estimation lie between the amount and a statistic.
        "estimates": pl.Int8(),
        # Its publisher has marked it so.
        "estimated": pl.Boolean(),
        "provisional": pl.Boolean(),
        # Names the stated amount that this one was worked out from, if that is another row's.
        "quantity": TEXT,
        # What the plant could have made in the row's period.
        "capacity": pl.Float64(),
        # Only an absent row has this. See coverage.py.
        "lack_text": TEXT,
        # It makes other rows' totals incomplete, but no NE of its own.
        "makes_no_total": pl.Boolean(),
    }
)

# A further column of rows that have been summed: how many rows each stands for.
WEIGHT = "stands_for"

# One source in one year, whatever its months and products.
SOURCE_YEAR = ["sector", "country", "plant_key", "year"]
# One sector in one country and year, whatever its plants.
NATION_YEAR = ["sector", "country", "year"]
# One product of one country, whatever its years and plants.
NATIONAL_PRODUCT = ["sector", "country", "product"]

IS_ACTIVITY = pl.col("reported_pollutant").is_null()
IS_RECOVERY = pl.col("recovers").is_not_null()
IS_PRODUCTION = IS_ACTIVITY & ~IS_RECOVERY
IS_NATIONAL = pl.col("plant_key").is_null()
IS_PLANT = pl.col("plant_key").is_not_null()
HAS_AMOUNT = pl.col("amount").is_not_null()
IS_ABSENT = pl.col("lack_text").is_not_null()

# A source, as messages name it.
SOURCE_NAME = pl.concat_str("sector", "country", "plant", separator=", ", ignore_nulls=True)

# A number that stands for a national row, in `pool`.
NATIONAL_ROW = pl.struct(
    pl.col("sector", "country", "product", "qualifiers").cast(pl.String), "year", "month"
).hash()

# A name for any row. People read it, and it seeds the row's Monte Carlo draws.
THIS_ROW = pl.concat_str(
    pl.col(*SOURCE_YEAR, "month", "product", "reported_pollutant").cast(pl.String),
    qualifiers_as_text(pl.col("qualifiers"), " "),
    separator=" ",
    ignore_nulls=True,
)

# The `quantity` of a row that is made from this one.
QUANTITY = pl.coalesce(pl.col("quantity").cast(pl.String), THIS_ROW).cast(TEXT)


def with_figure(figure: pl.Expr, *words: str | pl.Expr) -> pl.Expr:
    """Name a confidential input by some words and its figure. See confidentiality/sums.py."""
    name = pl.concat_str(*words, separator=" ", ignore_nulls=True)
    return pl.format("{}={}", name, figure.round_sig_figs(12).fill_null(0))


def times_secret(name: pl.Expr) -> pl.Expr:
    """Give the `secret_input` of a row that has been multiplied by something confidential."""
    return pl.concat_str(SECRET_INPUT, name, separator=" × ", ignore_nulls=True)


# The name of a row's own amount. It has nothing that a later step of a run may change.
OWN_INPUT = with_figure(
    pl.col("amount"), "country", "plant_key", "year", "month", "product", "reported_pollutant"
)
# The confidential input behind a row, and so the `secret_input` of a row that is made from it.
SECRET_INPUT = pl.when("confidential").then(pl.coalesce("secret_input", OWN_INPUT))
# The `pool_amount` of a national row.
POOL_AMOUNT = pl.col("amount") * pl.col("recovers").fill_null(1)


def conformed(frame: pl.DataFrame) -> pl.DataFrame:
    """Give a frame just the columns of SCHEMA, with defaults for those that it lacks."""
    columns = []
    for name, dtype in SCHEMA.items():
        if name in frame:
            columns.append(pl.col(name).cast(dtype))
        else:
            columns.append(pl.lit(_default(name), dtype).alias(name))
    return frame.with_columns(columns).select(SCHEMA.names())


def _default(name: str) -> int | None:
    if SCHEMA[name] == pl.Boolean:
        return False
    return 0 if name == "estimates" else None


def noted(text: str | pl.Expr) -> pl.Expr:
    """Give the `note` column with one more note."""
    added = pl.lit(text) if isinstance(text, str) else text
    earlier = pl.col("note").cast(pl.String)
    return pl.concat_str(earlier, added, separator="; ", ignore_nulls=True).cast(TEXT)


def place_of(row: Mapping[str, object]) -> str:
    """Say where a row was read, for a message."""
    return f"{row['file']}, row {row['row']}"
