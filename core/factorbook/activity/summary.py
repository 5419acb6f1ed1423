"""What a run has to say beside its figures."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from attrs import frozen

from factorbook.model.arguments import wrong_kind
from factorbook.tables.tables import Remark


@frozen
class Summary:
    """What a run read, left out, assumed and could not estimate.

    `gaps` and `assumptions` give each reason with the number of result rows that it holds for.
    `incomplete` names what the totals lack beyond those rows, such as a plant's missing months.
    """

    read: tuple[str, ...]
    rows: int
    gaps: Mapping[str, int]
    assumptions: Mapping[str, int]
    left_out: tuple[str, ...]
    warnings: tuple[str, ...]
    incomplete: tuple[str, ...] = ()

    @property
    def is_clean(self) -> bool:
        """Whether every row has a figure or a stated key, and nothing is assumed or lacking."""
        return not (self.gaps or self.assumptions or self.left_out or self.incomplete)


class Log:
    """Collects the summary. Nothing written here may hold an amount or an emission."""

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        if progress and not callable(progress):
            raise wrong_kind("progress", progress, "a function, such as print")
        self._progress = progress
        # What was read, and how. It becomes `Summary.read`.
        self.remarks: list[Remark] = []
        self.rows = 0
        self.gaps: Counter[str] = Counter()
        self.assumptions: Counter[str] = Counter()
        # What belongs in the result and is not in it.
        self.left_out: list[str] = []
        self.incomplete: list[str] = []
        self.warnings: list[str] = []

    def copy(self) -> "Log":
        """Give a log that has said the same so far."""
        log = Log(self._progress)
        log.add(self)
        log.rows = self.rows
        log.gaps = self.gaps.copy()
        log.assumptions = self.assumptions.copy()
        log.incomplete = self.incomplete.copy()
        return log

    def progress(self, step: str) -> None:
        """Tell the caller which step has begun."""
        if self._progress:
            self._progress(step)

    def remark(self, text: str) -> None:
        """Say how the input was taken, where that is no cause for a warning."""
        self.remarks.append(Remark(text))

    def read(self, label: str, remarks: Iterable[Remark]) -> None:
        """Enter the remarks on one table."""
        for remark in remarks:
            self.remarks.append(remark._replace(text=f"{label}: {remark.text}"))

    def add(self, other: "Log") -> None:
        """Take over what a step has said on another machine."""
        self.remarks += other.remarks
        self.left_out += other.left_out
        self.warnings += other.warnings

    def summary(self) -> Summary:
        """Give all that has been said so far, each warning once."""
        return Summary(
            read=tuple(remark.text for remark in self.remarks),
            rows=self.rows,
            gaps=dict(sorted(self.gaps.items())),
            assumptions=dict(sorted(self.assumptions.items())),
            left_out=tuple(dict.fromkeys(self.left_out)),
            warnings=tuple(dict.fromkeys(self.warnings)),
            incomplete=tuple(self.incomplete),
        )
