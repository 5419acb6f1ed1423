import json
import os
import stat
import tomllib
from pathlib import Path

import polars as pl
import pytest
import tomli_w

import factorbook

HEAD = "sector,country,year,plant,amount,unit"
SIZES = {"north": 320, "south": 260, "east": 180}
BY_COUNTRY = {"kind": "totals", "by": ["country", "year"], "path": "out/countries.csv"}
BY_YEAR = {"kind": "totals", "by": "year", "path": "out/years.csv"}
RECORD = Path("confidential/published.json")


def plants(year=2023, country="DE", **sizes):
    return [f"soda-ash,{country},{year},{name},{size},kt" for name, size in (SIZES | sizes).items()]


LONE = "soda-ash,PL,2023,lone,140,kt"


@pytest.fixture
def project(table, write):
    def project(lines, *outputs, **more):
        table("confidential/activity", HEAD, *lines)
        settings = {
            "format": 1,
            "activity": "confidential/activity.csv",
            "confidential": ["confidential"],
            "pollutants": ["CO"],
            "output": list(outputs),
        }
        write("factorbook.toml", tomli_w.dumps(settings | more))
        return factorbook.open_project()

    return project


def shown(path):
    """The kilotonnes of soda ash behind each total, at 9 kg of CO for a tonne."""
    rows = pl.read_csv(path, schema_overrides={"emission": pl.Float64, "key": pl.String})
    return [key or round(emission / 9) for emission, key in rows.select("emission", "key").rows()]


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_an_earlier_output_is_kept_in_preference(project):
    project([*plants(), LONE], BY_COUNTRY, BY_YEAR).publish()
    assert (shown("out/countries.csv"), shown("out/years.csv")) == ([760, "C"], ["C"])

    project([*plants(), LONE], BY_YEAR, BY_COUNTRY).publish()
    assert (shown("out/countries.csv"), shown("out/years.csv")) == (["C", "C"], [900])


def test_a_workbook_that_comes_first_shows_what_it_hides_beside_the_chapter(project, table):
    lines = [f"methanol,AT,2023,{n},{n},kt,steam-reforming,natural-gas" for n in (320, 260, 180)]
    lines.append("methanol,AT,2023,oil,140,kt,partial-oxidation,oil")
    outputs = [{"kind": "nfr", "path": "annex.xlsx"}, {"kind": "html", "path": "chapter.html"}]
    opened = project([], *outputs, pollutants=[])
    table("confidential/activity", f"{HEAD},technology,fuel", *lines)
    opened.publish()

    sheet = pl.read_excel("annex.xlsx", has_header=False, drop_empty_cols=False)
    assert next(row[36] for row in sheet.rows() if row[1] == "2B10a") == "900"
    assert f"{760 * 0.67 + 140 * 1.376:.1f}" not in Path("chapter.html").read_text("utf-8")


def test_the_team_is_told_what_is_hidden_why_and_whose_consent_would_free_it(project, cli):
    project([*plants(), LONE], BY_COUNTRY, BY_YEAR)
    told = cli("publish").stderr

    assert "wrote out/countries.csv: 1 of 2 totals hidden" in told
    assert "(POL; 2023; CO): it has too few contributors: lone (POL)" in told
    assert "the consent of lone (POL) would free 2 totals" in told
    review = Path("confidential/publication-review.xlsx")
    sheets = pl.read_excel(review, sheet_id=0)
    assert sheets["hidden"].select("output", "country", "why").rows() == [
        ("out/countries.csv", "POL", "it has too few contributors: lone (POL)"),
        ("out/years.csv", None, "with what is shown, it would give away a figure of lone (POL)"),
    ]
    assert sheets["consents"].rows() == [("lone (POL)", 2)]
    assert stat.S_IMODE(review.stat().st_mode) == 0o600
    assert not any(b"lone" in path.read_bytes() for path in Path("out").iterdir())


def test_every_kind_of_output_takes_its_options(project, cli):
    outputs = [
        {"kind": "totals", "trend": [2022, 2023], "path": "out/trend.csv"},
        {"kind": "rows", "years": 2023, "pollutants": ["NH3"], "path": "out/rows.csv"},
        {"kind": "nfr", "country": "DE", "path": "out/deep/annex.xlsx"},
        {"kind": "crt", "options": {"country": "DE"}, "path": "out/crt.xlsx"},
        {"kind": "catalogue", "path": "out/catalogue.html"},
    ]
    project([*plants(2022), *plants(2023, north=396)], *outputs)
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    assert cli("publish").exit_code == 0
    os.chdir("..")

    assert pl.read_csv("out/trend.csv")["change_percent"].item() == pytest.approx(10)
    assert (
        pl.read_csv("out/rows.csv").select("year", "pollutant", "key").rows()
        == [(2023, "NH3", "C")] * 3
    )
    assert all(Path(output["path"]).stat().st_size for output in outputs)


