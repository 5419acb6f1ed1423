"""The tables of countries' codes and names. Each gives alpha-3 codes, and is read when needed."""

import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import tomli

from factorbook.model.names import slug

_NAME_FIELDS = ("name", "common_name", "official_name")
_APOSTROPHE_BEFORE_S = re.compile(r"['’](?=s\b)", re.IGNORECASE)


def name_key(name: str) -> tuple[str, ...]:
    """Give the form in which names are compared: their words in full, in alphabetical order.

    So "Egypt, Arab Rep." is "Arab Republic of Egypt".
    """
    table = own_table()
    words = []
    for word in slug(_APOSTROPHE_BEFORE_S.sub("", name)).split("-"):
        if word not in table["small_words"]:
            words += table["abbreviations"].get(word, word).split()
    return tuple(sorted(words))


@cache
def by_code() -> dict[str, str]:
    """Give today's countries by their codes of two and of three letters."""
    countries = {}
    for country in _iso_countries():
        alpha_3 = country["alpha_3"]
        countries[country["alpha_2"]] = alpha_3
        countries[alpha_3] = alpha_3
    return countries


@cache
def by_number() -> dict[str, str]:
    """Give the countries by their codes of three digits."""
    countries = {country["numeric"]: country["alpha_3"] for country in _iso_countries()}
    for alpha_3, entry in former_table().items():
        for code in filter(str.isdigit, entry["codes"]):
            countries[code] = alpha_3
    return countries


@cache
def by_name() -> dict[str, str]:
    """Give the countries by all their names, and by the codes that ISO 3166-1 does not list."""
    countries = {}
    for country in _iso_countries():
        for field in _NAME_FIELDS:
            if field in country:
                countries[country[field]] = country["alpha_3"]

    for alpha_3, aliases in own_table()["aliases"].items():
        for alias in aliases:
            countries[alias] = alpha_3

    for alpha_3, entry in former_table().items():
        for name in [entry["name"], *entry["spellings"]]:
            countries[name] = alpha_3
            countries[f"{name} (former)"] = alpha_3
        for code in [alpha_3, *filter(str.isalpha, entry["codes"])]:
            countries[code] = alpha_3
    return countries


def name_of_country(code: str) -> str:
    """Give the usual English name for an alpha-3 code. Any other text stays as it is."""
    return _usual_names().get(code, code)


@cache
def _usual_names() -> dict[str, str]:
    names = {code: aliases[0] for code, aliases in own_table()["aliases"].items()}
    for code, entry in former_table().items():
        names[code] = entry["name"]
    for country in _iso_countries():
        names[country["alpha_3"]] = country.get("common_name", country["name"])
    return names


@cache
def by_key() -> dict[tuple[str, ...], str]:
    """Give the countries by the `name_key` of each name."""
    return {name_key(name): alpha_3 for name, alpha_3 in by_name().items()}


@cache
def own_table() -> dict[str, Any]:
    """Read what we add to ISO 3166: aliases, groups of countries, and words for a total."""
    return tomli.loads(Path(__file__).with_name("countries.toml").read_text("utf-8"))


@cache
def former_table() -> dict[str, Any]:
    """Read the countries that were divided or merged."""
    return tomli.loads(Path(__file__).with_name("former_countries.toml").read_text("utf-8"))


@cache
def _iso_countries() -> list[dict[str, str]]:
    # Importing pycountry takes ten times as long as reading the table that it ships.
    spec = find_spec("pycountry")
    assert spec and spec.origin
    table = Path(spec.origin).with_name("databases") / "iso3166-1.json"
    if table.exists():
        countries: list[dict[str, str]] = json.loads(table.read_bytes())["3166-1"]
        return countries

    import pycountry

    return [dict(country) for country in pycountry.countries]
