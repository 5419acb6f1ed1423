"""Hiding everything would pass the audit. So no more may be hidden than must be."""

import random
from collections import defaultdict
from itertools import combinations

import numpy as np
import polars as pl
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog

import factorbook

PRODUCTS = {"cement": "kt clinker", "pulp-and-paper": "kt", "soda-ash": "kt"}
PLANTS = {
    ("cement", "DEU"): 8,
    ("cement", "POL"): 5,
    ("cement", "AUT"): 3,
    ("pulp-and-paper", "DEU"): 4,
    ("pulp-and-paper", "POL"): 3,
    ("pulp-and-paper", "AUT"): 4,
    ("soda-ash", "DEU"): 3,
    ("soda-ash", "POL"): 1,
}
BY = ["sector", "country", "year"]


def inventory(years):
    """31 confidential plants of uneven size, of which one closes and one opens."""
    rng = random.Random(17)
    rows = []
    for (sector, country), count in PLANTS.items():
        for number in range(count):
            size = rng.lognormvariate(6, 0.6)
            for year in years:
                plant = f"{sector} {country} {number}"
                is_idle = (plant, year > 2019) in (("cement AUT 0", True), ("cement POL 0", False))
                if not is_idle:
                    amount = round(size * rng.uniform(0.85, 1.15), 1)
                    rows.append((sector, country, year, plant, amount, PRODUCTS[sector], True))
    columns = [*BY, "plant", "amount", "unit", "confidential"]
    return pl.DataFrame(rows, columns, orient="row")


def fails_first_rule(weights, plants):
    by_plant = defaultdict(float)
    for weight, plant in zip(weights, plants, strict=True):
        by_plant[plant] += weight
    sizes = sorted(filter(None, by_plant.values()), reverse=True)
    return len(sizes) < 3 or sum(sizes[2:]) < 0.1 * sizes[0]


def cells_of(activity):
    """Give each total of CO with whether it is shown, and the weight of each row in it."""
    totals = factorbook.run(activity, pollutants="CO").totals(BY, subtotals=True)
    rows = factorbook.run(activity, pollutants="CO", reveal=True).rows()
    cells = []
    for total in totals.iter_rows(named=True):
        is_in = pl.all_horizontal(True, *[pl.col(n) == total[n] for n in BY if total[n]])
        weights = rows.select(pl.col("emission") * is_in).to_series().to_numpy()
        cells.append((total["key"] != "C", weights))
    return cells, rows["plant"].to_numpy()


def gives_something_away(known, plants):
    """Whether some combination has fewer than three plants, or is a sum that one dominates."""
    names = sorted(set(plants))
    rank = np.linalg.matrix_rank(known)
    for pair in combinations(names, 2):
        if np.linalg.matrix_rank(known[:, ~np.isin(plants, pair)]) < rank:
            return True

    free = null_space(known).T
    for largest in names:
        for rival in names:
            search = linprog(
                ~np.isin(plants, [largest, rival]) * 1.0,
                A_eq=np.vstack([free, plants == largest]),
                b_eq=[0] * len(free) + [1],
            )
            if search.success and search.fun < 0.1:
                return True
    return False


def test_little_more_is_hidden_than_fails_the_first_rule():
    cells, plants = cells_of(inventory(range(2014, 2024)))
    hidden = np.mean([not is_shown for is_shown, _ in cells])
    failing = np.mean([fails_first_rule(weights, plants) for _, weights in cells])
    print(f"{hidden:.1%} of {len(cells)} totals are hidden, and {failing:.1%} fail the first rule")

    assert failing > 0.08
    # Under shown row and column sums, a hidden total needs the other corners of a rectangle.
    assert failing <= hidden <= 4 * failing


@pytest.mark.parametrize("years", [[2019], [2019, 2020]])
def test_every_further_hidden_total_would_give_something_away(years):
    cells, plants = cells_of(inventory(years))
    shown = [weights for is_shown, weights in cells if is_shown]
    further = [w for is_shown, w in cells if not is_shown and not fails_first_rule(w, plants)]

    assert further
    for weights in further:
        assert gives_something_away(np.array([*shown, weights]), plants)


@pytest.mark.parametrize("work_of_first_try", [1e12, 0])
def test_nothing_follows_from_what_is_shown_whether_or_not_years_are_judged_apart(
    monkeypatch, work_of_first_try
):
    from factorbook.confidentiality import secondary_suppression

    monkeypatch.setattr(secondary_suppression, "_WORK_OF_FIRST_TRY", work_of_first_try)
    activity = inventory([2019, 2020]).filter(pl.col("sector") != "pulp-and-paper")
    cells, plants = cells_of(activity)
    shown = [weights for is_shown, weights in cells if is_shown]
    assert len(shown) > len(cells) / 3
    assert not gives_something_away(np.array(shown), plants)


def test_a_long_series_shows_its_recent_years(table):
    table("index", "sector,country,year,index", *index_rows())
    sizes = {"soda-ash": (300, 350, 400), "pulp-and-paper": (500, 600, 450)}
    lines = [f"{s},DE,1994,{s} {n},{n},kt,yes" for s, amounts in sizes.items() for n in amounts[:2]]
    activity = table("activity", "sector,country,year,plant,amount,unit,confidential", *lines)

    totals = factorbook.run(activity, index="index.csv", pollutants="CO").totals("year")
    assert totals.filter(pl.col("key").is_null())["year"].to_list() == [2023]


def index_rows():
    rng = random.Random(1)
    for sector in ("soda-ash", "pulp-and-paper"):
        for year in range(1994, 2024):
            yield f"{sector},DE,{year},{rng.uniform(80, 120):.1f}"


@pytest.mark.parametrize("count", [95, 1000])
def test_the_subtotals_of_many_plants_and_years_are_shown(count):
    row = pl.int_range(count * 30)
    activity = pl.select(
        sector=pl.lit("soda-ash"),
        country=(row // 30 % 3).replace_strict({0: "DE", 1: "FR", 2: "PL"}),
        year=row % 30 + 1994,
        plant=pl.format("plant {}", row // 30),
        amount=row * 7919 % 900 + 100,
        unit=pl.lit("kt"),
        confidential=True,
    )
    result = factorbook.run(activity, pollutants="CO")
    totals = result.totals(["country", "plant", "year"], subtotals=True)

    of_many = totals.filter(pl.col("plant").is_null())
    assert len(of_many) == 4 * 31
    assert of_many["key"].is_null().all()
    assert (totals.filter(pl.col("plant").is_not_null())["key"] == "C").all()


def test_a_limit_that_is_hit_is_named(run, monkeypatch):
    from factorbook.confidentiality import few_contributors

    monkeypatch.setattr(few_contributors, "_MOST_UNKNOWNS", 1)
    lines = [f"soda-ash,DE,2020,{name},100,t,yes" for name in "abc"]
    lines += [f"soda-ash,FR,2020,{name},100,t,yes" for name in "de"]
    result = run("sector,country,year,plant,amount,unit,confidential", *lines, pollutants="CO")
    totals = result.totals("country", subtotals=True)

    assert "too large to check" in totals.filter(country="DEU")["notes"].item()
    assert any("limit was hit" in warning for warning in result.summary.warnings)
