"""What a new user tries first in a notebook."""

import inspect
import io
import re
import sys
import typing
from decimal import Decimal
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import polars as pl
import pytest

import factorbook
from factorbook import Activity, Factor, InputError, Source

KILN = {"sector": "cement", "country": "DE", "year": 2019, "amount": 1.5, "unit": "Mt clinker"}
KILNS = [KILN | {"plant": "north"}, KILN | {"plant": "south", "amount": 2}]
OWN = {"sector": "cement", "pollutant": "NOx", "value": 437.291, "unit": "g/t clinker"}
NORTH = Source("cement", "DE", "north")


def as_columns(rows):
    return {name: [row[name] for row in rows] for name in rows[0]}


FORMS = [list, pd.DataFrame, pl.DataFrame, as_columns, iter, lambda rows: [rows], tuple]


@pytest.fixture(autouse=True)
def no_pyarrow(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)


def nox(activity, **options):
    return factorbook.run(activity, pollutants="NOx", **options).rows()["emission"].to_list()


@pytest.mark.parametrize("form", FORMS)
def test_every_table_can_be_a_frame_or_dictionaries(form):
    assert nox(form(KILNS)) == pytest.approx([771, 1028])

    report = {**KILNS[0], "pollutant": "NOx", "amount": 600, "unit": "t"}
    assert sorted(nox(KILNS, reported=form([report]))) == pytest.approx([600, 1028])

    plant = {"sector": "cement", "country": "DE", "unit": "Mt clinker"}
    plants = [plant | {"plant": "a", "capacity": 1}, plant | {"plant": "b", "capacity": 2}]
    assert nox(KILN, plants=form(plants)) == pytest.approx([257, 514])

    index = [
        {"sector": "cement", "country": "DE", "year": 2019 + n, "index": 100 + 100 * n}
        for n in (0, 1)
    ]
    assert nox(KILN, index=form(index)) == pytest.approx([771, 1542])

    registry = factorbook.open_registry(form([OWN | {"country": "DE"}]))
    assert nox(KILN, registry=registry) == pytest.approx([1.5 * 437.291])


def test_measurements_can_be_a_frame_too():
    common = {"sector": "cement", "country": "AT", "year": 2023, "pollutant": "NOx"}
    common |= {"production": 1000, "production_unit": "kt clinker", "emission_unit": "t"}
    frame = pd.DataFrame([common | {"plant": name, "emission": 300} for name in "abc"])
    assert factorbook.open_project(False).derive(frame, "own.toml").factors[0].value == 300


def test_a_later_table_of_factors_outranks_an_earlier_one():
    tables = [pd.DataFrame([OWN, OWN | {"pollutant": "CO"}]), [OWN | {"value": 300}]]
    registry = factorbook.open_registry(tables)
    assert [registry.resolve("cement", name).value for name in ("NOx", "CO")] == [300, 437.291]


def test_pandas_gives_what_the_file_that_it_read_gives(write):
    text = """sector,country,year,month,plant,amount,unit,confidential,uncertainty
cement,DE,2019,,north,1.234,Mt clinker,,5
cement,DE,2019,3,south,0.1,Mt clinker,yes,
cement,FR,2019,,,2.5,Mt clinker,,
"""
    expected = factorbook.run(write("activity.csv", text)).rows()
    frame = pd.read_csv("activity.csv")
    for form in (frame, frame.convert_dtypes(), frame.astype(object), frame.to_dict("records")):
        assert factorbook.run(form).rows().equals(expected)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.set_index(["country", "plant"]),
        lambda frame: frame.set_index("plant", drop=False),
        lambda frame: frame.set_axis([7, 3]),
        lambda frame: frame.groupby(["sector", "country", "year", "plant", "unit"])["amount"].sum(),
        lambda frame: frame.astype({"sector": "category", "year": "float64", "amount": "float32"}),
        lambda frame: frame.assign(amount=[Decimal("1.5"), np.int64(2)]),
        lambda frame: frame.assign(year=pd.Period("2019")),
        lambda frame: frame.assign(confidential=False, note=pd.NaT),
        lambda frame: frame.pivot(
            index=["sector", "country", "plant", "unit"], columns="year", values="amount"
        ),
    ],
)
def test_the_usual_shapes_of_a_pandas_frame_are_read(change):
    assert nox(change(pd.DataFrame(KILNS))) == pytest.approx([771, 1028])


