"""Ways in which plain arithmetic on shown figures would give a confidential one."""

import math
import tomllib
from pathlib import Path

import polars as pl
import pytest

import factorbook

HEAD = "sector,country,year,plant,amount,unit,confidential"
REPORTS = "sector,country,year,plant,pollutant,amount,unit,confidential"


def keys(totals, *by):
    return {
        row[:-1] if len(row) > 2 else row[0]: row[-1] for row in totals.select(*by, "key").rows()
    }


def mills(count, secret="yes"):
    return [f"pulp,SE,2023,mill {n},{300 + 37 * n},kt,{secret}" for n in range(count)]


def reports(count):
    return [f"pulp,SE,2023,mill {n},NOx,{210 + 11 * n},t,yes" for n in range(count)]


@pytest.mark.parametrize("secret", ["yes", "no"])
@pytest.mark.parametrize(("reporters", "key"), [(1, "C"), (2, "C"), (3, None)])
def test_an_implied_factor_must_pass_the_rule_over_its_own_plants(run, secret, reporters, key):
    given = [REPORTS, *reports(reporters)]
    result = run(
        HEAD, *mills(7, secret), reported=given, remainder="implied", pollutants=["NOx", "CO"]
    )
    assert keys(result.totals("sector"), "pollutant") == {"NOx": key, "CO": None}


def test_a_total_that_holds_only_a_passing_implied_factor_is_shown(run):
    given = [REPORTS, *reports(3)]
    result = run(HEAD, *mills(4, "no"), reported=given, remainder="implied", pollutants="NOx")
    totals = result.totals("plant", subtotals=True)
    factor = (210 + 221 + 232) / (300 + 337 + 374)
    assert totals["emission"].to_list()[3:] == pytest.approx([411 * factor, 1422 * factor])


@pytest.mark.parametrize(
    ("capacity", "mark", "warns"), [(310, "", True), (340, "", False), (310, "yes", False)]
)
def test_the_run_warns_where_a_public_capacity_bounds_the_production(run, capacity, mark, warns):
    plants = [
        "sector,country,plant,capacity,unit,confidential",
        f"pulp,SE,mill 0,{capacity},kt,{mark}",
    ]
    warnings = run(HEAD, *mills(1), plants=plants, pollutants="CO").summary.warnings
    assert any("public capacity" in text for text in warnings) == warns


@pytest.mark.parametrize("method", ["propagate", "monte-carlo"])
def test_a_range_does_not_give_the_sum_of_squares(run, method):
    uncertainty = {"method": method, "activity": 5}
    totals = run(HEAD, *mills(3), pollutants="CO", uncertainty=uncertainty).totals("sector")
    assert totals.select("key", "low", "high").row(0) == (None, None, None)


def test_extrapolated_years_are_no_new_unknowns(run, table):
    sectors = ("soda-ash", "pulp-and-paper", "titanium-dioxide")
    values = zip(sectors, [(100, 104, 93), (100, 91, 108), (100, 117, 99)], strict=True)
    lines = [f"{s},DE,{2021 + n},{v}" for s, series in values for n, v in enumerate(series)]
    index = table("index", "sector,country,year,index", *lines)
    activity = [f"{sector},DE,2021,{sector} plant,300,kt,yes" for sector in sectors]

    totals = run(HEAD, *activity, index=index, pollutants="CO").totals("year")
    assert keys(totals, "year") == {2021: "C", 2022: "C", 2023: None}


def test_a_sum_of_hidden_totals_must_pass_the_rule_too(run):
    germany = [f"pulp,DE,2023,{name},1000,kt,yes" for name in "abc"]
    others = ["pulp,SE,2023,large,2000,kt,yes", "pulp,FI,2023,small,2,kt,yes"]
    others.append("pulp,NO,2023,tiny,1,kt,yes")
    totals = run(HEAD, *germany, *others, pollutants="NOx").totals("country", subtotals=True)
    assert keys(totals, "country") == {"DEU": "C", "FIN": "C", "NOR": "C", "SWE": "C", None: None}


def test_a_confidential_nation_is_one_unknown_however_it_is_allocated(run):
    plants = ["sector,country,plant,capacity,unit", *(f"pulp,SE,{name},400,kt" for name in "abcd")]
    result = run(HEAD, "pulp,SE,2023,,1000,kt,yes", plants=plants, pollutants="CO")
    assert result.totals("sector")["key"].item() == "C"


def test_one_plants_own_factor_hides_no_other_pollutant(run, factor_set):
    own = factor_set("own", {"value": 400}, level="plant", plant="a", confidential=True)
    kilns = [
        f"cement,DE,2023,{name},{amount},kt clinker,yes"
        for name, amount in zip("abc", (9, 8, 6), strict=True)
    ]
    totals = run(HEAD, *kilns, factors=[own], pollutants=["NOx", "CO"]).totals("sector")
    assert keys(totals, "pollutant") == {"NOx": None, "CO": None}


def test_one_plants_public_factor_would_give_its_production(run, factor_set):
    own = factor_set("own", {"value": 400}, level="plant", plant="a")
    kilns = [f"cement,DE,2023,{name},800,kt clinker,yes" for name in "abc"]
    totals = run(HEAD, *kilns, factors=[own], pollutants=["NOx", "CO"]).totals("sector")
    assert keys(totals, "pollutant") == {"NOx": None, "CO": "C"}


def test_the_run_warns_where_the_public_inputs_alone_give_a_figure(run):
    national = "pulp,SE,2023,,1000,kt,no"
    warned = run(HEAD, national, "pulp,SE,2023,large,950,kt,yes", pollutants="CO").summary.warnings
    assert any("public inputs alone" in text and "large" in text for text in warned)
    quiet = run(HEAD, national, "pulp,SE,2023,half,500,kt,yes", pollutants="CO").summary.warnings
    assert not any("public inputs alone" in text for text in quiet)


