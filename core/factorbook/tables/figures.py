"""Columns of figures: any decimal mark and grouping, with notation keys among the numbers."""

from collections.abc import Sequence

import polars as pl

from factorbook.errors import listing
from factorbook.model.notation_keys import MEANINGS, NOT_ESTIMATED
from factorbook.tables import cell_words, typed_numbers
from factorbook.tables.grids import ROW
from factorbook.tables.tables import RowProblems, Table

KEYS = pl.Enum(list(MEANINGS))

# A measurement in these columns can be below its detection limit, and is then written as "<5".
_MEASURED_COLUMNS = ("concentration", "emission")
_PERCENT_COLUMNS = ("uncertainty", "oxygen")
_MOST_WRONG_CELLS = 50

# The spaces and apostrophes that can separate thousands.
_GAP = "[ \xa0\u202f\u2009'’]"
# For each decimal mark, the pattern of the other mark, which then separates thousands.
_THOUSANDS_MARKS = {".": ",", ",": r"\."}
# A figure such as 1.234 can be more than a thousand, or a little more than one.
_AMBIGUOUS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NOT_FINITE = "(?i)^[+-]?(inf|infinity|nan)$"
# A figure and the letters after it. Only e, p and r may touch it, since "5b" can be 5 billion.
_FLAGGED = (
    r"^(?P<figure>[^A-Za-z]*[0-9])"
    r"(?P<flags>(?:\s*[(\[]|\s+)[A-Za-z][A-Za-z,. ]*[)\]]?|[eprEPR](?:,? ?[epr])*)$"
)
# An option that names no table is for the command's first table.
_FIRST_ROLES = ("activity", "measurements")


def read_figures(
    table: Table,
    columns: Sequence[str],
    problems: RowProblems,
    role: str | None = None,
    signed: Sequence[str] = (),
) -> pl.DataFrame:
    """Give the table's frame with these columns as numbers, and their keys in `<column>_key`.

    In a table of measurements, `<column>_below` marks the figures below the detection limit.
    A table that is an input has a `role`. If its main figures have flags, as "123 e" does,
    `<column>_flags` has their meanings, joined by semicolons. Only the columns `signed` may be
    negative.
    """
    frame = table.frame
    names = [name for name in columns if name in frame]
    numbers = {name: frame[name].cast(pl.Float64, strict=False) for name in names}
    keys = dict.fromkeys(names, pl.lit(None, KEYS))
    texts = _texts_to_parse(table, numbers)

    is_measurements = "production" in columns
    for name in _MEASURED_COLUMNS:
        if is_measurements and name in texts:
            frame = frame.with_columns(texts[name].str.starts_with("<").alias(f"{name}_below"))
            texts[name] = texts[name].str.strip_prefix("<").str.strip_chars()

    main_figure = columns[0]
    if role and main_figure in texts:
        texts[main_figure], flags = _split_off_flags(texts[main_figure])
        if flags.null_count() < len(flags):
            frame = frame.with_columns(flags.alias(f"{main_figure}_flags"))

    decimal = _decimal_mark(table, list(texts.values()), problems)
    for name, text in texts.items():
        numbers[name] = _parse_numbers(text, decimal)
        found_keys = _parse_keys(text, numbers[name])
        keys[name] = pl.lit(found_keys)
        is_wrong = numbers[name].is_null() & found_keys.is_null() & (text != "")
        wrong = frame.select(ROW, text).filter(is_wrong)
        for row, cell in wrong.head(_MOST_WRONG_CELLS).iter_rows():
            problems.add(_why_no_figure(name, cell, decimal, role), row)

    key_columns = [key.alias(f"{name}_key") for name, key in keys.items()]
    frame = frame.with_columns(*numbers.values(), *key_columns)
    for name in names:
        frame = _with_nan_as_gap(frame, name)
        _check_range(frame, name, problems, is_signed=name in signed)
    return frame


