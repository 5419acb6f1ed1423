"""Offering a file to the plugins' readers, each of which knows one publisher's layout."""

from collections.abc import Sequence
from typing import cast

import polars as pl

from factorbook.errors import InputError, listing
from factorbook.factor_sets.store import FactorStore
from factorbook.hooks.faults import blaming
from factorbook.hooks.reading import Reader, Reading, Role
from factorbook.model.sector import Sector
from factorbook.tables.crt.reader import CrtReader
from factorbook.tables.grids import ROW, Grid, reporting_damage
from factorbook.tables.layouts import Layout
from factorbook.tables.records import Records, frame_of
from factorbook.tables.shaping import read_table
from factorbook.tables.tables import Remark, Table
from factorbook.tables.unassigned import with_other_industries_marked


def read_by_plugin(
    sheets: Sequence[Grid], layout: Layout, store: FactorStore, sectors: Sequence[str] = ()
) -> Table | None:
    """Give the table that a reader makes of these sheets, or None if no reader knows them.

    `sectors` are those that the user asks for by name.
    """
    file = sheets[0].file
    tables = {}
    for plugin, readers in store.plugins.call("factorbook_readers", list):
        for reader in readers:
            with blaming(plugin, f"reading {file}", passing=InputError), reporting_damage(file):
                reading = _read(_asked_for(reader, sectors), sheets, layout)
                if reading is not None:
                    tables[reader.name] = _table(reading, reader.name, file, layout)

    if len(tables) > 1:
        names = listing(sorted(tables), "and as")
        raise InputError(f"{file}: it reads as {names}. Uninstall one of those readers.")
    if tables:
        return next(iter(tables.values()))
    return _read_crt(sheets, layout, store)


def _asked_for(reader: Reader, sectors: Sequence[str]) -> Reader:
    """A reader that has `asked_for` reads some sectors only on request."""
    if sectors and hasattr(reader, "asked_for"):
        return cast(Reader, reader.asked_for(sectors))
    return reader


def _read_crt(sheets: Sequence[Grid], layout: Layout, store: FactorStore) -> Table | None:
    """This reader is no plugin's, since it goes by the codes of all sectors, the user's too."""
    file = sheets[0].file
    reader = CrtReader(lambda: _sectors(store))
    with reporting_damage(file):
        reading = _read(reader, sheets, layout)
        return None if reading is None else _table(reading, reader.name, file, layout)


def _sectors(store: FactorStore) -> list[Sector]:
    sectors = [store.sector(sector_id) for sector_id in store.sector_ids()]
    return store.found_by_code(sectors)


def _read(reader: Reader, sheets: Sequence[Grid], layout: Layout) -> Reading | None:
    """A reader need not name the file in its errors, so the name is added where it is lacking."""
    try:
        return reader.read(sheets, cast(Role, layout.role))
    except InputError as error:
        file = sheets[0].file
        problems = []
        for problem in error.problems:
            problems.append(problem if problem.startswith(file) else f"{file}: {problem}")
        raise InputError(*problems) from None


def _table(reading: Reading, reader_name: str, file: str, layout: Layout) -> Table:
    rows = reading.rows
    if not isinstance(rows, pl.DataFrame):
        rows = frame_of(rows)
    if not rows.width:
        rows = pl.DataFrame(schema=dict.fromkeys(layout.required, pl.String))
    rows = with_other_industries_marked(rows)
    table = read_table([Records(file, rows.lazy(), numbered=ROW in rows)], layout, {})

    remarks = [Remark(f"read as {reader_name}")]
    for text in reading.remarks:
        # By the hook's contract, a reader's remarks say what it left out.
        remarks.append(Remark(text, left_out=True))
    return table._replace(remarks=tuple(remarks))
