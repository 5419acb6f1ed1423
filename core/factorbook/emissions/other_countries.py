"""Setting an implied factor, which is emission over production, against other countries'."""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal, NamedTuple

from factorbook.factor_sets.sector_index import SectorIndex
from factorbook.model.boundaries import category_holds_all
from factorbook.model.factor import PROCESS_AND_FUEL, Factor
from factorbook.model.formatting import format_number
from factorbook.model.series import expanded, template_of
from factorbook.model.units import NOISE, FactorUnit

# With fewer other countries than this, there is no range to speak of.
_FEWEST_COUNTRIES = 3
# A total that covers more or less than the others' factors do may lie so many times beyond them.
_LEEWAY = 10


class Implied(NamedTuple):
    """An implied factor, in tonnes for each base unit of its product."""

    rate: float
    pollutant: str
    product: str
    basis: str | None
    # Its total is of the process alone.
    is_process: bool
    # Its total lacks something, or has recovery taken off.
    may_be_less: bool
    # One plant can lie well outside the range of whole countries.
    is_of_plant: bool = False


class Outlier(NamedTuple):
    """Where an implied factor lies, beside the other countries' lowest and highest of any year."""

    side: Literal["above", "below"]
    low: float
    high: float
    countries: int
    # The unit of one of their factors. `low` and `high` are in tonnes.
    unit: FactorUnit
    # Theirs are of the process, and the implied factor is not.
    is_wider: bool

    @property
    def others(self) -> str:
        """The range in words."""
        low, high = (format_number(end / self.unit.scale, 3) for end in (self.low, self.high))
        covering = " for the process" if self.is_wider else ""
        return (
            f"the range of {self.countries} other countries{covering} ({low} to {high} {self.unit})"
        )


class OtherCountries:
    """The public factors that a sector's sets have for whole countries."""

    def __init__(self, index: SectorIndex) -> None:
        self._sector = index.sector
        self._entries = defaultdict(list)
        for entry in index.entries:
            template = template_of(entry)
            if template.level == "country" and _is_for_a_whole_country(template):
                self._entries[template.pollutant].append(entry)
        self._ends: dict[object, dict[str, list[Factor]]] = {}

    def has_enough(self, pollutant: str) -> bool:
        """Whether any implied factor of this pollutant could be compared."""
        places = {template_of(entry).scope.place for entry in self._entries[pollutant]}
        return len(places) >= _FEWEST_COUNTRIES

    def outlier(self, implied: Implied, own: Collection[str]) -> Outlier | None:
        """Say how a factor that these countries imply lies outside the others', if it does."""
        has_no_fuel = category_holds_all(self._sector, implied.pollutant)
        for is_process in [True] if implied.is_process else [False, True]:
            by_country = self._by_country(implied, is_process=is_process)
            others = [ends for country, ends in by_country.items() if country not in own]
            if len(others) >= _FEWEST_COUNTRIES:
                is_wider = is_process and not implied.is_process and not has_no_fuel
                return _outlier(implied, others, is_wider=is_wider)
        return None

    def _by_country(self, implied: Implied, *, is_process: bool) -> dict[str, list[Factor]]:
        """Give each country's lowest and highest factor of this kind."""
        boundary = "process" if is_process else PROCESS_AND_FUEL
        kind = (implied.product, implied.basis, boundary)
        if (implied.pollutant, kind) not in self._ends:
            factors: dict[str, list[Factor]] = defaultdict(list)
            for entry in self._entries[implied.pollutant]:
                like = template_of(entry)
                if (like.unit.per, like.basis, like.boundary or PROCESS_AND_FUEL) == kind:
                    factors[like.scope.place] += [each for each in expanded(entry) if each.value]
            self._ends[implied.pollutant, kind] = {
                country: [min(own, key=_rate), max(own, key=_rate)]
                for country, own in factors.items()
                if own
            }
        return self._ends[implied.pollutant, kind]


def _is_for_a_whole_country(factor: Factor) -> bool:
    is_partial = factor.conditions or factor.scope.plant or factor.separate or factor.covers
    is_usable = factor.unit.is_per_product and not (factor.confidential or factor.listed_only)
    return len(factor.scope.countries) == 1 and is_usable and not is_partial


def _rate(factor: Factor) -> float:
    return (factor.value or 0) * factor.unit.scale


def _outlier(implied: Implied, others: list[list[Factor]], *, is_wider: bool) -> Outlier | None:
    low = min(_rate(lowest) for lowest, _ in others)
    high = max(_rate(highest) for _, highest in others)
    leeway = _LEEWAY if implied.is_of_plant else 1 + NOISE

    side: Literal["above", "below"] = "above"
    if implied.rate <= high * leeway * (_LEEWAY if is_wider else 1):
        side = "below"
        if implied.rate >= low / leeway / (_LEEWAY if implied.may_be_less else 1):
            return None
    return Outlier(side, low, high, len(others), others[0][0].unit, is_wider)
