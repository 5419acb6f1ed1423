"""What a Dask worker does. Each task is a step of the ordinary run, on a file or on some nations.

A nation here is one sector in one country.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from factorbook.activity.amounts import Amounts, combined, read_each
from factorbook.activity.cases import Case
from factorbook.activity.columns import IS_ABSENT, WEIGHT
from factorbook.activity.frames import sum_if_any
from factorbook.activity.implied import Implied
from factorbook.activity.inputs import Input, InputReader
from factorbook.activity.preparing import RunOptions, SideTables, prepare
from factorbook.activity.summary import Log
from factorbook.emissions.gross import set_against_gross
from factorbook.errors import InputError
from factorbook.factor_sets.checksums import set_checksums
from factorbook.factor_sets.documents import Document
from factorbook.factor_sets.store import FactorStore
from factorbook.hooks.manager import Plugins
from factorbook.model.boundaries import Side
from factorbook.model.secrecy import Secrecy
from factorbook.model.table_specs import TableSpec
from factorbook.resolution.resolver import Resolver
from factorbook.tables.layouts import ACTIVITY
from factorbook.version import VERSION

NATION = ["sector", "country"]

UNENCRYPTED = (
    "this run has confidential data, and the scheduler's address does not begin with tls://. "
    "Use one that does, or --allow-unencrypted on a network that you trust."
)


class RegistrySettings(NamedTuple):
    """What a worker needs to open the client's registry. It uses its own plugins."""

    version: str
    # The user's sets, as the client read them.
    documents: Sequence[Document]
    editions: Sequence[str]
    gwp: str
    boundary: Side | None
    # The built-in sets that the client's lock is older than.
    left_out: frozenset[str] = frozenset()

    def resolver(self) -> Resolver:
        """Open the registry on this worker."""
        if self.version != VERSION:
            raise InputError(
                f"a worker has factorbook {VERSION}, not {self.version}. Install the same on all."
            )
        store = FactorStore.of(Plugins({}), self.documents, self.editions, Secrecy(), self.left_out)
        return Resolver(store, self.gwp, self.boundary)


class FileSummary(NamedTuple):
    """What the client needs to know of a file that a worker has read."""

    input: Input
    log: Log
    # How many rows each plant has in it.
    plants: pl.DataFrame
    years: pl.Series


class ReadFile(NamedTuple):
    """A file's amounts, which stay on the cluster."""

    amounts: Amounts
    summary: FileSummary


class PartitionSummary(NamedTuple):
    """What the client needs to know of a partition that a worker has prepared."""

    cases: list[Case]
    implied: list[Implied]
    log: Log
    # The sets that the worker's plugins gave, to be compared with the client's.
    sets: dict[str, str | None]


class Partition(NamedTuple):
    """The prepared rows of some nations, which stay on the cluster."""

    rows: pl.DataFrame
    summary: PartitionSummary


def read(
    settings: RegistrySettings,
    spec: TableSpec,
    mappings: Mapping[str, Any],
    secret_plants: set[str],
    may_send_secrets: bool,
) -> ReadFile:
    """Read one file of activity."""
    reader = InputReader(settings.resolver(), Log(), mappings)
    reader.secret_plants = secret_plants
    [amounts] = read_each(reader, spec, ACTIVITY)
    [given] = reader.inputs
    if given.confidential and not may_send_secrets:
        raise InputError(UNENCRYPTED)
    years = amounts.stated["year"].unique()
    return ReadFile(amounts, FileSummary(given, reader.log, rows_by_plant(amounts.stated), years))


def amounts_of_nations(file: ReadFile, nations: pl.DataFrame) -> Amounts:
    """Pick some nations' rows from a file."""
    stated, converted = file.amounts
    return Amounts(_within(stated, nations), _within(converted, nations))


def prepare_nations(
    settings: RegistrySettings,
    amounts: list[Amounts],
    nations: pl.DataFrame,
    side: SideTables,
    options: RunOptions,
) -> Partition:
    """Prepare the rows that all the files have for some nations."""
    resolver = settings.resolver()
    log = Log()
    side = side._replace(reports=_within(side.reports, nations))
    prepared = prepare(combined(amounts, ACTIVITY), side, options, resolver, log)
    prepared = set_against_gross(prepared, resolver)
    sets = sets_of_plugins(resolver.store, set(nations["sector"]))
    return Partition(prepared.rows, PartitionSummary(prepared.cases, prepared.implied, log, sets))


def summary(result: ReadFile | Partition) -> FileSummary | PartitionSummary:
    """Send the client what it needs to know, and leave the rows where they are."""
    return result.summary


def rows(partition: Partition, first_case: int) -> pl.DataFrame:
    """Give a partition's rows, with their cases numbered as in the whole run."""
    return partition.rows.with_columns(pl.col("case") + first_case)


def summed(
    partition: Partition, first_case: int, kept: Sequence[str], apart: Sequence[int]
) -> pl.DataFrame:
    """Give each case's rows as one for each value of `kept`. The cases `apart` stay whole."""
    weighted = rows(partition, first_case).lazy().with_columns(pl.lit(1, pl.UInt32).alias(WEIGHT))
    # Each absent row says for itself what is lacking.
    is_apart = pl.col("case").is_in(pl.Series(apart, dtype=pl.UInt32).implode()) | IS_ABSENT

    groups = weighted.filter(~is_apart).group_by("case", *kept, maintain_order=True)
    other_columns = pl.exclude("case", *kept, "amount", WEIGHT)
    sums = groups.agg(sum_if_any("amount"), pl.sum(WEIGHT), other_columns.first())
    sums = sums.select(weighted.collect_schema().names())
    return pl.concat([weighted.filter(is_apart), sums]).collect()


def rows_by_plant(amounts: pl.DataFrame) -> pl.DataFrame:
    """Count each plant's rows, in the column `len`."""
    return amounts.lazy().group_by(*NATION, "plant_key", "confidential", "file").len().collect()


def sets_of_plugins(store: FactorStore, sectors: set[str]) -> dict[str, str | None]:
    """Give the id and checksum of each set in use for these sectors, apart from the user's own."""
    users_ids = {str(document.header.get("id")) for document in store.user_documents}
    in_use = set_checksums(store, sorted(sectors))
    return {each.id: each.checksum for each in in_use if each.id not in users_ids}


def _within(frame: pl.DataFrame, nations: pl.DataFrame) -> pl.DataFrame:
    return frame.join(nations, on=NATION, how="semi", maintain_order="left")
