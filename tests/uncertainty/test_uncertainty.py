import math
import random
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import factorbook
from factorbook.inventory.result import state_of
from factorbook.uncertainty.draws import Sampler
from factorbook.uncertainty.quantities import Quantity

HEAD = "sector,country,year,plant,amount,unit,uncertainty"
METHODS = ["propagate", "monte-carlo"]


def relative(frame):
    """Each row's range, in per cent below and above."""
    return [
        (100 - 100 * low / value, 100 * high / value - 100)
        for value, low, high in frame.select("emission", "low", "high").rows()
    ]


def near(method, percent):
    """One range of ± this percentage, as closely as the method can give it."""
    tolerance = 0.04 if method == "monte-carlo" else 1e-6
    return [pytest.approx((percent, percent), rel=tolerance)]


@pytest.mark.parametrize(
    ("method", "expected"),
    [("propagate", math.hypot(10, 25)), ("monte-carlo", math.hypot(10, 25)), ("plain-sum", 35)],
)
def test_10_and_25_per_cent_combine_by_the_method_named(run, method, expected):
    result = run(HEAD, "pulp,BR,2020,,1,Mt,10", pollutants="CO2", uncertainty=method)
    assert relative(result.rows()) == near(method, expected)
    assert relative(result.totals("year")) == near(method, expected)


@pytest.mark.parametrize("method", METHODS)
def test_a_factor_that_a_thousand_plants_share_is_one_quantity(run, factor_set, method):
    own = factor_set("a", {"value": 100, "low": 90, "high": 110})
    lines = (f"cement,DE,2020,p{n},1,kt clinker,0" for n in range(1000))
    assert relative(
        run(HEAD, *lines, factors=own, pollutants="NOx", uncertainty=method).totals("year")
    ) == near(method, 10)


@pytest.mark.parametrize("method", METHODS)
def test_independent_amounts_average_out_and_an_allocated_one_does_not(run, factor_set, method):
    options = {
        "factors": factor_set("a", {"value": 100, "low": 100, "high": 100}),
        "pollutants": "NOx",
        "uncertainty": method,
    }
    apart = run(HEAD, *(f"cement,DE,2020,p{n},1,kt clinker,10" for n in range(4)), **options)
    assert relative(apart.totals("year")) == near(method, 5)
    plants = (
        "sector,country,plant,capacity,unit",
        *(f"cement,DE,p{n},9,kt clinker" for n in range(4)),
    )
    together = run(
        HEAD,
        "cement,DE,2020,,4,kt clinker,10",
        "cement,DE,2020,p0,1,kt clinker,",
        plants=plants,
        **options,
    )
    assert relative(together.totals("year")) == near(method, 10)


@pytest.mark.parametrize("method", METHODS)
def test_the_gases_of_a_co2e_share_their_activity(run, factor_set, method):
    exact = (
        {"pollutant": gas, "value": value, "low": value, "high": value}
        for gas, value in (("CO2", 279), ("CH4", 10))
    )
    result = run(
        HEAD,
        "cement,DE,2020,,1,kt clinker,10",
        factors=factor_set("a", *exact),
        pollutants="CO2e",
        uncertainty=method,
    )
    assert relative(result.totals("year")) == near(method, 10)


@pytest.mark.parametrize("method", METHODS)
def test_a_skewed_range_stays_skewed(run, method):
    result = run(
        HEAD,
        "cement,FR,2020,,1,Mt clinker,",
        pollutants="NOx",
        uncertainty={"method": method, "draws": 200_000},
    )
    assert result.rows().select("low", "high").row(0) == pytest.approx((330, 4670), rel=0.02)


@pytest.mark.parametrize(("low", "high"), [(0.5, 2), (0.9, 5), (0, 2.5), (1, 1.5)])
def test_draws_have_the_stated_percentiles_and_the_value_as_median_and_are_never_negative(
    low, high
):
    draws = Sampler(200_000, 1).multiples(Quantity("x", "x", low, high))
    assert draws.min() >= 0
    assert np.percentile(draws, [2.5, 50, 97.5]) == pytest.approx(
        [low, 1, high], rel=0.02, abs=0.01
    )


def test_a_range_that_is_even_in_ratios_is_a_lognormal():
    draws = Sampler(20_000, 1).multiples(Quantity("x", "x", 0.5, 2))
    assert stats.kstest(draws, stats.lognorm(math.log(2) / stats.norm.ppf(0.975)).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    "fine",
    [
        {"value": 9, "low": 1, "high": 90},
        {"value": 0.9, "low": 0.5, "high": 1, "unit": "fraction of PM10"},
    ],
)
def test_a_pm25_draw_never_exceeds_its_pm10(run, factor_set, fine):
    own = factor_set(
        "a",
        {"pollutant": "PM10", "value": 10, "low": 8, "high": 12},
        {"pollutant": "PM2.5", **fine},
        country="FR",
    )
    result = run(
        HEAD,
        "cement,FR,2020,,1,Mt clinker,",
        factors=own,
        pollutants=["PM2.5", "PM10"],
        uncertainty="monte-carlo",
    )
    simulation = state_of(result).disclosure._uncertainty._monte_carlo
    finer, coarser = (simulation._sampler.rates(chain) for chain in simulation._chains)
    assert (finer <= coarser).all()
    assert result.rows()["high"][0] <= result.rows()["high"][1]


