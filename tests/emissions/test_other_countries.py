"""The UNFCCC's factors for cement lie between 0.47 and 0.63 t of CO2 for a tonne of clinker."""

import pytest

HEAD = "sector,country,year,plant,amount,unit"
REPORTS = "sector,country,year,plant,pollutant,amount,unit,boundary,confidential"
KILN = "cement,BR,2020,north,1000,kt clinker"


def outliers(result):
    return [text for text in result.summary.warnings if "implied factor of" in text]


@pytest.mark.parametrize(
    ("report", "side"),
    [
        ("530,kt,process", None),
        ("530,t,process", "below"),
        ("700,kt,process", "above"),
        ("850,kt,", None),
        ("850,Mt,", "above"),
        ("850,t,", "below"),
        ("270,kt,fuel", None),
    ],
)
def test_a_report_in_a_wrong_unit_gets_a_warning(run, report, side):
    result = run(HEAD, KILN, reported=[REPORTS, f"cement,BR,2020,north,CO2,{report},"])
    found = outliers(result)
    assert [
        f"cement, BRA, 2020: the implied factor of CO2 lies {side} " in text for text in found
    ] == ([True] if side else [])


def test_so_does_an_own_factor(run, factor_set):
    own = factor_set("own", {"value": 0.53}, country="BR", pollutant="CO2", unit="kg/t clinker")
    assert "(0.473 to 0.628 t/t clinker)" in outliers(run(HEAD, KILN, factors=[own]))[0]


def test_a_built_in_factor_gets_none_though_it_is_the_lowest(run):
    assert outliers(run(HEAD, "nitric-acid,GB,2018,,1000,kt", "cement,DK,1990,,1,Mt clinker")) == []


def test_a_plant_that_only_reports_is_left_out(run):
    reports = [f"cement,BR,2020,{plant},CO2,530,kt,process," for plant in ("north", "south")]
    assert outliers(run(HEAD, KILN, reported=[REPORTS, *reports])) == []


def test_the_warning_does_not_say_on_which_side_a_confidential_factor_lies(run):
    (warning,) = outliers(
        run(HEAD, KILN, reported=[REPORTS, "cement,BR,2020,north,CO2,737,kt,process,yes"])
    )
    assert "lies outside the range" in warning
    assert "737" not in warning


@pytest.mark.parametrize(("report", "warns"), [("800,t", True), ("400,kt", False)])
def test_one_plants_wrong_unit_is_found_among_many(run, report, warns):
    kilns = [f"cement,BR,2020,kiln {n},1000,kt clinker" for n in range(9)]
    reports = [f"cement,BR,2020,kiln {n},CO2,800,kt,," for n in range(8)]
    reports.append(f"cement,BR,2020,kiln 8,CO2,{report},,")
    found = outliers(run(HEAD, *kilns, reported=[REPORTS, *reports]))
    assert [text.startswith("cement, BRA, kiln 8, 2020:") for text in found] == [True] * warns