def cell_for_unknown(role: str) -> str:
    """Give the cell for a figure that is not known. A factor NE would keep others from applying."""
    return "" if role == "factors" else NOT_ESTIMATED


def translate_option(role: str, translation: str) -> str:
    """Write the --translate option for the table with this role, as it is typed in a shell."""
    if role in _FIRST_ROLES:
        return f'--translate "{translation}"'
    return f'--translate "{role}:{translation}"'


def _texts_to_parse(table: Table, numbers: dict[str, pl.Series]) -> dict[str, pl.Series]:
    """Give the columns of text that need parsing. `numbers` are the columns after a plain cast."""
    frame = table.frame
    # Most tables have only plain numbers with a decimal point, and the fast cast has read them.
    all_were_cast = all(numbers[name].null_count() == frame[name].null_count() for name in numbers)
    if all_were_cast and table.decimal == ".":
        return {}

    texts = {}
    for name in numbers:
        if frame[name].dtype == pl.String:
            texts[name] = _cleaned(frame[name])
    return texts


def _cleaned(text: pl.Series) -> pl.Series:
    """Strip the cells, and turn the true minus sign and the full-width digits into ASCII."""
    cleaned = text.str.strip_chars().str.replace_many(
        list("−０１２３４５６７８９．，ᵉᵖʳ"), list("-0123456789.,epr")
    )
    if text.name in _PERCENT_COLUMNS:
        return cleaned.str.strip_chars("%± ")
    return cleaned