@pytest.mark.parametrize("empty", [None, np.nan, pd.NA])
def test_an_empty_amount_is_never_zero(empty):
    for form in (list, pd.DataFrame):
        rows = factorbook.run(
            form([KILNS[0], KILNS[1] | {"amount": empty}]), pollutants="NOx"
        ).rows()
        assert rows.select("emission", "key").row(1) == (None, "NE")


@pytest.mark.parametrize("form", [pd.DataFrame, lambda rows: pd.DataFrame(rows).to_dict("records")])
def test_a_plants_number_stays_whole_beside_an_empty_cell(form):
    report = KILN | {"pollutant": "NOx", "amount": 400, "unit": "t"}
    reports = form([report | {"plant": 1}, report | {"country": "FR"}])
    assert nox([KILN | {"plant": 1}], reported=reports) == [400, 400]


def test_two_results_are_compared_without_files():
    old = factorbook.run(KILNS, pollutants="NOx, CO")
    new = factorbook.run([KILNS[0], KILNS[1] | {"amount": 3}], pollutants=["NOx", "CO"])
    changes = factorbook.diff(old, new).totals("pollutant").filter(pollutant="NOx")
    assert changes["from_activity"].item() == pytest.approx(514)


def test_pandas_comes_out_of_every_table(packaged):
    result = factorbook.run([*KILNS, KILN | {"year": 2020, "country": "FR"}], pollutants="NOx")
    rows = result.rows(as_pandas=True)
    assert rows["emission"].tolist() == pytest.approx([771, 1028, 1861.5])
    assert (rows["year"].dtype, rows["month"].isna().all()) == ("int64", True)

    totals = result.totals("year", subtotals=True, as_pandas=True)
    assert (totals["year"].dtype, totals["emission"].iloc[-1]) == ("Int64", pytest.approx(3660.5))
    assert isinstance(result.trend(2019, 2020, as_pandas=True), pd.DataFrame)
    factors = packaged.factors("cement", pollutant="NOx", country="FR").rows(as_pandas=True)
    assert factors["value"].tolist() == [1241]

    result.write("old.csv")
    difference = factorbook.diff("old.csv", "old.csv")
    assert difference.rows(as_pandas=True)["change"].tolist() == [0, 0, 0]
    assert isinstance(difference.totals(as_pandas=True), pd.DataFrame)


