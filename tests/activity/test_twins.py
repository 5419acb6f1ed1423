"""Plants with like reports are matched once, and each gets what it would get alone."""

import random

import polars as pl
import pytest

import factorbook
from factorbook.activity.twins import Twins


def invented_tables(chance):
    activity = []
    reported = []
    for country in ("FR", "DE"):
        nation = {"sector": "cement", "country": country, "year": 2019}
        if chance.random() < 0.3:
            activity.append(nation | {"amount": "9000", "unit": "kt clinker"})
        if chance.random() < 0.2:
            reported.append(nation | {"pollutant": "TSP", "amount": "90", "unit": "t"})
        for number in range(12):
            plant = nation | {"plant": f"kiln {number}"}
            if chance.random() < 0.8:
                amount = chance.choice(["NO", *map(str, range(100, 108))])
                technology = chance.choice([None, None, None, "dry"])
                activity.append(
                    plant | {"amount": amount, "unit": "kt clinker", "technology": technology}
                )
            for pollutant in chance.choice([["NOx"], ["NOx"], ["PM10"], ["CO2"], []]):
                amount = chance.choice(["NE", *map(str, range(1, 8))])
                boundary = "process" if pollutant == "CO2" else None
                report = {
                    "pollutant": pollutant,
                    "amount": amount,
                    "unit": "t",
                    "boundary": boundary,
                }
                reported.append(plant | report | {"confidential": chance.random() < 0.2})
    return (pl.from_dicts(rows, infer_schema_length=None) for rows in (activity, reported))


@pytest.mark.parametrize("seed", range(12))
def test_twins_get_the_rows_and_warnings_of_plants_that_are_matched_alone(
    seed, monkeypatch, packaged
):
    def outcome():
        result = factorbook.run(
            activity, reported=reported, registry=packaged, pollutants=["NOx", "PM2.5", "CO2"]
        )
        return result.rows().to_dicts(), result.summary

    activity, reported = invented_tables(random.Random(seed))
    together = outcome()

    find_twins = Twins.__init__

    def find_none(twins, *arguments):
        find_twins(twins, *arguments)
        twins._twins = twins._twins.clear()

    monkeypatch.setattr(Twins, "__init__", find_none)
    assert together == outcome()
