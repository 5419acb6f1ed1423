"""What `Project.publish` has done. It is for the team, and names confidential plants."""

from collections.abc import Mapping
from pathlib import Path

from attrs import frozen

from factorbook.activity.summary import Summary


@frozen
class HiddenTotal:
    """A total that shows as C. `cell` has the value of each column that it goes by."""

    cell: Mapping[str, str | int | None]
    reason: str


@frozen
class PublishedFile:
    """One output, with the number of its totals, and those of them that are hidden."""

    path: Path
    totals: int
    hidden: tuple[HiddenTotal, ...]


@frozen
class Consent:
    """If the figures of these contributors were public, `frees` fewer totals would be hidden."""

    contributors: tuple[str, ...]
    frees: int


@frozen
class Publication:
    """A project's outputs, with what is hidden in them and why.

    `consents` has the best first. `review` is the private review sheet, and `record` the record if
    this publication was entered in it. If `is_written` is false, no file was changed.
    """

    files: tuple[PublishedFile, ...]
    consents: tuple[Consent, ...]
    summary: Summary
    is_written: bool
    review: Path | None = None
    record: Path | None = None