def _split_off_flags(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Give the cells without their flags, and the meanings of the flags."""
    if not text.str.contains("[0-9].*[^0-9]$").any():
        return text, pl.Series([], dtype=pl.Categorical())

    parts = text.str.extract_groups(_FLAGGED).struct.unnest()
    known = {}
    for written in parts["flags"].unique().drop_nulls():
        meanings = cell_words.flag_meanings(written)
        if meanings:
            known[written] = ";".join(meanings)
    flags = parts["flags"].replace_strict(known, default=None, return_dtype=pl.String)
    figures = parts["figure"].zip_with(flags.is_not_null(), text)
    return figures.alias(text.name), flags.cast(pl.Categorical())


def _decimal_mark(table: Table, texts: list[pl.Series], problems: RowProblems) -> str:
    """Find the decimal mark from the figures that can be read in only one way.

    If these do not settle it, a figure such as 1.234 is a problem, because a wrong guess would
    change it a thousandfold.
    """
    if table.decimal_is_stated:
        return table.decimal or "."

    points = 0
    commas = 0
    for text in texts:
        with_mark = text.filter(text.str.contains("[.,]"))
        fits_point = with_mark.str.contains(_number_pattern("."))
        fits_comma = with_mark.str.contains(_number_pattern(","))
        points += int((fits_point & ~fits_comma).sum())
        commas += int((fits_comma & ~fits_point).sum())

    shows_both = points > 0 and commas > 0
    shows_neither = points == 0 and commas == 0
    if shows_both or shows_neither:
        for text in texts:
            _report_ambiguous_cell(table, text, problems)

    if commas > points:
        return ","
    return "."


def _number_pattern(decimal: str) -> str:
    """Give the pattern of a number with this decimal mark, with or without grouped thousands."""
    thousands = _THOUSANDS_MARKS[decimal]
    in_threes = rf"[1-9][0-9]{{0,2}}(?:{thousands}[0-9]{{3}})+"
    in_the_indian_way = rf"[1-9][0-9]?(?:{thousands}[0-9][0-9])+{thousands}[0-9]{{3}}"
    with_gaps = rf"[0-9]{{1,3}}(?:{_GAP}[0-9]{{3}})+"

    whole = f"(?:{in_threes}|{in_the_indian_way}|{with_gaps}|[0-9]+)"
    whole_and_fraction = f"{whole}(?:[{decimal}][0-9]*)?"
    fraction_alone = f"[{decimal}][0-9]+"
    exponent = "(?:[eE][+-]?[0-9]+)?"
    return f"^[+-]?(?:{whole_and_fraction}|{fraction_alone}){exponent}$"


def _parse_numbers(text: pl.Series, decimal: str) -> pl.Series:
    """Read a column as numbers. A cell that is not a number becomes null."""
    cell = pl.col(text.name)
    is_number = cell.str.contains(_number_pattern(decimal)) | cell.str.contains(_NOT_FINITE)
    ungrouped = cell.str.replace_all(f"{_THOUSANDS_MARKS[decimal]}|{_GAP}", "")
    with_point = ungrouped.str.replace(",", ".", literal=True)

    plain_text = (
        pl.when(typed_numbers.is_marked(cell))
        .then(typed_numbers.without_mark(cell))
        .when(is_number)
        .then(with_point)
    )
    number = plain_text.cast(pl.Float64, strict=False).alias(text.name)
    return text.to_frame().select(number).to_series()


def _parse_keys(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """Read the cells that are no numbers as notation keys. A cell that is no key becomes null."""
    keys = {}
    for cell in text.filter(numbers.is_null()).unique().drop_nulls():
        key = cell_words.key_of(cell)
        if key:
            keys[cell] = key
    return text.replace_strict(keys, default=None, return_dtype=pl.String).cast(KEYS)


def _with_nan_as_gap(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """NaN is how pandas and NumPy mark a missing figure."""
    if not frame[name].is_nan().any():
        return frame
    key = pl.when(pl.col(name).is_nan()).then(pl.lit(NOT_ESTIMATED, KEYS)).otherwise(f"{name}_key")
    return frame.with_columns(pl.col(name).fill_nan(None), key.alias(f"{name}_key"))


def _report_ambiguous_cell(table: Table, text: pl.Series, problems: RowProblems) -> None:
    """Report the first figure of a column whose mark can be read in both ways."""
    is_ambiguous = text.str.contains(_AMBIGUOUS)
    if table.decimal == ".":
        # The file's format implies a decimal point, so only a comma is in doubt.
        is_ambiguous = is_ambiguous & ~text.str.contains(".", literal=True)

    ambiguous = table.frame.select(ROW, text).filter(is_ambiguous)
    for row, cell in ambiguous.head(1).iter_rows():
        problems.add(
            f'the {text.name} "{cell}" is ambiguous: its mark can be decimal or separate '
            "thousands, and nothing else in the file settles it. "
            "Give the decimal mark with --decimal . or --decimal ,",
            row,
        )


def _why_no_figure(name: str, cell: str, decimal: str, role: str | None) -> str:
    """Say what is wrong with a cell that is neither a number nor a key."""
    if role and cell_words.is_unclear(cell):
        as_zero = translate_option(role, f"{name}:{cell}=0")
        as_gap = translate_option(role, f"{name}:{cell}={cell_for_unknown(role)}")
        remedy = f"Give {as_zero} if it counts as zero, or {as_gap} if the figure is not known."
        if role == "factors" and cell.startswith(("<", "≤")):
            remedy = "Write the figure alone, and yes in a column `upper_bound`."
        if cell.startswith((">", "≥")):
            remedy = f"Give {as_gap}, or the same with a figure in place of NE."
        return f'the {name} "{cell}" is not a number, and its meaning is not guessed. {remedy}'

    mark = "comma" if decimal == "," else "point"
    return (
        f'the {name} "{cell}" is not a number. Write a figure with a decimal {mark}, '
        f"as in the rest of the file, or one of {listing(MEANINGS)}."
    )


def _check_range(frame: pl.DataFrame, name: str, problems: RowProblems, *, is_signed: bool) -> None:
    figure = pl.col(name)
    is_finite = figure.abs() < 1e200
    problems.add_where(frame, ~is_finite, f"the {name} is not a finite number. Write a figure.")
    if not is_signed:
        problems.add_where(frame, figure < 0, f"the {name} is negative. Check the sign.")