def test_no_stated_uncertainty_is_not_exact_and_defaults_fill_in(run):
    lines = HEAD, "cement,IN,2020,,1,Mt clinker,", "cement,DE,2020,,1,Mt clinker,2"
    result = run(*lines, pollutants="CO2", uncertainty="propagate")
    assert result.rows()["low"].is_null().to_list() == [True, False]
    shares = result.totals("year").select("activity_unstated", "factor_unstated").row(0)
    assert shares == pytest.approx([0.52 / (0.52 + 0.805)] * 2, abs=1e-6)
    filled = run(
        *lines, pollutants="CO2", uncertainty={"method": "propagate", "activity": 3, "factor": 4}
    )
    assert (relative(filled.rows())[0], filled.totals("year")["factor_unstated"].item()) == (
        pytest.approx((5, 5)),
        0,
    )


def test_a_total_names_what_contributes_most(run):
    text = (
        run(HEAD, "pulp,BR,2020,,1,Mt,10", pollutants="CO2", uncertainty="propagate")
        .totals("year")["most_uncertain"]
        .item()
    )
    # 625 and 100 of 725
    assert text == (
        "factor pulp-and-paper-climate-trace-2023:CO2 (86 %); "
        "activity pulp-and-paper BRA 2020 pulp (14 %)"
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_shared_factor_drops_out_of_a_trend(run, method):
    result = run(
        HEAD,
        "pulp,BR,2010,,100,kt,3",
        "pulp,BR,2020,,150,kt,4",
        pollutants="CO2",
        uncertainty=method,
    )
    change = result.trend(2010, 2020).select("change_percent", "low_percent", "high_percent").row(0)
    assert change == pytest.approx(
        (50, 50 - 150 * 0.05, 50 + 150 * 0.05), abs=1e-9 if method == "propagate" else 0.5
    )


def test_the_same_seed_gives_the_same_result_in_any_order(run):
    lines = [
        f"{sector},{country},2020,p{n},{n + 1},kt,{n}"
        for sector in ("pulp", "soda-ash")
        for country in ("DE", "FR")
        for n in range(5)
    ]

    def outcome(seed, order):
        result = run(
            HEAD,
            *random.Random(order).sample(lines, len(lines)),
            pollutants=["CO2", "CO"],
            uncertainty={"method": "monte-carlo", "seed": seed},
        )
        rows = result.rows().sort("sector", "country", "plant", "pollutant")
        totals = result.totals("country", subtotals=True)
        return rows.rows(), totals.rows()

    assert outcome(seed=1, order=0) == outcome(seed=1, order=1) != outcome(seed=2, order=2)


def test_memory_does_not_grow_with_rows_times_draws(run):
    result = run(
        HEAD,
        *(f"pulp,BR,2020,p{n},1,kt,10" for n in range(1500)),
        pollutants="CO2",
        uncertainty={"method": "monte-carlo", "draws": 20_000},
    )
    tracemalloc.start()
    result.totals("year")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1500 * 20_000 * 8 / 4


def test_a_range_is_withheld_where_it_would_single_out_a_confidential_plant(run):
    def total(*percents):
        lines = (f"pulp,BR,2020,p{n},1,kt,{percent},yes" for n, percent in enumerate(percents))
        result = run(HEAD + ",confidential", *lines, pollutants="CO2", uncertainty="propagate")
        assert result.rows()["high"].null_count() == 3
        return (
            result.totals("year")
            .select("emission", "high", "activity_unstated", "most_uncertain")
            .row(0)
        )

    assert total(10, "", "") == (pytest.approx(1743), None, None, None)
    # Independent errors add up in quadrature, so the range would give the sum of the squares.
    assert total(10, 10, 10) == (pytest.approx(1743), None, None, None)
    # The one factor's 25 % follows from the total itself.
    assert total("", "", "") == (pytest.approx(1743), pytest.approx(1743 * 1.25), 1, None)


@pytest.mark.parametrize(
    "options",
    [
        "--seed 1",
        "--uncertainty monte-carlo --draws 1",
        "--uncertainty propagate --factor-uncertainty -1",
        "--trend 1990 2020",
    ],
)
def test_a_bad_option_exits_2(cli, table, options):
    assert cli("run", table("a", HEAD, "pulp,BR,2020,,1,kt,10"), options).exit_code == 2


def test_the_project_file_can_set_it(write, table):
    write("factorbook.toml", "format = 1\n[uncertainty]\nmethod = 'propagate'\nactivity = 10")
    result = factorbook.open_project().run(
        table("a", HEAD, "pulp,BR,2020,,1,kt,"), pollutants="CO2", uncertainty="plain-sum"
    )
    assert relative(result.rows()) == near("plain-sum", 35)


def test_a_plant_with_its_own_uncertainty_makes_the_national_figure_no_surer(table):
    given = table(
        "a",
        "sector,country,year,plant,amount,unit,uncertainty",
        "soda-ash,PL,2019,,1000,kt,10",
        "soda-ash,PL,2019,a,900,kt,1",
    )
    total = factorbook.run(given, pollutants="CO2", uncertainty="propagate").totals("year")
    assert total["high"].item() / total["emission"].item() - 1 == pytest.approx(
        (0.25**2 + 0.1**2 + 0.009**2) ** 0.5
    )
