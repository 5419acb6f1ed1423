"""Distinctive figures go into confidential inputs, and must come out of no command."""

import contextlib
import re
import shutil
import zipfile
from pathlib import Path

import polars as pl
import pytest

import factorbook
from factorbook_cli.main import main

FACTOR, LOW, HIGH, LATER, PM10, CO2 = 437.291, 391.753, 472.619, 363.847, 17.3591, 0.791537
AMOUNT, REPORTED, SHARE = 683_417.0, 29.7463, 0.273819
CAPACITY = 517_933.0
CLINKER, NATIONAL, PIGMENT = 1_370_000, 9_100_000, 230_000
BETWEEN = (FACTOR + LATER) / 2
ALLOCATED = CAPACITY / (CAPACITY + 700_000)
SECRETS = [
    *(
        share * factor
        for share in (ALLOCATED, 1 - ALLOCATED)
        for factor in (1, 830_000, 830_000 * 1.05)
    ),
    CAPACITY,
    REPORTED / AMOUNT,
    *(FACTOR, LOW, HIGH, LATER, BETWEEN, PM10, CO2, AMOUNT, REPORTED, SHARE, 1 - SHARE),
    *(
        PM10 * 130 / 234,
        CO2 + 8.5e-6 * 27.9,
        FACTOR * 0.2,
        REPORTED * 130 / 234,
        SHARE * 159,
        SHARE * 159 * PIGMENT,
    ),
    *(figure * CLINKER for figure in (FACTOR, BETWEEN, PM10, CO2, PM10 * 130 / 234)),
    *(AMOUNT * factor for factor in (514, 0.805, 271)),
    *(AMOUNT * factor for factor in (0.533, CO2)),
    *((NATIONAL - CLINKER - AMOUNT) * factor for factor in (1, 514, 0.805)),
]

SET = f"""format = 1
[set]
id = "kilns"
sector = "cement"
level = "plant"
country = "DE"
plant = "north"
confidential = true
interpolate = true
unit = "g/t clinker"
reference = "Stack tests, mean {FACTOR}"
[[factor]]
pollutant = "NOx"
value = {FACTOR}
low = {LOW}
high = {HIGH}
year = 2022
note = "was {LATER} before"
[[factor]]
pollutant = "NOx"
value = {LATER}
year = 2024
[[factor]]
pollutant = "PM10"
value = {PM10}
[[factor]]
pollutant = "CO2"
value = {CO2}
unit = "t/t clinker"
"""
MIX = f"""format = 1
set = {{ id = "mix", sector = "tio2", reference = "Producers", confidential = true }}
[[mix]]
qualifier = "technology"
country = "FR"
shares = {{ chloride = {SHARE}, sulphate = {1 - SHARE} }}
"""
ACTIVITY = f"""sector,country,year,plant,amount,unit,confidential
cement,DE,2022,north,{CLINKER},t clinker,
cement,DE,2023,north,{CLINKER},t clinker,
cement,DE,2022,south,{AMOUNT},t clinker,yes
cement,DE,2022,,{NATIONAL},t clinker,
tio2,FR,2022,,{PIGMENT},t,
soda-ash,PL,2022,,830000,t,
cement,FR,2022,west,1000,kt clinker,
"""
REPORTS = f"""sector,country,year,plant,pollutant,amount,unit,confidential
cement,DE,2022,south,PM10,{REPORTED},t,yes
"""
PROJECT = """format = 1
factors = ["kilns.toml", "mix.toml"]
activity = "activity.csv"
reported = "reported.csv"
plants = "plants.csv"
output = [
    { kind = "nfr", country = "DE", path = "out/annex.xlsx" },
    { kind = "totals", by = ["plant", "year"], subtotals = true, path = "out/totals.csv" },
    { kind = "rows", path = "out/rows.json" },
    { kind = "html", pollutants = ["NOx", "CO2", "PM10"], path = "out/published.html" },
]
"""
PLANTS = f"""sector,country,plant,capacity,unit,confidential
soda-ash,PL,salt,{CAPACITY},t,yes
soda-ash,PL,lime,700,kt,
"""
MEASURED = f"""\
sector,country,year,plant,pollutant,production,production_unit,emission,emission_unit,confidential
cement,DE,2022,south,PM10,{AMOUNT},t clinker,{REPORTED},t,yes
"""
GUIDEBOOK = """NFR,Table,Type,Pollutant,Value,Unit
2.A.2,3-1,Tier 1 emission factor,TSP,9,kg/Mg lime
"""
PIGMENT_PLANT = f"""format = 1
standard = "HG/T 5983-2021"
confidential = true
[plant]
process = "chloride"
[quantities]
product = "1 t"
chlorine = "{SHARE} t"
[measured]
cod = {FACTOR}
[report]
improvement_plan = "Cut it to {LATER}"
[[flow]]
stage = "production"
name = "CO2"
amount = "{CO2} t"
"""
FILES = {
    "kilns.toml": SET,
    "mix.toml": MIX,
    "activity.csv": ACTIVITY,
    "reported.csv": REPORTS,
    "plants.csv": PLANTS,
    "measured.csv": MEASURED,
    "guidebook.csv": GUIDEBOOK,
    "pigment.toml": PIGMENT_PLANT,
    "factorbook.toml": PROJECT,
}

