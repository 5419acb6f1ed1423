"""Recovery in reports, and read from them. The IPCC's default for cement is 0.52 t/t clinker."""

from pathlib import Path

import openpyxl
import pytest

import factorbook

HEADER = "sector,country,year,plant,amount,unit,confidential"
REPORTED = "sector,country,year,plant,pollutant,amount,unit,boundary"


def clinker(amount, plant="", secret=""):
    return f"cement,IN,2019,{plant},{amount},kt clinker,{secret}"


def recovered(amount, plant="", secret=""):
    return f"cement,IN,2019,{plant},{amount},kt CO2 recovered,{secret}"


@pytest.fixture
def report(cli, table):
    def report(kind, *rows, options=""):
        result = cli("report", kind, table("activity", HEADER, *rows), options)
        assert result.exit_code == 0, result.stderr
        return result

    return report


@pytest.fixture
def cells(report):
    """Give cement's activity, and the factor, emission and recovery of its CO2."""

    def cells(*rows, options=""):
        report("crt -o out.xlsx", *rows, options=options)
        sheet = openpyxl.load_workbook("out.xlsx")["2019"]
        [number] = [cell.row for cell in sheet["B"] if str(cell.value).startswith("2.A.1. ")]
        return [sheet[f"{letter}{number}"].value for letter in "DEHK"]

    return cells


def co2(activity, sector="cement", **options):
    result = factorbook.run(activity, pollutants="CO2", boundary="process", **options)
    return result.totals("sector").filter(sector=sector)["emission"].item()


def test_the_emission_is_net_and_the_factor_gross(cells):
    assert cells(clinker(1000), recovered(100)) == [1000, 0.52, 420, -100]
    assert co2("out.xlsx") == pytest.approx(420_000)
    assert cells(clinker(1000), recovered("NO")) == [1000, 0.52, 520, "NO"]
    assert cells(clinker("NE"), recovered(100)) == ["NE", "NE", "NE", -100]
    assert cells(clinker(1000), recovered("NE")) == [1000, "NE", 520, "NE"]


def test_a_report_stands_and_its_recovery_makes_the_factor_gross(cells, table):
    table("reported", REPORTED, "cement,IN,2019,,CO2,450,kt,process")
    options = "--reported reported.csv"
    assert cells(clinker(1000), recovered(100), options=options) == [1000, 0.55, 450, -100]
    assert cells(clinker(1000), recovered(100, "", "yes"), options=options) == [1000, "C", 450, "C"]


def test_gross_net_and_recovery_give_no_secret_away_together(cells):
    assert cells(clinker(1000), recovered(100, "", "yes")) == [1000, 0.52, "C", "C"]
    assert cells(clinker(1000, "", "yes"), recovered(100)) == ["C", "C", "C", -100]

    plants = [clinker(1000, name, "yes") for name in "abc"]
    # The chapter's NOx gives the clinker, so the net CO2 would give the one plant's recovery.
    assert cells(*plants, recovered(100, "a", "yes")) == [3000, 0.52, "C", "C"]
    each = [recovered(100, name, "yes") for name in "abc"]
    assert cells(*plants, *each) == [3000, 0.52, 1260, -300]


@pytest.mark.parametrize(
    ("recovery", "expected"),
    [("-30|NO", [-30_000]), ("30|5", [-35_000]), ("C|NO", [None]), ("NE|NE", [])],
)
def test_the_reader_brings_recovery_along(crt, recovery, expected):
    path = crt(f"2.A.1. Cement production|Clinker|1000||||500|||{recovery}")
    rows = factorbook.run(path, pollutants="CO2").rows()
    assert rows.filter(product="CO2 recovered")["emission"].to_list() == expected


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "published"), [("crt-2025-italy-2019", 531_259), ("crf-2022-germany-2020", 4_133_000)]
)
def test_a_published_emission_comes_back(shared, cli, name, published):
    path = shared / f"real/unfccc/{name}.xlsx"
    cli("import crt", path, "-o own.toml")
    registry = factorbook.open_registry(["own.toml"])
    assert co2(path, "ammonia", registry=registry) == pytest.approx(published, rel=2e-6)
    assert co2(path, "ammonia", reported=path) == pytest.approx(published, rel=2e-6)


@pytest.mark.parametrize(
    "rows",
    [
        [clinker(1000), recovered(100)],
        [clinker(1000, "a"), recovered(100, "a")],
        [clinker(1000, "a"), recovered(100), recovered(30, "a")],
        [clinker(1000), clinker(990, "a"), recovered(100)],
        [clinker(1000), recovered(100, "a")],
    ],
)
def test_climate_traces_layout_reads_back_net(report, rows):
    report("climate-trace -o out.csv", *rows, options="--boundary process")
    assert co2("out.csv") == pytest.approx(420_000)


def test_recovery_of_no_source_is_not_read_back_as_a_report(report):
    report("climate-trace -o out.csv", clinker(1000, "a"), recovered(100))
    with pytest.raises(factorbook.InputError, match="as activity only"):
        factorbook.run([], reported="out.csv")


def test_the_nfr_table_has_no_recovery(report):
    def sheet(*rows):
        report("nfr -o out.xlsx", *rows)
        return list(openpyxl.load_workbook("out.xlsx")["2019"].values)

    assert sheet(clinker(1000), recovered(100)) == sheet(clinker(1000))


def test_the_chapter_shows_recovery_and_hides_a_secret_one(report):
    options = "--boundary process --pollutant CO2"
    report("html -o out.html", clinker(1000), recovered(123), options=options)
    page = Path("out.html").read_text("utf-8")
    assert "CO2 recovered" in page
    assert ">397<" in page

    report("html -o out.html", clinker(1000), recovered(123.4, "", "yes"), options=options)
    page = Path("out.html").read_text("utf-8")
    assert "123.4" not in page
    assert "396.6" not in page
