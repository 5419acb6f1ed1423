"""A sector: the products, qualifiers and regions that its factors may name."""

from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from factorbook.errors import InputError, listing, unknown
from factorbook.model.names import slug
from factorbook.model.pollutants import parse_pollutant
from factorbook.model.qualifiers import Qualifier


class Product(NamedTuple):
    """A spelling of a product. One unit of it is `scale` units of the product, as with contained nitrogen."""

    name: str
    scale: float = 1.0
    note: str = ""


class Ratio(NamedTuple):
    """A column in which users may state how much `product` goes with one tonne of `per`."""

    product: str
    per: str


@frozen
class Sector:
    id: str
    name: str
    aliases: tuple[str, ...]
    nfr: str | None
    products: tuple[str, ...]
    qualifiers: Mapping[str, Qualifier]
    regions: Mapping[str, frozenset[str]]
    pollutants: tuple[str, ...]
    lends: tuple[str, ...]
    ratios: Mapping[str, Ratio]
    spellings: Mapping[str, Product]

    def product(self, text: str) -> Product:
        """The product that `text` names; with no text, the sector's only one."""
        if not text.strip():
            if len(self.products) > 1:
                raise InputError(f"no product is named, and {self.id} has {listing(self.products, 'and')}.")
            return Product(self.products[0])
        if slug(text) not in self.spellings:
            raise unknown(f"{self.id} product", text, self.products)
        return self.spellings[slug(text)]

    def product_in(self, symbol: str, text: str) -> Product:
        """The product that a unit names after its `symbol`."""
        if not text and len(self.products) > 1:
            number = "two" if len(self.products) == 2 else "several"
            choices = listing(f'"{symbol} {product}"' for product in self.products)
            raise InputError(f'the unit "{symbol}" names no product, and {self.id} has {number}. Write {choices}.')
        return self.product(text)

    def pollutant(self, text: str) -> str:
        return parse_pollutant(text, self.pollutants)
