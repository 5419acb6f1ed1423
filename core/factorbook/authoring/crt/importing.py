"""Turning a country's CRT or CRF workbooks into a factor set."""

import glob
import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from factorbook.authoring.crt.factors import Implied, LeftOut, implied_factor
from factorbook.authoring.crt.sets import Entry, set_text
from factorbook.errors import InputError, listing, without_figures
from factorbook.files.private import privacy_warnings
from factorbook.files.reading import StrPath, files_under, read_bytes
from factorbook.files.saving import whole_file
from factorbook.model.arguments import as_path
from factorbook.model.in_memory import as_several
from factorbook.model.names import slug
from factorbook.model.secrecy import Secrecy
from factorbook.model.sector import Sector
from factorbook.model.table_specs import TableSpec
from factorbook.resolution.registry import Registry, open_registry, resolver_of
from factorbook.tables.crt.headings import Origin
from factorbook.tables.crt.layout import layout
from factorbook.tables.crt.sector_rows import sector_rows
from factorbook.tables.crt.submissions import Inventory, no_table, read_inventories
from factorbook.tables.opening import open_sheets

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


@frozen
class ImportedCountry:
    """What an import wrote. `factors` counts each year of each series.

    `left_out` names the emissions that gave no factor, with the reason.
    """

    country: str
    years: tuple[int, ...]
    factors: int
    left_out: tuple[str, ...]
    warnings: tuple[str, ...]


class _Remark(NamedTuple):
    """Something to tell the user about one year."""

    year: int
    text: str


class _Year(NamedTuple):
    """What one table gave."""

    path: Path
    origin: Origin
    entries: list[Entry]
    gaps: list[_Remark]


def import_crt(
    files: StrPath | Iterable[StrPath], output: StrPath, *, registry: Registry | None = None
) -> ImportedCountry:
    """Write one country's gross averages for the process, from table 2(I).A-H of its workbooks.

    Each of `files` is a workbook, a folder of them, or a pattern. The row of each of the registry's
    sectors is read. Nothing is overwritten.
    """
    files = [as_path("files", each) for each in as_several(files)]
    output = as_path("output", output)
    _check_output(output)
    registry = registry or open_registry()
    store = resolver_of(registry).store
    sectors = store.found_by_code(registry.sectors())
    secrecy = store.secrecy

    years: list[_Year] = []
    for path in _workbooks(files):
        years += _read_file(path, sectors, secrecy)
    _check_one_country(years)
    _check_each_year_once(years)
    years.sort(key=lambda year: year.origin.year)

    origins = [year.origin for year in years]
    entries = [entry for year in years for entry in year.entries]
    left_out = _by_text(gap for year in years for gap in year.gaps)
    if not entries:
        raise InputError(
            "no row of the workbooks gives a factor, so no set was written.", *left_out
        )

    set_id = slug(f"crt {origins[0].country} {output.stem}")
    is_private = any(origin.confidential for origin in origins)
    with whole_file(output, private=is_private) as scratch:
        scratch.write_text(set_text(set_id, entries, origins, _sources(years)), "utf-8")

    warnings = _warnings(entries, origins)
    if is_private:
        warnings.append(f"{output} is confidential, as its workbooks are.")
        warnings += privacy_warnings(output)
    covered = tuple(origin.year for origin in origins)
    return ImportedCountry(origins[0].country, covered, len(entries), left_out, tuple(warnings))


def _check_output(output: Path) -> None:
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a factor set is a TOML file. End the name in .toml.")
    if os.path.lexists(output):
        raise InputError(
            f"{output}: already there, and nothing is overwritten. Choose another name."
        )


def _workbooks(files: StrPath | Iterable[StrPath]) -> list[Path]:
    given = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not given:
        raise InputError("no workbook was given. Name one, or a folder of them.")
    paths = []
    for name in given:
        paths += _expanded(Path(name))
    return paths