def test_without_pandas_the_error_says_how_to_get_it(monkeypatch):
    result = factorbook.run(KILN)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        result.rows(as_pandas=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("run(42)", "a list of dictionaries"),
        ("run([[1, 2], [3, 4]])", "a list of dictionaries"),
        ("run(np.ones((2, 2)))", "a list of dictionaries"),
        ("run(io.StringIO('sector'))", "a path"),
        ("run(b'activity.csv')", "a path"),
        ("run(KILN, reported=3.5)", "a path"),
        ("run(pd.DataFrame(KILNS).set_axis(['a', 'b']))", "rename_axis"),
        ("run(pd.concat([pd.DataFrame(KILNS)] * 2, axis=1))", "several columns"),
        ("run(KILN | {'qualifiers': {'fuel': 'coal'}})", "each qualifier a column"),
        ("run({'sector': ['cement'], 'year': [2019, 2020]})", "differ in length"),
        ("run(Activity('cement', 2019, 1, 'Mt clinker'))", "a Source"),
        ("run(KILN, registry='own.toml')", "open_registry"),
        ("run(KILN, pollutants=5)", "list of texts"),
        ("run(KILN, years='2019')", "whole number"),
        ("run(KILN, uncertainty=True)", "propagate"),
        ("run(KILN, disclosure=3)", "dictionary"),
        ("run(KILN, mappings={'activity': 'x'})", "dictionary"),
        ("run(KILN, boundary=1)", "a text"),
        ("run(KILN, reveal='no')", "True or False"),
        ("run(KILN).rows('5')", "number of rows"),
        ("run(KILN).totals(5)", "list of texts"),
        ("run(KILN).trend('2019', 2020)", "whole number"),
        ("run(KILN).write(io.StringIO())", "name of a file"),
        ("run(KILN).write('a.csv', trend=2019)", "two years"),
        ("run(KILN).report('nfr', 'a.xlsx', options={'country': 1})", "a text"),
        ("open_registry(42)", "a list of dictionaries"),
        ("open_registry(editions=3)", "list of texts"),
        ("open_project(42)", "name of a file"),
        ("registry.resolve(42, 'NOx')", "or a Source"),
        ("registry.resolve('cement', ['NOx', 'CO'])", "one pollutant"),
        ("registry.resolve('cement', 'NOx', country=['DE'])", "a text"),
        ("registry.resolve('cement', 'NOx', qualifiers='fuel=coal')", "dictionary"),
        ("registry.resolve(NORTH, 'NOx', country='FR')", "Keep one"),
        ("registry.factors(NORTH)", "name of a sector"),
        ("registry.factors('cement', pollutant=['NOx'])", "a text"),
        ("Source('cement', qualifiers='fuel=coal')", "dictionary"),
        ("diff(1, 2)", "a Result"),
        ("run(pd.DataFrame(KILNS).groupby('plant'))", "GroupBy"),
        ("run(KILN, progress=True)", "such as print"),
        ("run(KILN, reported=run(KILN).rows())", "column"),
        ("find_country(3)", "name or code"),
        ("unit_size(None)", "a text"),
        ("init_project(None)", "name of a file"),
        ("new_plugin(None)", "name of a sector"),
        ("import_crt(3, 'a.toml')", "name of a file"),
        ("import_emep(3, 'a')", "name of a file"),
        ("open_project(False).export(3, 'a.csv')", "Factor objects"),
        ("open_project(False).assess('a.toml', 4)", "name of a file"),
        ("open_project(False).derive(KILNS, 4)", "name of a file"),
        ("open_project(False).publish(record='no')", "True or False"),
    ],
)
def test_a_wrong_kind_of_argument_is_told_what_is_taken(packaged, call, words):
    names = {name: getattr(factorbook, name) for name in factorbook.__all__}
    with pytest.raises(InputError, match=words):
        eval(call, globals() | names | {"registry": packaged, "io": io})


def test_a_source_can_be_held_and_passed(packaged):
    source = Source(
        "methanol", "CN", qualifiers={"technology": "partial-oxidation", "fuel": "coal"}
    )
    assert source.qualifiers == (("fuel", "coal"), ("technology", "partial-oxidation"))
    found = packaged.resolve(source, "CO2", unit="t/t")
    assert found.value == 5.285
    assert packaged.resolve(found.source, "CO2", unit="t/t") == found
    assert packaged.resolve(
        Source("methanol"), "CO2", country="CN", qualifiers={"fuel": "coal"}
    ).level

    rows = factorbook.run(Activity(source, 2020, 2, "t"), pollutants="CO2").rows()
    assert rows["emission"].item() == pytest.approx(10.57)
    with_parameter = Source("cement", "BR", qualifiers={"cao": 0.6})
    assert packaged.resolve(with_parameter, "CO2") == packaged.resolve(
        "cement", "CO2", country="BR", qualifiers={"cao": 0.6}
    )


def test_a_factor_can_be_made_changed_and_passed(packaged):
    own = Factor.for_source(
        NORTH, "NOx", 0.4, "kg/t clinker", reference="Stack test", from_year=2019
    )
    (listed,) = packaged.factors("cement", pollutant="NOx", country="FR")
    registry = factorbook.open_registry([own, attrs.evolve(listed, value=1000)])

    found = registry.resolve(NORTH, "NOx", year=2020)
    assert (found.value, found.level, found.reference) == (0.4, "plant", "Stack test")
    assert registry.resolve(NORTH, "NOx", year=2017).value == 570
    assert registry.resolve(Source("cement", "FR"), "NOx").value == 1000


def test_a_masked_factor_cannot_be_passed_and_a_revealed_one_stays_confidential():
    registry = factorbook.open_registry(
        [OWN | {"country": "DE", "plant": "north", "confidential": True}]
    )
    with pytest.raises(InputError, match="reveal=True"):
        factorbook.open_registry(registry.factors("cement", level="plant"))
    again = factorbook.open_registry(registry.factors("cement", level="plant", reveal=True))
    assert again.resolve(NORTH, "NOx").key == "C"


