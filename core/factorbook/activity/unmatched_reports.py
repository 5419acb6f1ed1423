"""Warning of reports that match no activity row, and of the names that they may stand for."""

import difflib
import re
from collections.abc import Iterable, Sequence

import polars as pl

from factorbook.activity.columns import IS_ABSENT, IS_PRODUCTION, NATION_YEAR, place_of
from factorbook.activity.national_activity import ReportedRow
from factorbook.activity.summary import Log
from factorbook.errors import listing
from factorbook.model.names import slug

# Looking for a similar name is slow among thousands of plants.
_MOST_SEARCHES = 50
_MOST_QUESTIONS = 5


def warn_of_unmatched(reports: Sequence[ReportedRow], activity: pl.DataFrame, log: Log) -> None:
    """Name the reports that are added, and ask about those with a name like a plant's."""
    if not reports:
        return
    warning = (
        f"{place_of(reports[0])}: the reports of {names_of(reports)} "
        "match no activity row, and are added. Check the names."
    )
    log.warnings.append(" ".join([warning, *_questions(reports, activity)]))


def names_of(reports: Iterable[ReportedRow]) -> str:
    """List the plants or countries that made these reports."""
    names = {report["plant"] or report["country"] for report in reports}
    return listing(sorted(names), "and", 8)


def _questions(reports: Sequence[ReportedRow], activity: pl.DataFrame) -> list[str]:
    by_plant = {report["plant"]: report for report in reports if report["plant"]}
    plants = activity.filter(IS_PRODUCTION, ~IS_ABSENT).select(*NATION_YEAR, "plant").unique()
    questions = []
    for name in list(by_plant)[:_MOST_SEARCHES]:
        of_nation = plants.filter(**{column: by_plant[name][column] for column in NATION_YEAR})
        similar = _similar_name(name, sorted(of_nation["plant"].drop_nulls()))
        if similar:
            questions.append(f'Is "{name}" the plant "{similar}"?')
    return questions[:_MOST_QUESTIONS]


def _similar_name(name: str, plants: Sequence[str]) -> str | None:
    if name in plants:
        # The name is right, and a qualifier differs.
        return None
    by_bare_name = {_bare(plant): plant for plant in plants}
    closest = difflib.get_close_matches(_bare(name), by_bare_name, n=1, cutoff=0.85)
    return by_bare_name[closest[0]] if closest else None


def _bare(name: str) -> str:
    """Take off what a spreadsheet or a typist changes: leading zeros, ".0", accents and spacing."""
    whole_number = re.sub(r"(?<=\d)\.0+$", "", name)
    without_zeros = re.sub(r"(?<!\d)0+(?=\d)", "", whole_number)
    return slug(without_zeros).replace("-", "")
