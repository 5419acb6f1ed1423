"""The way into the rules, for a single question and for a whole table alike.

What most questions do not need is imported on first use, so that `resolve` starts sooner.
"""

from collections.abc import Mapping
from copy import copy
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from factorbook.errors import InputError, unknown
from factorbook.factor_sets.store import FactorStore
from factorbook.model.arguments import check_texts
from factorbook.model.boundaries import Side, parse_side
from factorbook.model.names import column_name
from factorbook.model.places import parse_country
from factorbook.model.pollutants import horizon
from factorbook.model.sector import Sector
from factorbook.model.source import Source
from factorbook.resolution.answers import Answer
from factorbook.resolution.questions import OtherProduct, Question
from factorbook.resolution.rules.products import among_products, for_product
from factorbook.resolution.warming_potentials import parse_gwp

if TYPE_CHECKING:
    from factorbook.resolution.cache_keys import CacheKeys


class Resolver:
    """Answers questions from one store of factors, and remembers its recent answers."""

    def __init__(self, store: FactorStore, gwp: str, boundary: Side | None = None) -> None:
        self.store = store
        self.gwp = parse_gwp(gwp)
        # The boundary of the questions that it makes.
        self.boundary = boundary
        self.answer = lru_cache(maxsize=4096)(self._answer)
        self.named_plants = cache(self._named_plants)
        self.cache_keys = cache(self._cache_keys)

    def _cache_keys(self, sector_id: str, pollutant: str) -> "CacheKeys":
        """Give what tells a run which of its questions have one answer."""
        from factorbook.resolution.cache_keys import CacheKeys

        return CacheKeys(self.store, sector_id, pollutant)

    def within(self, boundary: str | None) -> "Resolver":
        """Give a resolver for the boundary that a user has typed, or this one if none was."""
        if boundary is None:
            return self
        check_texts(boundary=boundary)
        # A question holds its own boundary, so the two can share their remembered answers.
        other = copy(self)
        other.boundary = parse_side(boundary)
        return other

    def _answer(self, question: Question) -> Answer:
        """Answer a question about one product. The figures in the answer are not masked."""
        if horizon(question.pollutant) and question.pollutant not in question.reported:
            from factorbook.resolution.rules.equivalents import equivalent

            return equivalent(self.store, question, self.gwp)
        return for_product(self.store, question)

    def answer_for_any_product(self, question: Question) -> Answer:
        """Answer on whichever product would win, if the source made all of them."""
        sector = self.store.sector(question.source.sector)
        if sector.independent_products:
            by_product = {}
            for product in sector.products:
                by_product[product] = self.answer(question._replace(product=product))
            return among_products(by_product, question)

        rows = [OtherProduct(question.source, product) for product in sector.products]
        without_factor = []
        for product in sector.products:
            others = tuple(row for row in rows if row.product != product)
            answer = self.answer(question._replace(product=product, other_products=others))
            if answer.rank:
                return answer
            if answer.status != "elsewhere":
                without_factor.append(answer)
        return without_factor[0]

    def question(self, source: Source, pollutant: str, year: int | None, product: str) -> Question:
        """Make a question, and find which of the source's qualifiers select a part."""
        sector = self.store.sector(source.sector)
        parts = []
        for name, value in source.qualifiers:
            if self.store.qualifier(sector, name).kind == "part":
                parts.append((name, value))
        return Question(source, pollutant, year, product, tuple(parts), boundary=self.boundary)

    def source(
        self, sector: Sector, country: str | None, plant: str | None, qualifiers: Mapping[str, str]
    ) -> Source:
        """Make a source with every name checked, and spelt the standard way."""
        stated: dict[str, str] = {}
        for written_name, text in qualifiers.items():
            if not isinstance(text, str):
                raise InputError(
                    f"the value of {written_name} must be text, so that no leading zero is lost. "
                    "Put it in quotes."
                )
            name = column_name(written_name)
            value = self.qualifier_value(sector, written_name, text)
            if value is not None and stated.setdefault(name, value) != value:
                raise InputError(f"{name} is stated twice, with different values. Keep one.")

        return Source(
            sector=sector.id,
            country=parse_country(country) if country else None,
            plant=(plant or "").strip() or None,
            qualifiers=tuple(sorted(stated.items())),
        )

    def qualifier_value(self, sector: Sector, name: str, text: str) -> str | None:
        """Check a qualifier's value. Empty text states nothing, but a code can be empty."""
        owner = self.store.owner_of(sector, name)
        qualifier = owner.qualifiers[column_name(name)]
        if not text.strip():
            return "" if qualifier.kind == "code" else None

        value = qualifier.parse(text)
        if qualifier.kind == "code":
            owners_codes = self.store.sector_index(owner.id).codes(qualifier.name)
            known = owners_codes | self.store.sector_index(sector.id).codes(qualifier.name)
            if value not in known:
                hint = f"Keep its leading zeros; `factorbook list {owner.id}` shows the codes."
                raise unknown(qualifier.name, text, sorted(known), hint)
        return value

    def _named_plants(self, sector_id: str) -> frozenset[str]:
        """Find the plants that some set names. Any other plant gets the answers for no plant."""
        plants = set(self.store.sector_index(sector_id).plants)
        for lender in self.store.lenders(None):
            if any(document.may_name_plants for document in self.store.documents(lender.id)):
                plants |= self.store.sector_index(lender.id).plants
        return frozenset(plants)