SOME = "--pollutant NOx,SO2,CO,CO2,CO2e,PM10,PM2.5"
NORTH = "--country DE --plant north --explain"
QUESTIONS = [
    *(
        f"cement {p} {NORTH} --year 2022"
        for p in ("NOx", "PM2.5", "CO2e", "NOx --unit kg/t", "NOx --with origin=fuel")
    ),
    *(f"cement NOx {NORTH} --year {year}" for year in (2023, 2030)),
    f"cement NOx {NORTH} --product cement",
    "tio2 CO --country FR --explain",
]
USES = {
    "sectors": ["", "cement", "--json"],
    "list": ["cement", "cement --json", "tio2 --json", "cement --search stack"],
    "resolve": [f"{question} {form}" for question in QUESTIONS for form in ("", "--json")],
    "run": [
        f"{SOME} {by} {output}"
        for by in (
            "",
            "--by country,year",
            "--by plant,year --subtotals",
            "--remainder implied",
            "--uncertainty monte-carlo",
            "--uncertainty propagate --by sector",
            "--trend 2022 2023 --by plant",
        )
        for output in (
            "",
            *(f"-o out/result{len(by)}.{suffix}" for suffix in ("csv", "json", "xlsx", "parquet")),
        )
    ],
    "assess": ["pigment.toml", "pigment.toml --json -o out/pigment.html"],
    "report": [
        f"nfr --country DE {SOME} -o out/de.xlsx",
        "nfr --country DE --into out/de.xlsx --overwrite-shared -o out/filled.xlsx",
        *(f"nfr --country {country} -o out/{country}.xlsx" for country in ("FR", "PL")),
        *(f"crt --country {country} -o out/crt-{country}.xlsx" for country in ("DE", "FR", "PL")),
        f"climate-trace {SOME} -o out/sources.csv",
        f"html {SOME} --earlier private/old.csv -o out/chapter.html",
        "catalogue -o out/catalogue.html",
    ],
    "publish": [""],
    "init": ["out/new"],
    "settings": ["", "--json"],
    "overrides": ["", "--json"],
    "lock": [""],
    "derive": [f"measured.csv -o private/own.toml {option}" for option in ("", "--per-plant")],
    "diff": [
        f"{pair} {output}"
        for pair in ("private/old.csv private/new.csv", "kilns.toml cement-germany-2019")
        for output in ("", "-o out/diff.xlsx")
    ],
    "check": ["", "kilns.toml --json"],
    "new-plugin": ["glass"],
    "plugins": ["", "--json"],
    "import": ["emep guidebook.csv -o out/guidebook", "crt private/crt.xlsx -o private/crt.toml"],
}
BREAKAGES = [
    ("kilns.toml", f"value = {FACTOR}", f'value = "{FACTOR}"'),
    ("kilns.toml", f"value = {FACTOR}", f"value = -{FACTOR}"),
    ("kilns.toml", f"value = {FACTOR}", f"value = {FACTOR} g"),
    ("kilns.toml", f"value = {FACTOR}", f'"{FACTOR}" = 1'),
    ("kilns.toml", f"value = {FACTOR}", f"{FACTOR} = 1"),
    ("kilns.toml", f"low = {LOW}", f"low = {HIGH}"),
    ("kilns.toml", 'unit = "g/t clinker"', f'unit = "{FACTOR} g/t clinker"'),
    ("kilns.toml", "year = 2024", "year = 2022"),
    ("mix.toml", "chloride =", f"sulfate = {SHARE}, chloride ="),
    ("activity.csv", f"{AMOUNT},", f"{AMOUNT}kt,"),
    ("activity.csv", f"{AMOUNT},", f"-{AMOUNT},"),
    ("activity.csv", f"{AMOUNT},", f'"{AMOUNT},'),
    ("activity.csv", f"DE,2022,south,{AMOUNT}", f"{AMOUNT},2022,south,DE"),
    ("activity.csv", f"2022,south,{AMOUNT}", f"{AMOUNT},south,2022"),
    ("activity.csv", f"{AMOUNT},t clinker", f"t clinker,{AMOUNT}"),
    ("activity.csv", f"{NATIONAL}", f"{CLINKER}"),
    ("activity.csv", "sector,country,year,plant,amount,unit,confidential\n", ""),
    ("reported.csv", f"{REPORTED},t,yes", f"t,yes,{REPORTED}"),
]