def test_a_plugins_report_is_judged_with_the_others(project, monkeypatch):
    from factorbook import reports

    def write(report, path):
        report.run().totals(report.options["columns"]).write_csv(path)

    @factorbook.hookimpl
    def factorbook_reports():
        return [factorbook.ReportKind("brief", ".csv", write, ("columns",))]

    monkeypatch.setattr(reports, "factorbook_reports", factorbook_reports)
    brief = {"kind": "brief", "columns": "year", "path": "out/brief.csv"}
    project([*plants(), LONE], BY_COUNTRY, brief).publish()
    assert shown("out/brief.csv") == ["C"]


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ({"kind": "nrf", "path": "a.xlsx"}, 'Did you mean "nfr"'),
        ({"kind": "nfr", "path": "a.csv"}, "End the name in .xlsx"),
        ({"kind": "nfr", "contry": "DE", "path": "a.xlsx"}, "no option contry"),
        ({"kind": "nfr", "reveal": True, "path": "a.xlsx"}, "no option reveal"),
        ({"kind": "nfr", "by": "year", "path": "a.xlsx"}, "only for"),
        ({"kind": "nfr", "country": "FR", "path": "a.xlsx"}, "Give some for FRA"),
        ({"kind": "totals", "path": "a.csv"}, "`by` is missing"),
        ({"kind": "totals", "by": "yaer", "path": "a.csv"}, "yaer"),
        ({"kind": "totals", "by": "year", "path": "a.txt"}, "names no format"),
        ({"kind": "totals", "trend": 2020, "path": "a.csv"}, "two years"),
        ({"kind": "totals", "by": "year"}, "`path` is missing"),
        ({"kind": "rows", "path": "OUT/countries.csv"}, "an earlier output"),
        ({"kind": "rows", "path": "confidential/activity.csv"}, "one of the inputs"),
        ({"kind": "rows", "path": "confidential/published.json"}, "the record"),
        ({"kind": "rows", "path": "factorbook.toml/a.csv"}, "cannot be written"),
    ],
)
def test_a_faulty_output_is_named_and_nothing_is_written(project, cli, write, output, words):
    project(plants())
    settings = tomllib.loads(Path("factorbook.toml").read_text("utf-8"))
    write("factorbook.toml", tomli_w.dumps(settings | {"output": [BY_COUNTRY, output]}))
    before = files()
    result = cli("publish --record")

    assert result.exit_code == 2
    assert "output 2" in result.stderr
    assert words in result.stderr
    assert files() == before
    assert not Path("out").exists()


def test_a_file_that_cannot_be_replaced_leaves_all_as_they_were(project, cli, monkeypatch):
    project(plants(), BY_COUNTRY, BY_YEAR).publish(record=True)
    project([*plants(), *plants(2024)], BY_COUNTRY, BY_YEAR)
    before = files()
    replace = Path.replace

    def refuse_one(path, target):
        if Path(target).name == "countries.csv":
            raise PermissionError(13, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse_one)
    result = cli("publish --record")
    assert "close it there" in result.stderr
    assert files() == before


def test_strict_writes_nothing_for_an_incomplete_result(project, cli):
    project([*plants(), "soda-ash,DE,2023,west,NE,kt"], BY_YEAR)
    assert cli("publish --strict --record").exit_code == 1
    assert not Path("out").exists()
    assert not RECORD.exists()


@pytest.mark.parametrize(
    ("options", "words"), [("--reveal", "cannot be revealed"), ("", "[[output]]")]
)
def test_there_is_nothing_to_publish_revealed_or_unlisted(project, cli, options, words):
    project(plants())
    result = cli("publish", options)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_correction_of_one_plant_is_hidden_beside_the_record(project):
    project([*plants(2022), *plants()], BY_YEAR).publish(record=True)
    corrected = project([*plants(2022), *plants(north=333), *plants(2024)], BY_YEAR)
    corrected.publish()
    assert shown("out/years.csv") == [760, "C", 760]

    # Every command knows it, under any rule.
    assert corrected.run(years=2023).totals("sector")["key"].item() == "C"
    assert corrected.run(years=2023, disclosure={"p": 5}).totals("year")["key"].item() == "C"


def test_without_the_record_nothing_is_remembered(project):
    project(plants(), BY_YEAR).publish()
    project(plants(north=333), BY_YEAR).publish()
    assert shown("out/years.csv") == [773]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (plants(), 760),
        (plants(north=330, south=270, east=200), 800),
        (plants(west=100), "C"),
        (plants(north=400, south=260.01, east=179.99), "C"),
        (plants(north=320.2, south=260.1, east=179.9, west=100), "C"),
        (plants()[:2] + plants(east="NO")[2:], "C"),
    ],
)
def test_what_a_subtraction_would_reveal_is_hidden_and_no_more(project, lines, expected):
    project(plants(), BY_YEAR).publish(record=True)
    project(lines, BY_YEAR).publish()
    assert shown("out/years.csv") == [expected]


def test_a_new_public_factor_hides_nothing_and_a_plants_own_does(project, factor_set):
    project(plants(), BY_YEAR).publish(record=True)
    common = {"sector": "soda-ash", "pollutant": "CO", "unit": "kg/t"}
    factor_set("own", {"value": 18}, **common)
    project(plants(), BY_YEAR, factors="own.toml").publish()
    assert shown("out/years.csv") == [2 * 760]

    factor_set("own", {"value": 18}, level="plant", plant="north", confidential=True, **common)
    project(plants(), BY_YEAR, factors="own.toml").publish()
    assert shown("out/years.csv") == ["C"]


