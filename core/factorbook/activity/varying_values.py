"""Dividing cases by the values of their rows' parameters.

A case for each value is exact for every purpose, and slow for a million values. So in a large run,
the rows stay together where only their rates can differ. See emissions/row_calculations.py.
"""

import polars as pl

from factorbook.activity.cases import Case
from factorbook.activity.frames import distinct
from factorbook.activity.given import given_of, names_given, values_of
from factorbook.factor_sets.store import FactorStore
from factorbook.model.boundaries import SIDES
from factorbook.resolution.resolver import Resolver

MOST_ROWS_ON_THEIR_OWN = 2000


def divided_by_values(
    rows: pl.DataFrame, cases: list[Case], resolver: Resolver, *, may_vary: bool
) -> tuple[pl.DataFrame, list[Case]]:
    """Give each case the values of its parameters, and renumber the rows' cases."""
    names = names_given(rows)
    if not names:
        return rows, cases

    sectors: set[str] = set()
    if may_vary and rows["given"].count() > MOST_ROWS_ON_THEIR_OWN:
        sectors = {case.sector for case in cases}
        # Recovery is set against a gross emission, which takes one rate for each case.
        sectors -= {case.sector for case in cases if case.is_recovery}
        sectors = {sector for sector in sectors if _is_linear(resolver.store, sector)}
    varies = [case.sector in sectors and not case.confidential for case in cases]

    stands_alone = ~pl.Series(varies).gather(rows["case"])
    keys = rows.select("case", *values_of(rows, names))
    keys = keys.with_columns(pl.when(stands_alone).then(pl.exclude("case")))
    found = distinct(keys, keys.columns)
    first_rows = rows.select(pl.col("case", "given", "given_values").gather(found.first_rows))

    divided = []
    for (number, packed, values), count in zip(first_rows.iter_rows(), found.counts, strict=True):
        given = given_of(packed, values)
        values_vary = varies[number] and bool(given)
        divided.append(cases[number]._replace(given=given, values_vary=values_vary, rows=count))
    return rows.with_columns(case=found.numbers), divided


def _is_linear(store: FactorStore, sector_id: str) -> bool:
    """Whether a row's value changes nothing in an answer but the results of its calculations."""
    index = store.sector_index(sector_id)
    # The disclosure rule weighs each secret by its own rate.
    parameters = [each for each in index.templates if each.unit.is_parameter]
    for entries in (parameters, index.mixes, index.splits):
        if any(entry.confidential for entry in entries):
            return False
    # A part with a factor of its own has another share of each calculated whole.
    has_parts = any(qualifier.kind == "part" for qualifier in index.sector.qualifiers.values())
    has_whole = any(method.boundary not in SIDES for method in store.methods(sector_id, None))
    return not (has_parts and has_whole)