@pytest.fixture(scope="module")
def project_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "out").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")

    # Files that are meant to hold the figures: revealed results to compare, and a derived set.
    (folder / "private").mkdir()
    with contextlib.chdir(folder):
        project = factorbook.open_project()
        for name, years in (("old", 2022), ("new", ())):
            result = project.run(years=years, pollutants=["NOx", "CO2"], reveal=True)
            result.write(f"private/{name}.csv")
        south = {"sector": "cement", "country": "DE", "year": 2022, "plant": "south"}
        made = pl.DataFrame(south | {"amount": AMOUNT, "unit": "t clinker"})
        emitted = pl.DataFrame(south | {"pollutant": "CO2", "amount": AMOUNT * CO2, "unit": "t"})
        reported = emitted.with_columns(boundary=pl.lit("process"))
        project.report("crt", "private/crt.xlsx", made, reported=reported, reveal=True)
    return folder


@pytest.fixture(autouse=True)
def files(project_folder, workplace):
    shutil.copytree(project_folder, ".", dirs_exist_ok=True)


def text_of(path):
    if path.suffix == ".parquet":
        return pl.read_parquet(path).write_csv() + str(
            pl.read_parquet_metadata(path).get("factorbook")
        )
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            return " ".join(
                book.read(name).decode() for name in book.namelist() if "theme" not in name
            )
    # A chart's coordinates would be taken for figures. It is drawn from those in the page's tables.
    return re.sub(r' (?:points|c?[xy][12]?)="[^"]*"', "", path.read_text("utf-8"))


def written():
    return " ".join(
        text_of(path)
        for path in Path().rglob("*")
        if path.is_file() and str(path) not in FILES and path.parent.name != "private"
    )


def leaks(text):
    """Every number of at least four digits that is a secret in some unit and rounding."""
    found = set()
    for number in set(
        re.findall(
            r"(?<![\w.])\d[\d.]*(?:,\d{3}(?!\d))*(?:\.\d+)?(?=[eE][-+]|[^\w]|[a-z]{1,2}\b|$)", text
        )
    ):
        digits = re.sub(r"\D", "", number).strip("0")[:6]
        if len(digits) >= 4 and not re.fullmatch(r"(19|20)\d\d", number):
            for secret in SECRETS:
                if abs(float(f"{secret:e}"[:8]) * 10 ** (len(digits) - 1) - int(digits)) <= 1:
                    found.add(number)
    return found


@pytest.mark.parametrize("command", main.list_commands(None))
def test_no_command_shows_a_confidential_figure(cli, command):
    outputs = [cli(command, use) for use in USES[command]]
    assert all(output.exit_code in (0, 1) for output in outputs), [
        output.stderr for output in outputs
    ]
    assert leaks(" ".join(output.output for output in outputs) + written()) == set()


@pytest.mark.parametrize(("name", "old", "new"), BREAKAGES)
def test_no_failing_run_shows_one(cli, write, name, old, new):
    assert old in FILES[name]
    write(name, FILES[name].replace(old, new))
    assert cli("run").exit_code == 2
    assert (
        leaks(" ".join(cli(command, uses[0]).output for command, uses in USES.items()) + written())
        == set()
    )


def test_the_public_figures_are_there_and_the_search_would_find_the_secret_ones(cli):
    assert "1,241" in cli("run", SOME).stdout
    assert len(leaks(cli("run --reveal", SOME).stdout)) > 10
    cli("run --reveal -o out/all.xlsx", SOME)
    assert len(leaks(written())) > 10


def test_resolve_answers_with_c_and_the_level(cli):
    result = cli("resolve cement NOx --country DE --plant north --year 2022 --json")
    assert result.exit_code == 0
    assert all(
        part in result.stdout
        for part in ('"key": "C"', '"value": null', '"low": null', '"level": "plant"')
    )


def test_a_search_cannot_confirm_a_guess(cli):
    assert [
        cli(f"list cement --json --search {guess}").stdout.strip()
        for guess in (FACTOR, LATER, 437.2)
    ] == ["[]"] * 3


def test_python_masks_unless_asked_and_no_repr_ever_shows_a_figure():
    project = factorbook.open_project()
    question = {"country": "DE", "plant": "north", "year": 2022}
    masked, revealed = (
        project.registry.resolve("cement", "NOx", reveal=reveal, **question)
        for reveal in (False, True)
    )
    assert (masked.value, revealed.value) == (None, FACTOR)
    factors = project.registry.factors("cement", reveal=True)
    result = project.run()
    things = [
        masked.to_dict(explain=True),
        revealed,
        revealed.candidates,
        factors,
        result,
        result.summary,
        project,
    ]
    assert (
        leaks(repr([*things, result.rows().rows(), project.overrides(), result.provenance]))
        == set()
    )