def test_a_released_total_is_shown_in_spite_of_the_record(project):
    project(plants(), BY_YEAR).publish(record=True)
    release = {"pollutant": "CO", "year": 2023, "consent": "Letter from North"}
    project(plants(north=333), BY_YEAR, disclosure={"release": [release]}).publish()
    assert shown("out/years.csv") == [773]


def test_the_record_is_found_when_another_folder_is_listed_first(project):
    project(plants(), BY_YEAR).publish(record=True)
    Path("more").mkdir()
    project(plants(north=333), BY_YEAR, confidential=["more", "confidential"]).publish()
    assert shown("out/years.csv") == ["C"]


def test_a_project_with_no_confidential_folder_gets_one_that_git_ignores(project, table):
    opened = project([], BY_YEAR, confidential=[], activity="marked.csv")
    table("marked", f"{HEAD},confidential", *(f"{line},yes" for line in plants()))
    assert opened.publish(record=True).record == Path(".factorbook/published.json")
    assert stat.S_IMODE(Path(".factorbook/published.json").stat().st_mode) == 0o600
    assert Path(".factorbook/.gitignore").read_text().split() == [
        "/publication-review.xlsx",
        "/published.json",
    ]


FORMAT_1 = {
    "format": 1,
    "confidential": True,
    "publications": [
        {
            "date": "2025-03-15",
            "factorbook": "0.2.0",
            "outputs": ["years.csv"],
            "companies": [],
            "public": [["lone (POL)", "soda ash", [2022, 2023]]],
            "unknowns": [
                [f"DEU {name} 2023 soda ash={size}000.0", None, f"{name} (DEU)", False, False]
                for name, size in SIZES.items()
            ],
            "sums": [{"unknowns": [0, 1, 2], "weights": [9.0 * size for size in SIZES.values()]}],
        }
    ],
}


def test_a_record_of_format_1_is_understood_and_kept_whole(project):
    corrected = project(plants(north=333), BY_YEAR)
    RECORD.write_text(json.dumps(FORMAT_1))
    corrected.publish(record=True)

    assert shown("out/years.csv") == ["C"]
    assert json.loads(RECORD.read_text())["publications"][0] == FORMAT_1["publications"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "damaged"),
        (json.dumps(FORMAT_1)[:-40], "damaged"),
        (json.dumps(FORMAT_1).replace("[0, 1, 2]", "[0, 1, 7]"), "damaged"),
        (json.dumps(FORMAT_1 | {"publications": [3]}), "damaged"),
        (json.dumps(FORMAT_1 | {"format": 2}), "Upgrade factorbook"),
    ],
)
@pytest.mark.parametrize("command", ["publish --record", "run --by year"])
def test_a_record_that_cannot_be_read_stops_every_total(project, cli, command, text, words):
    project(plants(), BY_YEAR)
    RECORD.write_text(text)
    result = cli(command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert RECORD.read_text() == text


def test_no_output_can_replace_the_record(project, cli):
    project(plants(), BY_YEAR).publish(record=True)
    assert cli("run -o", RECORD).exit_code == 2


@pytest.mark.parametrize(("new_plants", "expected"), [([], 760), (["west"], "C")])
def test_a_year_that_is_restated_by_month_is_not_new(project, table, new_plants, expected):
    opened = project(plants(), BY_YEAR)
    opened.publish(record=True)
    sizes = SIZES | dict.fromkeys(new_plants, 120)
    lines = [
        f"soda-ash,DE,2023,{name},{size / 12},kt,{month}"
        for name, size in sizes.items()
        for month in range(1, 13)
    ]
    table("confidential/activity", f"{HEAD},month", *lines)
    opened.publish()
    assert shown("out/years.csv") == [expected]


def test_a_figure_that_was_public_protects_no_other_once_it_is_marked(project, table):
    north, *others = plants()
    table("public", HEAD, north)
    project(others, BY_YEAR, activity=["public.csv", "confidential/activity.csv"]).publish(
        record=True
    )

    publication = project([*plants(), *plants(2024)], BY_YEAR).publish()
    assert shown("out/years.csv") == ["C", 760]
    assert any("north (DEU) were public" in text for text in publication.summary.warnings)


def test_the_record_is_found_when_only_its_neighbours_are_still_listed(project):
    project(plants(), BY_YEAR).publish(record=True)
    project(plants(north=333), BY_YEAR, confidential=["confidential/activity.csv"]).publish()
    assert shown("out/years.csv") == ["C"]


def test_the_last_publication_can_be_withdrawn_by_deleting_its_line(project):
    project(plants(2022), BY_YEAR).publish(record=True)
    project(plants(), BY_YEAR).publish(record=True)
    lines = RECORD.read_text("utf-8").splitlines()
    RECORD.write_text("\n".join([*lines[:-2], lines[-1]]), "utf-8")

    project([*plants(2022, north=333), *plants(north=333)], BY_YEAR).publish()
    assert shown("out/years.csv") == ["C", 773]
