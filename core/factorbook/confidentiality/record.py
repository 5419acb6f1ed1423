"""The record of what a project has published, format 1. It holds confidential figures."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from factorbook.confidentiality.ledger import Knowledge
from factorbook.confidentiality.sums import (
    PUBLIC_SCHEMA,
    SUM_SCHEMA,
    UNKNOWN_SCHEMA,
    one_after_another,
    unknown_of,
)
from factorbook.errors import InputError
from factorbook.files.reading import read_bytes
from factorbook.files.strict_toml import check_format

FORMAT = 1
# The numbers of the unknowns hold only within one process, so a record has their names.
_STORED = {name: dtype for name, dtype in UNKNOWN_SCHEMA.items() if name != "unknown"}
# Deleting the line of the last publication leaves a comma behind.
_COMMA_AT_END = re.compile(rb",\s*\]\s*\}\s*$")

Publication = dict[str, Any]


def read_publications(path: Path) -> list[Publication]:
    """Read a record. A project that has recorded nothing has none."""
    if not path.exists():
        return []
    try:
        record = json.loads(_COMMA_AT_END.sub(b"]}", read_bytes(path)))
        check_format(record, FORMAT, str(path))
        publications = record["publications"]
        if type(record["format"]) is int and isinstance(publications, list):
            return publications
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise _damaged(path)


def read_record(path: Path) -> Knowledge:
    """Give all that the recorded publications have made known."""
    try:
        parts = [_knowledge(publication) for publication in read_publications(path)]
    except (ValueError, KeyError, TypeError, IndexError, pl.exceptions.PolarsError):
        raise _damaged(path) from None

    unknowns = pl.concat([Knowledge().unknowns, *[part.unknowns for part in parts]])
    return Knowledge(
        sums=one_after_another([part.sums for part in parts]),
        unknowns=unknowns.unique("unknown", keep="last"),
        companies=frozenset().union(*[part.companies for part in parts]),
        public=pl.concat([Knowledge().public, *[part.public for part in parts]]).unique(),
    )


def _knowledge(publication: Publication) -> Knowledge:
    unknowns = pl.DataFrame(publication["unknowns"], _STORED, orient="row")
    unknowns = unknowns.with_columns(unknown=unknown_of(pl.col("input"), pl.col("secret")))

    schema = {"unknowns": pl.List(pl.UInt32), "weights": pl.List(pl.Float64)}
    columns = {name: [each[name] for each in publication["sums"]] for name in schema}
    sums = pl.DataFrame(columns, schema).with_row_index("sum").explode("unknowns", "weights")
    sums = sums.select(
        "sum", unknown=unknowns["unknown"].gather(sums["unknowns"]), weight="weights"
    )
    if (
        any(sums.null_count().row(0))
        or not (sums["weight"].is_finite() & (sums["weight"] != 0)).all()
    ):
        raise ValueError
    companies = frozenset((str(plant), str(company)) for plant, company in publication["companies"])
    public = []
    for holder, counted, years in publication["public"]:
        public += [(holder, counted, year) for year in years]
    return Knowledge(
        sums=sums.cast(SUM_SCHEMA),
        unknowns=unknowns.select(UNKNOWN_SCHEMA.names()),
        companies=companies,
        public=pl.DataFrame(public, PUBLIC_SCHEMA, orient="row"),
    )


def record_text(earlier: Sequence[Publication], about: Mapping[str, Any], new: Knowledge) -> str:
    """Give the text of a record with one more publication. `about` says when, and which files."""
    unknowns = new.unknowns.sort("input", "secret", nulls_last=True).with_row_index("position")
    entries = new.sums.join(unknowns.select("unknown", "position"), on="unknown")
    sums = entries.sort("sum", "position").group_by("sum", maintain_order=True)
    public = new.public.sort(pl.all()).group_by("holder", "counted", maintain_order=True)
    publication = {
        **about,
        "companies": sorted(new.companies),
        "public": public.agg("year").rows(),
        "unknowns": unknowns.select(list(_STORED)).rows(),
        "sums": sums.agg(unknowns="position", weights="weight").drop("sum").to_dicts(),
    }
    lines = ",\n".join(json.dumps(each, ensure_ascii=False) for each in [*earlier, publication])
    return f'{{"format": {FORMAT}, "confidential": true, "publications": [\n{lines}\n]}}\n'


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path}: this record of what was published is damaged. Restore it from a backup. "
        "Without it, new totals could be subtracted from the earlier ones."
    )
