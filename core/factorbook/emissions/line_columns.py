"""The columns that describe a line: its factor, its reason, and what may be shown of them."""

from typing import Any

import polars as pl

from factorbook.activity.cases import Case
from factorbook.activity.columns import SCHEMA, TEXT
from factorbook.activity.packing import pack_words
from factorbook.emissions.confidence import GRADE, confidence
from factorbook.emissions.line import Line
from factorbook.model.boundaries import SIDES
from factorbook.model.factor import PROCESS_AND_FUEL
from factorbook.model.notation_keys import GAPS, NOT_ESTIMATED
from factorbook.model.pollutants import horizon
from factorbook.resolution.answers import Answer
from factorbook.resolution.masking import masked_answer
from factorbook.resolution.notes import MASKED, WITHHELD, NoteKind

# What a total's caveats say, for code to decide by: a factor in it covers less than its whole
# source; hidden figures were moved to it; its own figures were moved to another; recovery is
# taken off it.
CAVEAT_FLAGS = ("covers_less", "moved_here", "moved_away", "is_net")

# Each line also has a column for each qualifier.
LINE_SCHEMA = {
    "sector": TEXT,
    "country": TEXT,
    # What the amount is of. A result names a reported row's pollutant here.
    "product": TEXT,
    "amount_unit": TEXT,
    "pollutant": TEXT,
    "key": SCHEMA["key"],
    "basis": TEXT,
    "boundary": TEXT,
    # The same, but a side that another row makes up to a whole counts as that.
    "boundary_in_total": TEXT,
    "level": TEXT,
    "factor_id": TEXT,
    # The factor as a result shows it, and unmasked in tonnes per unit of product.
    "factor": pl.Float64(),
    "factor_unit": TEXT,
    "rate": pl.Float64(),
    "reference": TEXT,
    "notes": TEXT,
    # The notes that totals repeat, packed.
    "caveats": TEXT,
    **dict.fromkeys(CAVEAT_FLAGS, pl.Boolean()),
    "complete": pl.Boolean(),
    "confidential": pl.Boolean(),
    "key_is_public": pl.Boolean(),
    "silent": pl.Boolean(),
    "is_absent": pl.Boolean(),
    "makes_no_total": pl.Boolean(),
    "has_short_year": pl.Boolean(),
    # What its figure covers, packed. Figures that differ in this cannot be compared.
    "extent_words": TEXT,
    "category": TEXT,
    "provisional": pl.Boolean(),
    "confidence": GRADE,
}


def line_columns(line: Line, *, reveal: bool) -> dict[str, Any]:
    """Describe a line's shape by the columns of LINE_SCHEMA, and by its qualifiers."""
    case = line.case
    answer = line.shape
    confidential = case.confidential or (answer.confidential and answer.status == "answered")
    key_is_public = _key_is_public(line)

    shown = as_shown(answer, case, reveal=reveal)
    is_masked = confidential and not reveal and not key_is_public

    return {
        **dict(case.qualifiers),
        **_note_columns(shown, is_masked=is_masked),
        "sector": case.sector,
        "country": case.country,
        "product": case.product or case.reported_pollutant,
        "amount_unit": case.unit,
        "pollutant": line.pollutant,
        "key": answer.key,
        "basis": answer.basis,
        "boundary": answer.boundary,
        "boundary_in_total": _boundary_in_total(answer),
        "level": answer.level,
        "factor_id": answer.factor_id,
        "factor": shown.value,
        "factor_unit": None if answer.value is None else str(answer.unit),
        "rate": answer.rate,
        "reference": shown.reference,
        "complete": answer.complete and answer.key not in GAPS,
        "confidential": confidential,
        "key_is_public": key_is_public,
        "silent": line.silent,
        "is_absent": case.is_absent,
        "makes_no_total": case.makes_no_total,
        "has_short_year": bool(case.months_lacking),
        "extent_words": _extent(line),
        "category": line.category,
        "provisional": case.provisional,
        "confidence": confidence(line),
    }


def _note_columns(shown: Answer, *, is_masked: bool) -> dict[str, Any]:
    notes = list(shown.notes)
    if is_masked and MASKED not in notes:
        notes.append(MASKED)
    caveats = [note for note in notes if note.caveat]
    return {
        "notes": "; ".join(note.text for note in notes) or None,
        "caveats": pack_words(note.text for note in caveats) or None,
        "covers_less": any(note.kind is NoteKind.COVERS_LESS for note in caveats),
        "moved_here": False,
        "moved_away": False,
        "is_net": any(note.kind is NoteKind.RECOVERY for note in caveats),
    }


def _boundary_in_total(answer: Answer) -> str | None:
    # Taking recovery off leaves a total's boundary as it is.
    if any(note.kind is NoteKind.RECOVERY for note in answer.notes):
        return None
    # A part says for itself which it is.
    is_made_up = any(note.kind in (NoteKind.COMPLEMENT, NoteKind.PART) for note in answer.notes)
    if answer.boundary is None or (is_made_up and answer.boundary in SIDES):
        return PROCESS_AND_FUEL
    return answer.boundary


def _extent(line: Line) -> str | None:
    """Give a figure's boundary, the parts that it is for, and the gases in an equivalent."""
    answer = line.shape
    boundary = _boundary_in_total(answer)
    if answer.value is None or boundary is None:
        return None

    words = {boundary}
    for note in answer.notes:
        if note.kind is NoteKind.PART:
            words.add(note.text)
        if note.kind is NoteKind.COVERS_LESS and not answer.stand_in:
            words.add("less than the total")
    if horizon(line.pollutant):
        words.update(term.pollutant for term in answer.terms)
    return pack_words(words)


def _key_is_public(line: Line) -> bool:
    """That there is no estimate, or that a public factor has a key, tells nothing of an amount."""
    key = line.shape.key
    if key == NOT_ESTIMATED:
        return True
    is_the_factors_key = key is not None and key != line.case.key
    return is_the_factors_key and not line.shape.confidential


def as_shown(answer: Answer, case: Case, *, reveal: bool) -> Answer:
    """Give a case's answer with the figures and words that may be shown."""
    if case.confidential and not answer.reported:
        answer = _as_of_confidential_plant(answer)
    return masked_answer(answer, reveal=reveal)


def _as_of_confidential_plant(answer: Answer) -> Answer:
    """A confidential plant's own factor and parameters are as secret as its production."""
    notes = []
    for note in answer.notes:
        is_unmarked = note.tells_of_plant and note.public is None
        notes.append(note._replace(public=WITHHELD) if is_unmarked else note)

    is_its_own = answer.level == "plant" or any(note.tells_of_plant for note in notes)
    return answer._replace(confidential=answer.confidential or is_its_own, notes=tuple(notes))
