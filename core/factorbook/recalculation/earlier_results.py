"""Reading a result file back, with a mark on whatever is confidential in it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import polars as pl

from factorbook.activity.given import PREFIX
from factorbook.activity.parse_columns import parse_column
from factorbook.emissions.emission_table import EmissionTable
from factorbook.emissions.lacks import record_of_lacks
from factorbook.errors import InputError
from factorbook.factor_sets.bases import standard_basis
from factorbook.factor_sets.store import FactorStore
from factorbook.model.notation_keys import MEANINGS, NOT_ESTIMATED
from factorbook.model.places import parse_country
from factorbook.model.pollutants import parse_pollutant
from factorbook.model.secrecy import Secrecy
from factorbook.model.table_specs import TableSpec
from factorbook.model.units import parse_mass
from factorbook.recalculation.coverage import with_coverage
from factorbook.recalculation.recorded_lacks import as_frame, recorded_lacks
from factorbook.tables.cells import parse_flag, parse_year
from factorbook.tables.dates import parse_period
from factorbook.tables.figures import read_figures
from factorbook.tables.formula_guard import without_guard
from factorbook.tables.grids import ROW
from factorbook.tables.layouts import RESULTS
from factorbook.tables.mappings import apply_mapping
from factorbook.tables.opening import open_sheets
from factorbook.tables.shaping import read_table
from factorbook.tables.tables import RowProblems
from factorbook.tables.writing import as_text

# These two texts are part of the released format of result files, which has no other sign of what
# they say. They must stay readable whatever a later version writes. Only this module looks for
# them, and it gives the others a boolean column for each.
_NOTE_OF_TOTAL_WITH_SECRETS = "holds confidential figures"
_REPORTED_FACTOR_ID = r"^reported($| )"

# The column that marks a reported emission. With its space, no heading of a user's becomes this.
IS_REPORTED = "is reported"

# What a row says of its figure. Every other column says which figure it is.
DESCRIBING = {
    "emission": pl.Float64(),
    "amount": pl.Float64(),
    "key": pl.String(),
    "level": pl.String(),
    "factor_id": pl.String(),
    "boundary": pl.String(),
    "complete": pl.Boolean(),
    "provisional": pl.Boolean(),
    "confidential": pl.Boolean(),
    IS_REPORTED: pl.Boolean(),
}

# These columns are read, and then left out of the comparison.
_ONLY_READ = {
    "emission_key": pl.String(),
    "unit": pl.Float64(),
    "notes": pl.String(),
    "total_over": pl.String(),
}

# Only in CSV does text get an apostrophe, to keep a spreadsheet from running it as a formula.
_FORMATS_WITHOUT_GUARD = (".xlsx", ".parquet", ".json")

_PASSED_OVER = (
    "row",
    "low",
    "high",
    "factor",
    "factor_unit",
    "amount_unit",
    "amount_key",
    "mean",
    "confidence",
    "activity_unstated",
    "factor_unstated",
    "most_uncertain",
)


def read_result(path: Path, store: FactorStore) -> pl.DataFrame:
    """Read a result's rows or totals, with emissions in tonnes.

    `confidential` also marks the totals that hold confidential figures.
    """
    sheets, _ = open_sheets(TableSpec(path, {}))
    table = apply_mapping(read_table(sheets, RESULTS, {}), {})

    problems = RowProblems(table)
    # Recovery has a negative emission.
    frame = read_figures(table, RESULTS.figures, problems, signed=["emission"])
    frame = _with_parsed_cells(frame, problems)
    frame = _with_standard_names(frame, store, problems)
    problems.raise_any()

    if path.suffix.lower() not in _FORMATS_WITHOUT_GUARD:
        texts = pl.col(pl.Categorical).cast(pl.String)
        frame = frame.with_columns(without_guard(texts).cast(pl.Categorical))
    frame = as_comparable(_with_plain_texts(frame), recorded_lacks(path, sheets))
    is_secret_now = _marked_by_project(frame, path, store.secrecy)
    return frame.with_columns(confidential=pl.col("confidential") | is_secret_now)


def as_comparable(frame: pl.DataFrame, lacks: pl.DataFrame | None) -> pl.DataFrame:
    """Bring a result's rows or totals into the form that `compare` takes, without subtotals.

    If the frame has a `unit`, it must be that unit's size in tonnes. `lacks` are those that
    its provenance records.
    """
    absent = []
    for name, dtype in (DESCRIBING | _ONLY_READ).items():
        if name not in frame:
            absent.append(pl.lit(None, dtype).alias(name))
    frame = frame.with_columns(absent)

    key = pl.coalesce("key", pl.col("emission_key").cast(pl.String), pl.lit(NOT_ESTIMATED))
    holds_secrets = pl.col("notes").str.contains(_NOTE_OF_TOTAL_WITH_SECRETS).fill_null(False)
    is_reported = pl.col("factor_id").str.contains(_REPORTED_FACTOR_ID)

    frame = frame.filter(pl.col("total_over").is_null()).with_columns(
        is_reported.fill_null(False).alias(IS_REPORTED),
        emission=pl.col("emission") * pl.col("unit").fill_null(1),
        key=pl.when(pl.col("emission").is_null()).then(key),
        confidential=pl.col("confidential").fill_null(False) | holds_secrets,
    )
    given = [name for name in frame.columns if name.startswith(PREFIX)]
    return with_coverage(frame.drop(*_ONLY_READ, *_PASSED_OVER, *given, strict=False), lacks)


def _with_parsed_cells(frame: pl.DataFrame, problems: RowProblems) -> pl.DataFrame:
    frame = _with_basis_of_unit(frame, problems)
    frame = parse_column(frame, "unit", _parse_unit, pl.Float64(), problems)
    frame = parse_column(frame, "year", parse_year, pl.Int32(), problems)
    frame = parse_column(frame, "month", _parse_month, pl.Int8(), problems)
    frame = parse_column(frame, "key", _parse_key, pl.String(), problems)
    for name in ("provisional", "confidential"):
        frame = parse_column(frame, name, partial(parse_flag, "a mark"), pl.Boolean(), problems)
    return parse_column(frame, "complete", _parse_complete, pl.Boolean(), problems)


def _parse_complete(text: str) -> bool | None:
    return parse_flag("complete", text) if text.strip() else None


def _with_basis_of_unit(frame: pl.DataFrame, problems: RowProblems) -> pl.DataFrame:
    """A user's own table may count in "kt C". That is no plain mass, and is compared with none."""
    if "unit" not in frame:
        return frame
    units = frame.select(ROW, basis="unit")
    of_unit = parse_column(units, "basis", _basis_in_unit, pl.Categorical(), problems)["basis"]
    if "basis" in frame:
        return frame.with_columns(basis=pl.coalesce(of_unit, "basis"))
    if of_unit.null_count() == len(of_unit):
        return frame
    return frame.with_columns(of_unit)


