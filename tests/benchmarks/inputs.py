"""The invented inputs of the benchmarks."""

import itertools
import json

import polars as pl
import tomli_w

import factorbook

PLANTS = 10_417
YEARS = range(2015, 2023)
COUNTRIES = ["DEU", "FRA", "CHN", "IND", "USA", "BRA", "POL", "TUR", "JPN", "MEX"]
SECTORS = {"cement": "t clinker", "pulp-and-paper": "t"}
POLLUTANTS = ["NOx", "SO2", "CO", "CO2"]
OWN_POLLUTANTS = ["NOx", "SO2"]


def activity(plants):
    """96 months of each plant."""
    row = pl.int_range(plants * 96)
    plant = row // 96
    return pl.select(
        sector=(plant // 10 % 2).replace_strict(dict(enumerate(SECTORS))),
        country=(plant % 10).replace_strict(dict(enumerate(COUNTRIES))),
        year=row % 96 // 12 + YEARS[0],
        month=row % 12 + 1,
        plant=pl.format("plant {}", plant),
        amount=(row * 7919 % 900_001 + 100_000) / 10,
        unit=(plant // 10 % 2).replace_strict(dict(enumerate(SECTORS.values()))),
    )


def factor_table():
    """What a user would keep in a spreadsheet. It comes from single questions, not from a run."""
    registry, rows = factorbook.open_registry(), []
    for sector, country, year, pollutant in itertools.product(
        SECTORS, COUNTRIES, YEARS, POLLUTANTS
    ):
        found = registry.resolve(sector, pollutant, country=country, year=year, unit="t/t")
        rows.append(
            {
                "sector": sector,
                "country": country,
                "year": year,
                "pollutant": pollutant,
                "factor": found.value,
            }
            | {name: getattr(found, name) for name in ("level", "factor_id", "reference")}
            | {"notes": "; ".join(found.notes)}
        )
    return pl.DataFrame(rows)


def overrides(folder):
    """Own NOx factors, in g/t, for a thousand plants; every tenth is confidential."""
    values = {number: 300 + number % 400 for number in range(0, 7000, 7)}
    folder.mkdir()
    for kind, (sector, unit) in enumerate(SECTORS.items()):
        factors = [
            {
                "plant": f"plant {number}",
                "country": COUNTRIES[number % 10],
                "value": value,
                "confidential": index % 100 < 10,
            }
            for index, (number, value) in enumerate(values.items())
            if number // 10 % 2 == kind
        ]
        header = {
            "id": f"own-{sector}",
            "sector": sector,
            "level": "plant",
            "pollutant": "NOx",
            "unit": f"g/{unit}",
        }
        document = {"format": 1, "set": header | {"reference": "Invented"}, "factor": factors}
        (folder / f"{sector}.toml").write_text(tomli_w.dumps(document))
    return {f"plant {number}": value for number, value in values.items()}


def plant_years(plants):
    """30 years of each plant."""
    row = pl.int_range(plants * 30)
    plant = row // 30
    return pl.select(
        sector=(plant // 10 % 2).replace_strict(dict(enumerate(SECTORS))),
        country=(plant % 10).replace_strict(dict(enumerate(COUNTRIES))),
        year=row % 30 + 1990,
        plant=pl.format("plant {}", plant),
        amount=(row * 7919 % 900_001 + 100_000) / 10,
        unit=(plant // 10 % 2).replace_strict(dict(enumerate(SECTORS.values()))),
    )


def own_factors(activity):
    """A factor in g/t of NOx and of SO2 for each row. A tenth of the plants are confidential."""
    pollutants = pl.DataFrame({"pollutant": OWN_POLLUTANTS})
    return activity.join(pollutants, how="cross", maintain_order="left_right").select(
        "sector",
        "country",
        "plant",
        "year",
        "pollutant",
        value=(pl.int_range(pl.len()) * 104_729 % 900_001 + 100_000) / 1000,
        unit=pl.format("g/{}", "unit"),
        confidential=pl.int_range(pl.len()) // 60 % 100 < 10,
    )


def as_toml(factors):
    """The same factors as a set, with a [[factor]] for each."""
    lines = ["format = 1", "[set]", 'id = "own"', 'level = "plant"', 'reference = "Invented"']
    for factor in factors.iter_rows(named=True):
        lines.append("[[factor]]")
        lines += [f"{key} = {json.dumps(value)}" for key, value in factor.items()]
    return "\n".join(lines)


def reported(activity):
    """The emissions that `own_factors` would give, as the plants' reports."""
    factors = own_factors(activity)
    amounts = activity["amount"].gather(pl.int_range(len(factors), eager=True) // 2)
    return factors.drop("value").with_columns(
        amount=factors["value"] * amounts / 1e6, unit=pl.lit("t")
    )
