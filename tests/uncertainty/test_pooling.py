"""Many independent amounts give the ranges of IPCC 2006, volume 1, equation 3.2."""

import math

import polars as pl
import pytest

import factorbook

# Amounts in tonnes, each with its uncertainty in per cent.
AMOUNTS = [(5000.0, 30), (40.0, 150), *[(100.0 + number, 5 + number % 9) for number in range(60)]]


def result_of(method, factor_set):
    exact = {"value": 1, "unit": "t/t clinker", "low": 1, "high": 1}
    rows = []
    for year in (2018, 2019):
        for number, (amount, percent) in enumerate(AMOUNTS):
            rows.append(("cement", "DE", year, str(number), amount, "t clinker", percent))
    columns = ["sector", "country", "year", "plant", "amount", "unit", "uncertainty"]
    return factorbook.run(
        pl.DataFrame(rows, schema=columns, orient="row"),
        registry=factorbook.open_registry(factor_set("exact", exact)),
        pollutants="NOx",
        uncertainty=method,
    )


TOTAL = sum(amount for amount, _ in AMOUNTS)
UP = [amount * percent / 100 for amount, percent in AMOUNTS]
DOWN = [amount * min(percent, 100) / 100 for amount, percent in AMOUNTS]


@pytest.mark.parametrize(
    ("method", "add"), [("propagate", lambda shifts: math.hypot(*shifts)), ("plain-sum", sum)]
)
def test_the_range_of_a_total(method, add, factor_set):
    total = result_of(method, factor_set).totals("year").row(0, named=True)
    assert total["high"] == pytest.approx(TOTAL + add(UP), rel=1e-12)
    assert total["low"] == pytest.approx(TOTAL - add(DOWN), rel=1e-12)


def test_only_a_single_amount_is_named_as_most_uncertain(factor_set):
    variances = [((up + down) / 2) ** 2 for up, down in zip(UP, DOWN, strict=True)]
    named = result_of("propagate", factor_set).totals("year")["most_uncertain"][0]
    assert (
        named
        == f"activity cement DEU 0 2018 clinker ({variances[0] / sum(variances):.0%})".replace(
            "%", " %"
        )
    )


def test_the_range_of_a_trend(factor_set):
    trend = result_of("propagate", factor_set).trend(2018, 2019).row(0, named=True)
    assert trend["high_percent"] == pytest.approx(math.hypot(*UP, *DOWN) / TOTAL * 100, rel=1e-12)