@pytest.mark.parametrize(
    "question",
    ["cement NOx --country DE --year 2017", "ammonia CO2 --country CN", "tio2 CO --country DE"],
)
def test_explain_gives_what_the_command_prints(cli, packaged, question):
    sector, pollutant, _, country, *year = question.split()
    found = packaged.resolve(
        sector, pollutant, country=country, year=int(year[1]) if year else None
    )
    assert cli("resolve --explain", question).stdout == found.explain() + "\n"


@pytest.mark.parametrize("reveal", [False, True])
def test_a_notebook_shows_tables_that_are_always_masked(reveal):
    secret = {"country": "DE", "plant": "<north>", "confidential": True, "note": "was 437.291"}
    registry = factorbook.open_registry([OWN | secret | {"reference": "Mean 437.291"}])
    activity = [KILN | {"plant": "<north>"}, KILNS[1]]
    things = [
        registry.resolve("cement", "NOx", country="DE", plant="<north>", reveal=reveal),
        registry.factors("cement", pollutant="NOx", reveal=reveal)[:20],
        factorbook.run(activity, registry=registry, pollutants="NOx", reveal=reveal),
    ]
    for thing in things:
        html = thing._repr_html_()
        assert all(part in html for part in ("<table>", "514", "&lt;north&gt;"))
        assert re.search(r"\bC\b", html)
        assert not re.search("437|655", html)


def cells_of(path):
    if path.endswith("xlsx"):
        return [
            sheet.rows() for sheet in pl.read_excel(path, sheet_id=0, has_header=False).values()
        ]
    return Path(path).read_text("utf-8")


@pytest.mark.parametrize(
    "name", ["nfr.xlsx", "crt.xlsx", "html.html", "climate-trace.csv", "catalogue.html"]
)
def test_a_result_writes_the_report_of_the_command_without_its_files(cli, name):
    kind = name.split(".")[0]
    pl.DataFrame(KILNS).write_csv("activity.csv")
    assert cli("report", kind, "activity.csv -o", f"command-{name}").exit_code == 0
    result = factorbook.run("activity.csv")
    Path("activity.csv").unlink()

    result.report(kind, name)
    assert cells_of(name) == cells_of(f"command-{name}")


def test_a_results_report_keeps_its_masks_and_takes_options():
    activity = [KILNS[0] | {"confidential": True}, KILN | {"country": "FR"}]
    factorbook.run(activity, pollutants="NOx").report("html", "de.html", options={"country": "DE"})
    assert not re.search("771|FRA|France", Path("de.html").read_text("utf-8"))


def public_callables():
    for name in factorbook.__all__:
        found = getattr(factorbook, name)
        if inspect.isfunction(found):
            yield found
        elif inspect.isclass(found):
            for member_name, member in vars(found).items():
                member = getattr(member, "fget", getattr(member, "func", member))
                if inspect.isfunction(member) and not member_name.startswith("_"):
                    yield member


def test_no_public_signature_hides_its_options():
    for function in public_callables():
        kinds = [each.kind for each in inspect.signature(function).parameters.values()]
        assert inspect.Parameter.VAR_KEYWORD not in kinds, function

    of_run = set(inspect.signature(factorbook.run).parameters) - {"registry"}
    for method in (factorbook.Project.run, factorbook.Project.report, factorbook.Report.run):
        assert of_run <= set(inspect.signature(method).parameters)


def test_every_returned_type_is_exported():
    hints = [function.__annotations__.get("return") for function in public_callables()]
    for name in factorbook.__all__:
        if inspect.isclass(getattr(factorbook, name)):
            hints += inspect.get_annotations(getattr(factorbook, name)).values()
    text = " ".join(hint if isinstance(hint, str) else repr(hint) for hint in hints)

    names = set(re.findall(r"\b[A-Z]\w+", text)) - set(dir(typing))
    assert names - {"None", "NoneType", "Path", "DataFrame", "LazyFrame"} <= set(factorbook.__all__)


def test_dir_offers_the_public_names_and_no_others():
    assert {name for name in dir(factorbook) if name[0] != "_"} | {"__version__"} == set(
        factorbook.__all__
    )