def _expanded(path: Path) -> list[Path]:
    """Give the workbooks of a folder, or of a pattern, which not every shell expands."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        found = [file for file in files_under(path) if file.suffix.lower() in _WORKBOOK_SUFFIXES]
    elif not os.path.lexists(path) and glob.has_magic(str(path)):
        found = sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207 (it may be absolute)
    else:
        return [path]

    # Excel keeps a file of this name beside each workbook that is open.
    found = [file for file in found if not file.name.startswith("~$")]
    if not found:
        raise InputError(f"{path}: no workbook is there. Name one, or a folder of them.")
    return found


def _read_file(path: Path, sectors: Sequence[Sector], secrecy: Secrecy) -> list[_Year]:
    sheets, _ = open_sheets(TableSpec(path, {}))
    is_secret = secrecy.covers_file(path)
    try:
        inventories = read_inventories(sheets)
        if not inventories:
            raise InputError(no_table())
        is_secret |= any(inventory.origin.confidential for inventory in inventories)
        return [_read_year(path, inventory, sectors, is_secret) for inventory in inventories]
    except InputError as error:
        problem = without_figures(str(error)) if is_secret else str(error)
        if not problem.startswith(str(path)):
            problem = f"{path}: {problem}"
        raise InputError(problem) from None


def _read_year(
    path: Path, inventory: Inventory, sectors: Sequence[Sector], is_secret: bool
) -> _Year:
    origin = inventory.origin._replace(confidential=is_secret)
    year = _Year(path, origin, entries=[], gaps=[])
    for ours in sector_rows(inventory, sectors):
        for gas in layout().gases:
            outcome = implied_factor(ours, gas)
            if isinstance(outcome, Implied):
                code = ours.row.category.code
                year.entries.append(Entry(origin, code, ours.sector.id, gas, outcome))
            elif isinstance(outcome, LeftOut):
                reason = without_figures(outcome.reason) if is_secret else outcome.reason
                year.gaps.append(_Remark(origin.year, f"{ours.name}, {gas}: {reason}"))
    return year


def _check_one_country(years: Sequence[_Year]) -> None:
    first_files: dict[str, Path] = {}
    for year in years:
        first_files.setdefault(year.origin.country, year.path)
    if len(first_files) > 1:
        countries = listing([f"{code} ({path})" for code, path in first_files.items()], "and")
        raise InputError(
            f"a set is for one country, and the workbooks are for {countries}. "
            "Import each country on its own."
        )


def _check_each_year_once(years: Sequence[_Year]) -> None:
    paths: dict[int, Path] = {}
    for year in years:
        number = year.origin.year
        if number in paths:
            raise InputError(
                f"the year {number} is given twice, by {paths[number]} and {year.path}. "
                "Keep the one of the later submission."
            )
        paths[number] = year.path


def _sources(years: Sequence[_Year]) -> list[str]:
    """Name each file with its checksum. That of a confidential one would confirm a guess."""
    sources = {}
    for year in years:
        if year.path in sources:
            continue
        text = "".join(filter(str.isprintable, year.path.name))
        if not year.origin.confidential and year.path.is_file():
            text += f"  sha256:{hashlib.sha256(read_bytes(year.path)).hexdigest()}"
        sources[year.path] = text
    return list(sources.values())


def _warnings(entries: Sequence[Entry], origins: Sequence[Origin]) -> list[str]:
    cautions = []
    for entry in entries:
        for caution in entry.implied.cautions:
            text = f"{entry.code} {entry.sector}, {entry.gas}: {caution}"
            cautions.append(_Remark(entry.origin.year, text))
    warnings = list(_by_text(cautions))

    submitted = sorted({str(origin.submitted) for origin in origins if origin.submitted})
    if len(submitted) > 1:
        warnings.append(
            f"the workbooks were submitted in {listing(submitted, 'and')}, "
            "so a recalculation may break their series."
        )
    return warnings


def _by_text(remarks: Iterable[_Remark]) -> tuple[str, ...]:
    """Give each text once, with its years."""
    years_by_text = defaultdict(list)
    for remark in remarks:
        years_by_text[remark.text].append(remark.year)
    return tuple(f"{text} ({_spans(years)})" for text, years in years_by_text.items())


def _spans(years: Sequence[int]) -> str:
    """Write rising years as "1990–1992, 2005"."""
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    spans = []
    for start, end in zip(starts, ends, strict=True):
        spans.append(str(start) if start == end else f"{start}–{end}")
    return ", ".join(spans)
