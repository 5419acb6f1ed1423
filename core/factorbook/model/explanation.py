"""The answer to a question in words: as lines for a terminal, and as a table for a notebook."""

from typing import TYPE_CHECKING

from factorbook.model import wording
from factorbook.model.factor import LEVELS

if TYPE_CHECKING:
    from factorbook.model.resolution import Candidate, Resolution

_MOST_PER_LEVEL = 8

# A label, such as a level, and the text beside it.
Detail = tuple[str, str]


def headline(resolution: "Resolution") -> str:
    """Write the pollutant, the factor, and what it is for."""
    figure = wording.figure_with_unit(resolution)
    return f"{resolution.pollutant}  {figure}   {source_and_year(resolution)}"


def source_and_year(resolution: "Resolution") -> str:
    """Write what was asked about."""
    if resolution.year:
        return f"{resolution.source}, {resolution.year}"
    return str(resolution.source)


def as_lines(resolution: "Resolution", details: list[Detail]) -> str:
    """Write the headline, and each detail under it."""
    lines = [f"  {label:<10}  {text}" for label, text in details]
    return "\n".join([headline(resolution), *lines])


def in_brief(resolution: "Resolution") -> list[Detail]:
    """Give the level with the reference, the range and the notes."""
    details: list[Detail] = []
    if resolution.level:
        details.append((resolution.level, resolution.reference or ""))
    details += _range(resolution)
    return details + [("note", note) for note in resolution.notes]


def in_full(resolution: "Resolution") -> list[Detail]:
    """Give what became of every candidate too."""
    details = []
    for level in LEVELS:
        details += _candidates(resolution, level)
    details += _range(resolution)
    if resolution.factor_id:
        details.append(("factor", resolution.factor_id))

    # A note that is also a candidate's reason is not given again.
    reasons = {candidate.reason for candidate in resolution.candidates}
    return details + [("note", note) for note in resolution.notes if note not in reasons]


def _range(resolution: "Resolution") -> list[Detail]:
    interval = wording.interval(resolution)
    return [("95 % range", interval)] if interval else []


def _candidates(resolution: "Resolution", level: str) -> list[Detail]:
    lines = []
    for candidate in resolution.candidates:
        if candidate.factor.level == level:
            lines.append(_outcome(candidate))
    if not lines:
        lines.append("none given")

    # A single candidate too many is given, since "and 1 more" would take as much room.
    surplus = len(lines) - _MOST_PER_LEVEL
    if surplus > 1:
        lines = lines[:_MOST_PER_LEVEL]
        lines.append(f"and {surplus} more, which --json lists")
    return [(level, lines[0]), *[("", line) for line in lines[1:]]]


def _outcome(candidate: "Candidate") -> str:
    factor = f"{wording.figure_with_unit(candidate.factor)}, {candidate.factor.reference}"
    if candidate.factor.unit.is_parameter:
        factor = f"{candidate.factor.pollutant} = {factor}"
    if candidate.outcome == "chosen":
        if candidate.reason:
            return f"chosen: {factor}, {candidate.reason}"
        return f"chosen: {factor}"
    if candidate.outcome == "outranked":
        return f"outranked {candidate.reason}: {factor}"
    return f"{candidate.outcome}: {factor} ({candidate.reason})"
