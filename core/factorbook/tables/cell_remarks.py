"""What the summary says of how a table's cells were read."""

import polars as pl

from factorbook.errors import listing
from factorbook.model.notation_keys import MEANINGS, NOT_APPLICABLE, NOT_ESTIMATED
from factorbook.tables.cell_words import is_no_value, is_sign, key_of
from factorbook.tables.figures import cell_for_unknown, translate_option
from factorbook.tables.layouts import Layout
from factorbook.tables.tables import Table

# These columns carry the lines from `parse_cells` to whoever has the log. With their spaces, no
# heading of a user's becomes one of them.
REMARKS = "remarks on cells"
WARNINGS = "warnings on cells"


class CellRemarks:
    """Collects the remarks and warnings on one table's cells. None of them holds a figure."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        self._layout = layout
        self.remarks: list[str] = []
        self.warnings: list[str] = []

    def on_empty_words(self, column: str, words: set[str]) -> None:
        """Say that these words were read as empty cells."""
        if words:
            self.remarks.append(f"read {_quoted(words)} as no {column}")

    def on_small_percentages(self, column: str) -> None:
        """Warn that a column which is headed as per cent looks as if it held fractions."""
        self.warnings.append(
            f"some {column} is read as 1 % or less. If the column holds fractions, or cells that "
            "are formatted as per cent, take the % out of its heading."
        )

    def on_figures(self, frame: pl.DataFrame) -> None:
        """Say how signs and flags were read. `frame` is the table with its figures parsed."""
        name = self._layout.main_figure
        if name not in frame:
            return
        with_key = self._table.frame[name].filter(frame[f"{name}_key"].is_not_null())
        cells = {cell.strip() for cell in with_key.unique().cast(pl.String)}

        for key, meaning in MEANINGS.items():
            signs = {cell for cell in cells if is_sign(cell) and key_of(cell) == key}
            if signs:
                is_empty = key == NOT_ESTIMATED and not cell_for_unknown(self._layout.role)
                reading = "empty" if is_empty else f"{key} ({meaning})"
                self.remarks.append(f"read the {name} {_quoted(signs)} as {reading}")
        if f"{name}_flags" in frame:
            flags = frame[f"{name}_flags"].unique().drop_nulls().cast(pl.String).str.split(";")
            meanings = sorted(set(flags.explode()))
            self.remarks.append(f"flags mark some figures as {listing(meanings, 'and')}")
        self._warn_of_na_as_figure(name, cells)

    def _warn_of_na_as_figure(self, name: str, cells: set[str]) -> None:
        """A publisher's reader knows what NA means, and so does a writer who uses other keys."""
        is_from_reader = self._table.header is None
        keys = {cell.upper() for cell in cells if not is_sign(cell)}
        if is_from_reader or keys != {NOT_APPLICABLE}:
            return
        missing = cell_for_unknown(self._layout.role)
        as_missing = translate_option(self._layout.role, f"{name}:NA={missing}")
        as_key = translate_option(self._layout.role, f"{name}:NA=not applicable")
        self.warnings.append(
            f'the {name} "NA" was read as "not applicable", which adds nothing, but R writes NA '
            f"for a missing figure. To read it as {missing or 'empty'}, give {as_missing}. "
            f"If it is meant, give {as_key}."
        )

    def on_countries(self) -> None:
        """Warn of Namibia's code where no other country is written with two letters."""
        if "country" not in self._table.frame:
            return
        countries = {text.strip() for text in self._table.distinct("country")}
        others = countries - {"NA"}
        if "NA" in countries and others and all(len(text) != len("NA") for text in others):
            self.warnings.append(
                'the country "NA" was read as Namibia, but R writes NA for a missing value. '
                'Write "Namibia", or the country that is meant.'
            )

    def attached_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Give the frame with what has been collected, for `log_cell_remarks`."""
        for name, lines in ((REMARKS, self.remarks), (WARNINGS, self.warnings)):
            if lines:
                frame = frame.with_columns(pl.lit("\n".join(lines), pl.Categorical()).alias(name))
        return frame


def without_empty_words(frame: pl.DataFrame, name: str, remarks: CellRemarks) -> pl.DataFrame:
    """Empty the cells of a column that hold a word such as "NA" or "null"."""
    words = list(filter(is_no_value, frame[name].unique().drop_nulls().cast(pl.String)))
    if not words:
        return frame
    remarks.on_empty_words(name, {word.strip() for word in words})
    is_word = pl.col(name).cast(pl.String).is_in(words)
    return frame.with_columns(pl.when(~is_word).then(name).alias(name))


def _quoted(cells: set[str]) -> str:
    return listing([f'"{cell}"' for cell in sorted(cells)], "and")
