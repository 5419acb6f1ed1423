"""A workbook that is written on its own still must not give a figure away beside the chapter.

A team usually sends both. So the chapter's totals are judged first, as if they were published.
`factorbook publish` needs none of this, since it knows what goes out.
"""

from pathlib import Path

from attrs import evolve

from factorbook.activity.summary import Log
from factorbook.confidentiality.cells import must_mask
from factorbook.inventory.run_state import RunState
from factorbook.reports.html.totals import masked_table
from factorbook.reports.reporting import Report, is_on_its_own, plain_state

_CHAPTER = Path("the chapter")


def take_chapter_as_published(report: Report, state: RunState, country: str) -> None:
    """Enter the totals of this country's chapter in the report's review."""
    if not (must_mask(state.emissions) and is_on_its_own(report)):
        return
    assert state.review
    state.review.is_beside_chapter = True
    plain = plain_state(report)
    # The ranges tell nothing beyond the totals, and the chapter's warnings are not the workbook's.
    plain = evolve(plain, uncertainty=plain.uncertainty._replace(method=None), log=Log())

    output, state.review.output = state.review.output, _CHAPTER
    masked_table(plain, country)
    state.review.output = output
