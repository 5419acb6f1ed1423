"""A table of factors, as the document that the same set would be in TOML."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import polars as pl

from factorbook.errors import InputError, counted, without_figures
from factorbook.factor_sets.documents import UNPLACED, Document
from factorbook.factor_sets.factor_set import FactorSet
from factorbook.factor_sets.repeated_rows import refuse_repeats
from factorbook.factor_sets.schema import FORMAT
from factorbook.factor_sets.table_entries import entries_of
from factorbook.factor_sets.table_headings import check_headings, warnings_of_unread
from factorbook.factor_sets.table_layout import declared_in, layout_with
from factorbook.files.strict_toml import Problems, TomlTable
from factorbook.model.secrecy import Secrecy
from factorbook.model.table_specs import STANDARD_INPUT, MappingEntry, TableSpec
from factorbook.tables.grids import Grid
from factorbook.tables.layouts import Layout
from factorbook.tables.lost_marks import refuse_unreadable_marks, warnings_of_remarks
from factorbook.tables.mappings import apply_mapping
from factorbook.tables.opening import label_of, sheets_in
from factorbook.tables.passed_over import check_unread
from factorbook.tables.records import Records
from factorbook.tables.shaping import read_table
from factorbook.tables.spreadsheet_remarks import refuse_unreadable, with_remarks_on_hidden
from factorbook.tables.tables import Remark, Table
from factorbook.tables.unread_columns import unread_columns
from factorbook.tables.unread_marks import Secrets, check_renamed_marks

# Names the set of a table that has no file.
_WITHOUT_FILE = "factors"
_IN_PYTHON = "the factors given in Python"


class _Read(NamedTuple):
    """All that reading a table gives."""

    content: TomlTable
    # For each kind of entry, the row of each.
    rows: dict[str, list[int]]
    sheet: str
    has_marks: bool
    remarks: list[Remark]
    warnings: list[str]


class TableDocument(Document):
    """A table that is read when something is first asked of its set.

    Its id is the file's stem, with the sheet if the workbook has several.
    """

    is_table = True
    # It declares nothing, and is not read to find that out.
    is_for_standard = False
    has_qualifiers = False
    names_every_sector = False

    def __init__(
        self, name: str, path: Path | None, source: bytes | pl.DataFrame, mapping: MappingEntry
    ) -> None:
        super().__init__(name, UNPLACED, path)
        self.mapping = mapping
        self._source = source
        self._stem = path.stem if path else _WITHOUT_FILE
        self._declarations: Callable[[], Iterable[Document]] = list
        self._secret_plants: frozenset[str] = frozenset()

    @classmethod
    def of_file(cls, spec: TableSpec, data: bytes) -> "TableDocument":
        """Make the document of a file that has been read as bytes."""
        path = None if spec.path == STANDARD_INPUT else spec.path
        return cls(label_of(spec.path), path, data, spec.mapping)

    @classmethod
    def of_frame(cls, frame: pl.DataFrame, mapping: MappingEntry, number: int) -> "TableDocument":
        """Make the document of rows that are in memory. A second such table has the number 2."""
        if number == 1:
            return cls(_IN_PYTHON, None, frame, mapping)
        document = cls(f"{_IN_PYTHON} (table {number})", None, frame, mapping)
        document._stem = f"{_WITHOUT_FILE}-{number}"
        return document

    def join(
        self, layer: int, secrecy: Secrecy, declarations: Callable[[], Iterable[Document]]
    ) -> None:
        """Take a place in a store, whose `declarations` tell what the headings can mean."""
        super().join(layer, secrecy, declarations)
        self.is_secret |= self.mapping.get("confidential", False)
        self._declarations = declarations
        self._secret_plants = secrecy.plants

    def in_memory(self) -> Document:
        """Give a copy that has been read, and can go to another machine."""
        _ = self.table
        document = copy(self)
        document._declarations = list
        document._source = b""
        return document

    @property
    def identity(self) -> object:
        """Two sheets of one workbook are two sets."""
        return super().identity, self.mapping.get("sheet", "").strip().casefold()

    @property
    def declaration(self) -> TomlTable:
        """A table declares no sector."""
        return {}

    @property
    def has_secret_mark(self) -> bool:
        """Whether it has a column of marks, or cannot be read."""
        return isinstance(self._read, InputError) or self._read.has_marks

    @property
    def warnings(self) -> list[str]:
        """What may have been misread, if it has been read."""
        if "_read" not in vars(self) or isinstance(self._read, InputError):
            return []
        return [f"{self.label}: {warning}" for warning in self._read.warnings]

    @property
    def remarks(self) -> Sequence[Remark]:
        """How it was read."""
        return [] if isinstance(self._read, InputError) else self._read.remarks

    @property
    def label(self) -> str:
        """The file and the sheet, as a message names them."""
        if isinstance(self._read, InputError) or not self._read.sheet:
            return self.name
        return f"{self.name}, sheet {self._read.sheet}"

    def place(self, kind: str, number: int) -> str:
        """Name an entry's row."""
        assert not isinstance(self._read, InputError)
        return f"row {self._read.rows[kind][number - 1]}"

    def check_built(self, factor_set: FactorSet, problems: Problems) -> None:
        """Refuse two rows for the same thing with different values."""
        refuse_repeats(factor_set, self.label, problems)

    @property
    def _content(self) -> TomlTable | InputError:
        return self._read if isinstance(self._read, InputError) else self._read.content

    @cached_property
    def _read(self) -> _Read | InputError:
        try:
            return self._read_now()
        except InputError as error:
            if self.is_secret or self._secret_plants:
                return InputError(*map(without_figures, error.problems))
            return error

    def _read_now(self) -> _Read:
        names = declared_in(self._declarations())
        layout = layout_with(names)
        sheets, guesses = self._sheets()
        table = self._mapped(sheets, layout)
        assert table.header
        sheet = table.header.grid

        set_id = f"{self._stem}-{sheet.name}" if sheet.has_other_sheets else self._stem
        # The reference does not depend on the folder from which the file is named.
        file = self.path.name if self.path else self.name
        found = entries_of(
            table, layout, names, self.mapping, sheet.label.replace(self.name, file, 1)
        )

        content: TomlTable = {"format": FORMAT, "set": {"id": set_id}}
        size = counted(sum(map(len, found.entries.values())), "factor")
        return _Read(
            content=content | found.entries,
            rows=found.rows,
            sheet=sheet.name,
            has_marks=table.may_be_confidential,
            remarks=[Remark(size), *found.remarks],
            warnings=[
                *[guess.text for guess in guesses],
                *warnings_of_unread(table, sheets, layout, self.mapping),
                *warnings_of_remarks(table, layout, Secrets(self.is_secret, self._secret_plants)),
                *found.warnings,
            ],
        )

    def _sheets(self) -> tuple[list[Grid], list[Remark]]:
        if isinstance(self._source, pl.DataFrame):
            return [Records(self.name, self._source.lazy())], []
        return sheets_in(self.name, self._source, self.mapping)

    def _mapped(self, sheets: list[Grid], layout: Layout) -> Table:
        """Find the table, apply its mapping, and check what that passes over."""
        mapping = self.mapping
        table = apply_mapping(read_table(sheets, layout, mapping), mapping)
        assert table.header
        # An empty cell gives no factor, or a more general one.
        refuse_unreadable(table, table.frame.columns)

        secrets = Secrets(self.is_secret, self._secret_plants)
        refuse_unreadable_marks(table, layout, secrets)
        check_renamed_marks(table, layout, mapping, secrets)
        unread = unread_columns(table, layout)
        table = check_unread(table, unread, layout, mapping, secrets)
        check_headings(table, unread, layout)
        assert table.header
        return with_remarks_on_hidden(table, table.header.grid)
