"""The private workbook that tells a team which totals are hidden and why. It has no figure."""

from pathlib import Path

import polars as pl

from factorbook.files.saving import whole_file
from factorbook.project.publication import Publication
from factorbook.tables.writing import add_sheet, new_workbook

NAME = "publication-review.xlsx"
_MOST_ROWS = 1_000_000


def write_review(publication: Publication, path: Path) -> None:
    """Write a sheet of the outputs, one of the hidden totals, and one of the consents."""
    with whole_file(path, private=True) as scratch, new_workbook(scratch) as workbook:
        add_sheet(workbook, "hidden", _hidden(publication).head(_MOST_ROWS), confidential=True)
        add_sheet(workbook, "consents", _consents(publication), confidential=True)
        add_sheet(workbook, "outputs", _outputs(publication), confidential=True)


def _outputs(publication: Publication) -> pl.DataFrame:
    rows = [(str(file.path), file.totals, len(file.hidden)) for file in publication.files]
    schema = {"output": pl.String, "totals": pl.Int64, "hidden": pl.Int64}
    return pl.DataFrame(rows, schema, orient="row")


def _hidden(publication: Publication) -> pl.DataFrame:
    rows = []
    columns = {"output": None}
    for file in publication.files:
        for total in file.hidden:
            columns |= dict.fromkeys(total.cell)
            cell = {name: str(value) for name, value in total.cell.items() if value is not None}
            rows.append(cell | {"output": str(file.path), "why": total.reason})
    return pl.DataFrame(rows, dict.fromkeys([*columns, "why"], pl.String))


def _consents(publication: Publication) -> pl.DataFrame:
    rows = [("; ".join(each.contributors), each.frees) for each in publication.consents]
    schema = {"with the consent of": pl.String, "fewer totals are hidden": pl.Int64}
    return pl.DataFrame(rows, schema, orient="row")