def _basis_in_unit(text: str) -> str | None:
    # In "t CO2-C" and "t NH3-N", the element comes last.
    element = parse_mass(text or "t").of.rpartition("-")[2]
    basis = standard_basis(element)
    return basis if basis in ("as C", "as N", "as S") else None


def _parse_unit(text: str) -> float:
    return parse_mass(text or "t").scale


def _parse_month(text: str) -> int | None:
    return parse_period(text).month


def _parse_key(text: str) -> str | None:
    written = text.strip()
    if not written:
        return None
    if written.upper() not in MEANINGS:
        raise InputError(
            f'"{written}" is no notation key. Write one of {", ".join(MEANINGS)}, or nothing.'
        )
    return written.upper()


def _with_standard_names(
    frame: pl.DataFrame, store: FactorStore, problems: RowProblems
) -> pl.DataFrame:
    spellings: dict[str, Callable[[str], str]] = {
        "sector": store.sector_id,
        "country": parse_country,
        "pollutant": parse_pollutant,
    }
    column_order = frame.columns
    for name, spell in spellings.items():
        parse = partial(_standard_name, spell)
        frame = parse_column(frame, name, parse, pl.Categorical(), problems)
    return frame.select(column_order)


def _standard_name(spell: Callable[[str], str], text: str) -> str:
    """Keep a name that factorbook does not know. A user's own table may have NFR codes, say."""
    name = text.strip()
    starts_with_letter = name[:1].isalpha()
    if not starts_with_letter:
        return text
    try:
        return spell(name)
    except InputError:
        return text


def _with_plain_texts(frame: pl.DataFrame) -> pl.DataFrame:
    texts = pl.col(pl.Categorical).cast(pl.String).str.strip_chars()
    return frame.with_columns(texts.replace("", None))


def _marked_by_project(frame: pl.DataFrame, path: Path, secrecy: Secrecy) -> pl.Expr:
    """Test whether the project marks a row as confidential. The file may be older than the mark."""
    if secrecy.covers_file(path):
        return pl.lit(True)
    if "plant" not in frame:
        return pl.lit(False)

    names = [name for name in frame["plant"].unique() if secrecy.covers_plant(name)]
    secret_plants = pl.Series(names, dtype=pl.String).implode()
    is_secret_plant = pl.col("plant").is_in(secret_plants).fill_null(False)

    # A national row beside a plant's is what that plant leaves, so it would give the plant away.
    nation = [name for name in ("sector", "country", "year", "pollutant") if name in frame]
    is_remainder = pl.col("plant").is_null() & is_secret_plant.any().over(nation)
    return is_secret_plant | is_remainder


def comparable_of_run(shown: pl.LazyFrame, emissions: EmissionTable) -> pl.DataFrame:
    """Give a run's masked rows or totals as if they had been written and read back."""
    lacks = as_frame(record_of_lacks(emissions))
    return as_comparable(as_text(shown).collect().drop("unit"), lacks)