@pytest.mark.parametrize("where", ["activity", "reported", "plants"])
def test_a_companys_plants_are_one_contributor(run, where):
    owners = ["Nordpapper AB", "nordpapper ab", "Sydmassa"]

    def total(owners):
        def with_owner(head, lines, role):
            if role != where:
                return [head, *lines]
            return [f"{head},company", *map("{},{}".format, lines, owners)]

        plants = [f"pulp,SE,mill {n},500,kt" for n in range(3)]
        result = run(
            *with_owner(HEAD, mills(3), "activity"),
            reported=with_owner(REPORTS, reports(3), "reported"),
            plants=with_owner("sector,country,plant,capacity,unit", plants, "plants"),
            pollutants="CO",
        )
        return result.totals("sector")["key"].item()

    assert total(owners) == "C"
    assert total(["Nordpapper AB", "", "Sydmassa"]) is None


METHANOL = [
    "sector,country,year,plant,amount,unit,technology,fuel,confidential",
    *(f"methanol,AT,2023,{n},{n},kt,steam-reforming,natural-gas,yes" for n in (320, 260, 180)),
    "methanol,AT,2023,oil,140,kt,partial-oxidation,oil,yes",
]


def test_a_workbook_on_its_own_hides_what_the_chapter_would_complete(cli, table):
    table("methanol", *METHANOL)
    workbook = cli("report nfr methanol.csv -o annex.xlsx")
    cli("report html methanol.csv -o chapter.html")

    sheet = pl.read_excel("annex.xlsx", has_header=False, drop_empty_cols=False)
    production = next(row[36] for row in sheet.rows() if row[1] == "2B10a")
    co2 = f"{760 * 0.67 + 140 * 1.376:.1f}"
    shows_co2 = co2 in Path("chapter.html").read_text("utf-8")
    assert shows_co2 != (production == "900")
    assert production == "900" or "factorbook publish" in workbook.stderr


def test_the_teams_warnings_stay_out_of_the_chapter(cli, table):
    table("activity", HEAD, "pulp,SE,2023,,1000,kt,no", "pulp,SE,2023,large,950,kt,yes")
    assert "public inputs alone" in cli("report html activity.csv -o chapter.html").stderr
    assert "public inputs alone" not in Path("chapter.html").read_text("utf-8")


MEASURED = "sector,country,year,plant,pollutant,production,production_unit,emission,emission_unit"


def derived(cli, table, lines, head):
    table("stacks", f"{MEASURED},{head}", *lines)
    assert cli("derive stacks.csv -o out.toml").exit_code == 0
    return tomllib.loads(Path("out.toml").read_text("utf-8"))["factor"]


def test_a_derived_factor_has_no_share_or_range_of_confidential_plants(cli, table):
    lines = []
    for n in range(10):
        emission = 270 + n if n < 7 else ""
        lines.append(f"cement,AT,2023,kiln {n},NOx,{900 - 40 * n},kt clinker,{emission},t,yes")
    (factor,) = derived(cli, table, lines, "confidential")

    assert math.isclose(factor["value"], 1911 / 5460 * 1000)
    assert "production_share" not in factor["derived"]
    assert not {"low", "high", "confidential"} & factor.keys()


def test_a_factor_derived_from_two_companies_is_confidential(cli, table):
    lines = [f"cement,AT,2023,kiln {n},NOx,900,kt clinker,270,t,yes,firm {n % 2}" for n in range(4)]
    assert derived(cli, table, lines, "confidential,company")[0]["confidential"]


@pytest.mark.shared
class TestTheSharedCases:
    @pytest.fixture(autouse=True)
    def cases(self, shared):
        for path in (shared / "cases" / "confidential").iterdir():
            Path(path.name).write_bytes(path.read_bytes())

    def test_mills(self):
        options = {"reported": "mills-reported.csv", "remainder": "implied"}
        totals = factorbook.run("mills.csv", pollutants=["NOx", "CO"], **options).totals("sector")
        assert keys(totals, "pollutant")["NOx"] == "C"

    def test_three_plants(self):
        uncertainty = {"method": "propagate", "activity": 5}
        result = factorbook.run("three-plants.csv", pollutants="CO", uncertainty=uncertainty)
        assert result.totals("sector").select("low", "high").row(0) == (None, None)

    def test_three_sectors(self):
        result = factorbook.run(
            "three-sectors.csv", index="three-sectors-index.csv", pollutants="CO"
        )
        assert result.totals("year")["emission"].count() == 1

    def test_dominant(self):
        totals = factorbook.run("dominant.csv", pollutants="NOx").totals("country", subtotals=True)
        assert totals["emission"].count() == 1

    def test_methanol(self, cli):
        cli("report nfr methanol.csv -o annex.xlsx")
        sheet = pl.read_excel("annex.xlsx", has_header=False, drop_empty_cols=False)
        row = next(row for row in sheet.rows() if row[1] == "2B10a")
        assert row[36] == "C"
        assert not any(cell and cell[0].isdigit() for cell in row[4:])

    def test_stacks(self, cli):
        cli("derive stacks.csv -o out.toml")
        assert "production_share" not in Path("out.toml").read_text("utf-8")

    @pytest.mark.parametrize(
        "given", ["own-heading.csv --rename Site=plant", "mark-is-an-error.xlsx"]
    )
    def test_lost_marks(self, cli, given):
        result = cli("run", given)
        assert (result.exit_code, result.stdout) == (2, "")
