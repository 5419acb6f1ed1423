"""Making the lines of many cases from the answers for a few.

Cases share an answer where they differ only in a plant or a year that no factor tells apart. They
share its shape where they differ only in the figures of their plants' own factors.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from factorbook.activity.cases import Case
from factorbook.emissions.line import Line
from factorbook.errors import FactorbookError
from factorbook.factor_sets.sector_index import NoStandInError
from factorbook.model.tracing import MARK
from factorbook.resolution.answers import Answer
from factorbook.resolution.cache_keys import CacheKeys
from factorbook.resolution.notes import NoteKind
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.stand_ins import Own, StandIns

# The pollutants to give for each sector.
Wanted = Mapping[str, Sequence[str]]
# Makes the lines of a numbered case for a pollutant. It may read any factor of that pollutant.
MakeLines = Callable[[int, Case, str, Resolver], list[Line]]

# If the figures of plants lead the rules more ways than this, the other plants are asked about
# one by one.
_MOST_SHAPES = 16


class _Shape(NamedTuple):
    """The lines that the rules gave with stand-ins. There are none if they hold for no other."""

    stand_ins: StandIns
    lines: list[Line] | None
    # The summary or a total would repeat a note that differs from plant to plant.
    needs_filling: bool = False


def shared_lines(
    cases: Iterable[tuple[int, Case]], wanted: Wanted, resolver: Resolver, make: MakeLines
) -> Iterator[Line]:
    """Give the lines that `make` would give for each numbered case and its sector's pollutants."""
    keys_by_sector = {}
    kinds: dict[Hashable, _Kind] = defaultdict(lambda: _Kind(resolver, make))
    for number, case in cases:
        if case.sector not in keys_by_sector:
            keys_by_sector[case.sector] = [
                (pollutant, resolver.cache_keys(case.sector, pollutant))
                for pollutant in wanted[case.sector]
            ]
        kind = kinds[case.without_plant_and_year]
        for pollutant, keys in keys_by_sector[case.sector]:
            yield from kind.lines(number, case, pollutant, keys)


class _Kind:
    """Makes the lines of cases that differ only in plant, year and parameters."""

    def __init__(self, resolver: Resolver, make: MakeLines) -> None:
        self._resolver = resolver
        self._make = make
        self._made: dict[Hashable, list[Line]] = {}
        self._shapes: dict[Hashable, list[_Shape]] = defaultdict(list)

    def lines(self, number: int, case: Case, pollutant: str, keys: CacheKeys) -> list[Line]:
        """Give the lines of one case for one pollutant."""
        given = None
        if case.given and (case.converted_from or keys.reads_parameters):
            given = case.given_key
        plant, year = case.named_plant, case.year
        key = (pollutant, keys.of(case.country, plant, year), given)

        own: Own = ()
        if plant:
            own, form = keys.own_figures(plant, year)
        if not own:
            return self._as_made(key, number, case, pollutant)

        shape = self._shape_for(self._shapes[key, form], own, number, case, pollutant)
        if shape is None or shape.lines is None:
            return self._as_made((key, form, own), number, case, pollutant)

        lines = []
        for _, _, name, answer, silent, category, stand_ins, _ in shape.lines:
            lines.append(Line(number, case, name, answer, silent, category, stand_ins, own))
        if shape.needs_filling:
            return [line.with_answer(line.answer) for line in lines]
        return lines

    def _as_made(self, key: Hashable, number: int, case: Case, pollutant: str) -> list[Line]:
        if key not in self._made:
            self._made[key] = self._make(number, case, pollutant, self._resolver)
        return [Line(number, case, *line[2:]) for line in self._made[key]]

    def _shape_for(
        self, shapes: list[_Shape], own: Own, number: int, case: Case, pollutant: str
    ) -> _Shape | None:
        for shape in shapes:
            if shape.stand_ins.trace.holds_for(own):
                return shape
        if len(shapes) == _MOST_SHAPES:
            return None
        shapes.append(self._new_shape(own, number, case, pollutant))
        return shapes[-1]

    def _new_shape(self, own: Own, number: int, case: Case, pollutant: str) -> _Shape:
        keys = self._resolver.cache_keys(case.sector, pollutant)
        stand_ins = StandIns(own, keys.general_words)
        try:
            lines = self._make(number, case, pollutant, stand_ins.within(self._resolver))
        except (FactorbookError, NoStandInError):
            # With the plant's real factors, an error can name them.
            return _Shape(stand_ins, None)
        finally:
            stand_ins.trace.is_closed = True

        if stand_ins.trace.is_lost or any(_tells_of_other_years(line, own) for line in lines):
            return _Shape(stand_ins, None)
        needs_filling = any(_is_repeated_in_own_words(line.shape) for line in lines)
        lines = [line._replace(stand_ins=stand_ins) for line in lines]
        return _Shape(stand_ins, lines, needs_filling)


def _tells_of_other_years(line: Line, own: Own) -> bool:
    """The reason why nothing applies lists all of a series' years, and not only a stand-in's."""
    if line.shape.status != "missing":
        return False
    return not all(figure.has_year(line.case.year) for figure in own)


def _is_repeated_in_own_words(shape: Answer) -> bool:
    for note in shape.notes:
        if MARK in note.text:
            is_gap = shape.status != "answered" or note.kind is NoteKind.INCOMPLETE
            if is_gap or note.assumed or note.caveat:
                return True
    return False
