"""A team's own factors, from a table."""

import json
import zipfile
from pathlib import Path

import odf.table
import odf.text
import openpyxl
import polars as pl
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet

import factorbook

HEADER = "sector,pollutant,value,unit,country,plant,year,confidential"
NORTH = "cement,NOx,412.5,g/t clinker,DE,north,2019,"


def nox(factors, plant="north", year=2019, country="DE", **options):
    registry = factorbook.open_registry(factors)
    return registry.resolve("cement", "NOx", country=country, plant=plant, year=year, **options)


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return Path(name)


def cells(value=412.5, mark=None):
    return [HEADER.split(","), ["cement", "NOx", value, "g/t clinker", "DE", "north", 2019, mark]]


def refusal(factors):
    with pytest.raises(factorbook.InputError) as caught:
        factorbook.open_registry(factors)
    return str(caught.value)


def test_a_row_is_a_factor_with_the_files_stem_as_its_set_and_its_row_as_its_reference(table):
    found = nox(table("ours", HEADER, NORTH))
    assert (found.value, found.level) == (412.5, "plant")
    assert (found.factor_id, found.reference) == ("ours:NOx/DEU/north/2019", "ours.csv, row 2")


def test_the_level_follows_from_what_a_row_names(table):
    path = table(
        "ours",
        HEADER + ",level",
        NORTH + ",",
        "cement,NOx,2,g/t clinker,DE,,2019,,",
        "cement,NOx,3,g/t clinker,,,,,",
        "cement,NOx,4,g/t clinker,FR,,,,Literature",
    )
    own = [f for f in factorbook.open_registry(path).factors("cement") if f.set_id == "ours"]
    assert {f.value: f.level for f in own} == {
        412.5: "plant",
        2: "country",
        3: "literature",
        4: "literature",
    }


@pytest.mark.parametrize("suffix", ["tsv", "txt", "parquet", "json", "xlsx", "xls", "frame"])
def test_every_format_is_read(suffix, write):
    header, row = cells()
    frame = pl.DataFrame([row], schema=header, orient="row")
    given = Path(f"ours.{suffix}")
    if suffix == "tsv":
        frame.write_csv(given, separator="\t")
    elif suffix == "txt":
        given.write_bytes(frame.write_csv(separator=";", decimal_comma=True).encode("utf-16"))
    elif suffix == "parquet":
        frame.write_parquet(given)
    elif suffix == "json":
        frame.write_json(given)
    elif suffix == "xlsx":
        workbook(given, Factors=[["Our factors"], [], *cells()])
    elif suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Factors")
        for number, values in enumerate(cells()):
            for column, value in enumerate(values):
                sheet.write(number, column, value)
        book.save(given)
    else:
        given = frame
    assert nox(given).value == 412.5


def test_toml_is_still_toml_under_any_name(factor_set):
    path = factor_set("kilns", {"value": 300}).rename("kilns.csv")
    assert nox(path).value == 300


def test_a_folder_stands_for_its_toml_files_only(factor_set, table):
    factor_set("sets/kilns", {"value": 300})
    table("sets/ours", HEADER, NORTH)
    assert nox("sets").value == 300


def test_years_may_run_across_the_columns_and_an_empty_one_is_no_factor(table):
    path = table(
        "ours",
        "sector,pollutant,unit,plant,2017,2018,2019,2020",
        "cement,NOx,g/t clinker,north,400,,0,..",
    )
    found = [nox(path, year=year) for year in (2017, 2018, 2019, 2020)]
    assert [each.level for each in found] == ["plant", "country", "plant", "country"]
    assert (found[0].value, found[2].value) == (400, 0)


def test_pollutants_and_parameters_may_run_across_the_columns(table):
    path = table(
        "ours",
        "Sector,Plant,Year,NOx (g/t clinker),SO₂ [kg/t clinker],PM2.5 (% of PM10),CaO (%)",
        "cement,north,2019,400,0.25,,66",
    )
    registry = factorbook.open_registry(path)
    own = [f for f in registry.factors() + registry.parameters() if f.set_id == "ours"]
    assert {(f.pollutant, f.value, str(f.unit)) for f in own} == {
        ("NOx", 400, "g/t clinker"),
        ("SO2", 0.25, "kg/t clinker"),
        ("cao", 0.66, "t/t clinker"),
    }


def test_a_parameter_stands_in_place_of_a_pollutant(table):
    path = table("ours", "sector,parameter,value,plant", "cement,cao,0.66,north")
    found = factorbook.open_registry(path).resolve("cement", "CO2", plant="north", country="CN")
    assert found.value == pytest.approx(0.66 * 0.4397 / 0.5603 * 1.02, rel=1e-4)


def test_any_key_and_any_qualifier_can_be_a_column(table):
    path = table(
        "ours",
        "sector,pollutant,value,low,high,unit,country,year,technology,hold,reference,table,note",
        "cement,NOx,500,400,600,g/t clinker,AT+CH,2010-2015,dry|wet,yes,Survey,T. 3,of 9 kilns",
    )
    found = nox(path, plant=None, country="CH", qualifiers={"technology": "wet"})
    assert (found.value, found.low, found.high, found.reference) == (500, 400, 600, "Survey, T. 3")
    assert found.notes == ("held at its value for 2015", "of 9 kilns")
    assert nox(path, country="CH", qualifiers={"technology": "shaft"}).level == "literature"


@pytest.mark.parametrize(("cell", "key"), [("NE", "NE"), ("NO", "NO"), ("not applicable", "NA")])
def test_a_notation_key_may_stand_for_the_value(table, cell, key):
    assert nox(table("ours", HEADER, NORTH.replace("412.5", cell))).key == key


def test_na_as_a_value_gets_a_warning_whose_remedy_gives_no_factor(table, cli):
    table("ours", HEADER, NORTH.replace("412.5", "NA"))
    question = "resolve cement NOx --country DE --plant north --year 2019 --factors ours.csv"
    assert '--translate "factors:value:NA="' in cli(question).stderr
    assert "514" in cli(question, "--translate factors:value:NA=").stdout


def test_nan_in_a_frame_is_no_factor():
    header, row = cells(float("nan"))
    assert nox(pl.DataFrame([row], schema=header, orient="row")).level == "country"


def test_a_mapping_is_picked_by_factors(table, cli):
    table("ours", "Werk;Stoff;Faktor;Bemerkung", "north;NOx;1.250;neu")
    table("activity", "sector,country,year,plant,amount,unit", "cement,DE,2019,north,2,Mt clinker")
    mapping = ["--rename", "factors:Werk=plant", "--rename", "factors:Stoff=pollutant"]
    mapping += ["--rename", "factors:Faktor=value", "--fill", "factors:sector=cement"]
    mapping += ["--fill", "factors:unit=g/t clinker", "--decimal", "factors:,"]
    done = cli("run activity.csv --factors ours.csv --pollutant NOx -o out.csv", mapping)
    assert pl.read_csv("out.csv")["emission"].to_list() == [2500]
    assert "ours.csv: passed over the columns Bemerkung" in done.stderr
    assert "0 errors" in cli("check ours.csv", mapping).stdout
    assert "1250" in cli("list cement --level plant --factors ours.csv", mapping).stdout


def test_a_project_names_the_sheets_of_one_workbook_as_two_sets(write):
    workbook("ours.xlsx", Old=cells(300), New=cells(350, "no"))
    assert "Choose one with --sheet" in refusal("ours.xlsx")
    write(
        "factorbook.toml",
        'format = 1\nfactors = [{ path = "ours.xlsx", sheet = "Old" }, '
        '{ path = "ours.xlsx", sheet = "New" }]',
    )
    registry = factorbook.open_project().registry
    found = registry.resolve("cement", "NOx", country="DE", plant="north", year=2019)
    assert (found.value, found.factor_id) == (350, "ours-New:NOx/DEU/north/2019")
    assert found.reference == "ours.xlsx, sheet New, row 2"


def test_a_mapping_for_toml_is_refused_since_its_mark_would_protect_nothing(factor_set):
    path = factor_set("kilns", {"value": 300})
    assert "`confidential` is for a table" in refusal({"path": path, "confidential": True})


@pytest.mark.parametrize("marked_by", ["column", "mapping", "folder", "plant"])
def test_a_confidential_row_is_masked(marked_by, table, write, cli):
    table("secret/ours", HEADER, NORTH + ("yes" if marked_by == "column" else ""))
    settings = {
        "column": 'factors = "secret/ours.csv"',
        "mapping": 'factors = { path = "secret/ours.csv", confidential = true }',
        "folder": 'factors = "secret/ours.csv"\nconfidential = "secret"',
        "plant": 'factors = "secret/ours.csv"\nconfidential_plants = "North"',
    }
    write("factorbook.toml", f"format = 1\n{settings[marked_by]}")
    for command in ("list cement --json", "list cement -o out.csv", "diff secret/ours.csv out.csv"):
        done = cli(command)
        assert done.exit_code == 0
        assert "412.5" not in done.output
    assert "412.5" not in Path("out.csv").read_text("utf-8")
    assert "412.5" in cli("list cement --reveal").stdout


def test_a_lock_holds_while_a_workbook_is_only_saved_again(write, table, cli):
    table("activity", "sector,country,year,plant,amount,unit", "cement,DE,2019,north,1,t clinker")
    write("factorbook.toml", 'format = 1\nfactors = "ours.xlsx"\nactivity = "activity.csv"')
    before = workbook("ours.xlsx", Factors=cells()).read_bytes()
    cli("lock")

    book = openpyxl.load_workbook("ours.xlsx")
    book.active.column_dimensions["A"].width = 40
    book.save("ours.xlsx")
    assert Path("ours.xlsx").read_bytes() != before
    assert cli("run --locked -o out.csv").exit_code == 0
    sets = json.loads(Path("out.csv.provenance.json").read_text("utf-8"))["sets"]
    assert any(each["id"] == "ours" and each["checksum"] for each in sets)

    workbook("ours.xlsx", Factors=cells(413))
    assert "the content of the set ours has changed" in cli("run --locked").stderr


def test_two_tables_with_one_stem_are_both_locked(write, table, cli):
    table("activity", "sector,country,year,amount,unit", "cement,DE,2019,1,t clinker")
    table("a/factors", HEADER, NORTH)
    table("b/factors", HEADER, "methanol,CO2,1,t/t,DE,,,")
    sets = 'factors = ["a/factors.csv", "b/factors.csv"]'
    write("factorbook.toml", f'format = 1\n{sets}\nactivity = "activity.csv"')
    cli("lock")
    assert cli("run --locked").exit_code == 0
    table("a/factors", HEADER, NORTH.replace("412", "413"))
    assert "factors of the sector cement has changed" in cli("run --locked").stderr


def test_like_factors_of_two_sectors_are_not_correlated(table, run):
    path = table(
        "ours",
        "sector,pollutant,value,low,high,unit,country",
        "methanol,NOx,1,0.7,1.3,t/t,DE",
        "ammonia,NOx,1,0.6,1.4,t/t,DE",
    )
    rows = ["sector,country,year,amount,unit", "methanol,DE,2019,10,t", "ammonia,DE,2019,10,t"]
    totals = run(*rows, factors=path, pollutants="NOx", uncertainty="propagate").totals("year")
    assert totals["high"].to_list() == pytest.approx([20 + 5])


def test_diff_compares_a_table_with_any_set(table, factor_set):
    old = factor_set("old", {"value": 400, "plant": "north", "year": 2019}, level="plant")
    rows = factorbook.diff(old, table("new", HEADER, NORTH)).rows()
    assert rows.select("old", "new").rows() == [(400, 412.5)]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            [HEADER, NORTH, "Cement,nox,0.5,kg/t clinker,Germany,North ,2019,"],
            "ours.csv, row 3: it gives NOx for cement, DEU, North, 2019 as row 2 does",
        ),
        (
            [HEADER, NORTH.replace(" clinker", ""), NORTH.replace(" clinker", "")],
            'row 2 and 1 more: the unit "g/t" names no product',
        ),
        ([HEADER, NORTH.replace("412.5", '"1,250"')], "row 2: the value .* is ambiguous"),
        (
            ["sector,country,year,amount,unit", "cement,DE,2019,5,kt clinker"],
            '"amount" belongs to activity or to emissions',
        ),
        (["sector,country,unit,2019", "cement,DE,kt clinker,5"], "there is no column pollutant"),
        ([HEADER, NORTH.replace("412.5", "-5")], "row 2: the value is negative"),
        ([HEADER, NORTH.replace("412.5", "<5")], "yes in a column `upper_bound`"),
        ([HEADER, NORTH.replace("cement", "")], "row 2: the sector is empty"),
        ([HEADER, NORTH.replace("NOx", "")], "row 2: it has no `pollutant`"),
        ([HEADER, NORTH.replace("DE", "EU27")], "row 2: .*EU27"),
        ([HEADER, NORTH.replace("2019", "2019-03")], "row 2: .*not a whole year"),
        ([HEADER, NORTH + "perhaps"], 'row 2: confidential is "perhaps"'),
        ([HEADER, NORTH.replace("north", "#N/A")], "row 2: its plant is the error #N/A"),
        ([HEADER, NORTH.replace("2019", "#N/A")], "row 2: its year is the error #N/A"),
        ([HEADER + ",low (%),high (%)", NORTH + ",10,500"], "`low` names another unit"),
        ([HEADER + ",Einheit", NORTH + ",kg/t"], '"Einheit" is not read, but names another unit'),
        ([HEADER + ",uncertainty", NORTH + ",5"], "under `low` and `high`"),
        (["sector,NOx (g/t clinker),S02 (g/t clinker)", "cement,1,2"], "names no pollutant"),
        ([HEADER + ",tecnology", NORTH + ",dry"], 'row 2: .*Did you mean "technology"'),
        (["sector,low,NOx (g/t clinker),CO (g/t clinker)", "cement,1,2,3"], "one range cannot"),
    ],
)
def test_bad_input_is_named_by_its_row(lines, expected, table, cli):
    table("ours", *lines)
    with pytest.raises(factorbook.InputError, match=expected):
        factorbook.open_registry("ours.csv")
    assert cli("resolve cement NOx --factors ours.csv").exit_code == 2


def test_two_rows_that_agree_are_no_fault(table):
    assert nox(table("ours", HEADER, NORTH, NORTH.replace("412.5,g", "0.4125,kg"))).level == "plant"


@pytest.mark.parametrize("value", ['"4,125"', "4125 g", "<4125", "-4125"])
@pytest.mark.parametrize("has_column", [True, False])
def test_no_error_quotes_a_figure_of_a_confidential_table(value, has_column, table):
    header = HEADER if has_column else HEADER.replace("confidential", "note")
    path = table("ours", header, NORTH.replace("412.5", value) + "yes")
    assert "125" not in refusal({"path": path, "confidential": not has_column})


@pytest.mark.parametrize(
    ("cell", "expected"), [("#DIV/0!", "the error #DIV/0!"), ("=1+1", "no stored result")]
)
def test_a_cell_that_only_reads_as_empty_stops(cell, expected):
    path = workbook("ours.xlsx", Factors=[[None, *row] for row in cells(cell)])
    assert 'sheet Factors, row 2: the cell under "value" holds' in refusal(path)
    assert expected in refusal(path)


def test_a_formula_that_gives_an_empty_text_is_an_empty_value():
    workbook("raw.xlsx", Factors=cells('=""'))
    with zipfile.ZipFile("raw.xlsx") as raw, zipfile.ZipFile("ours.xlsx", "w") as saved:
        for name in raw.namelist():
            saved.writestr(name, raw.read(name).replace(b'<c r="C2"', b'<c r="C2" t="str"'))
    assert nox("ours.xlsx").level == "country"


def test_a_percentage_that_a_workbook_stores_as_a_fraction_gets_a_warning():
    rows = [["sector", "plant", "PM2.5 (% of PM10)"], ["cement", "north", 0.75]]
    path = workbook("ours.xlsx", Factors=rows)
    assert not factorbook.open_registry(path).warnings
    book = openpyxl.load_workbook(path)
    book.active["C2"].number_format = "0%"
    book.save(path)
    warnings = factorbook.open_registry(path).warnings
    assert any("formatted as per cent" in warning for warning in warnings)


def test_init_gives_a_table_to_fill_in(cli, monkeypatch):
    cli("init team")
    monkeypatch.chdir("team")
    path = Path("confidential/factors.csv")
    path.write_text(path.read_text("utf-8").replace("NOx,,", "NOx,333,", 1), "utf-8")
    question = "resolve cement NOx --country DE --plant south --year 2023"
    assert "333" not in cli(question).output
    assert "333 g/t" in cli(question, "--reveal").stdout


def test_a_table_that_is_named_again_keeps_the_projects_mark_and_mapping(write, table, cli):
    table("ours", HEADER, NORTH, NORTH.replace("north", "old"))
    spec = '{ path = "ours.csv", confidential = true, skip = { plant = "old" } }'
    write("factorbook.toml", f"format = 1\nfactors = [{spec}]")
    listed = cli("list cement --level plant --factors ./ours.csv").stdout
    assert "north" in listed
    assert "412.5" not in listed
    assert "old" not in listed


def test_columns_and_sheets_that_are_not_read_are_named_to_every_command(cli):
    first = [["sector", "Land", "Werk", "NOx (g/t clinker)"], ["cement", "DE", "south", 410]]
    workbook("ours.xlsx", A=first, B=[["Sektor", *HEADER.split(",")[1:]], cells()[1]])
    said = cli("resolve cement NOx --factors ours.xlsx --rename Land=country").stderr
    assert 'the columns "Werk" are not read' in said
    assert 'the sheet "B" looks like factors too' in said


def test_a_formula_that_no_spreadsheet_has_calculated_is_not_zero():
    with xlsxwriter.Workbook("ours.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(cells("=400+12")):
            sheet.write_row(number, 0, row)
    assert "no stored result" in refusal("ours.xlsx")


def test_merged_cells_stop_in_xls_and_ods():
    header, row = cells(mark="yes")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Factors")
    for number, values in enumerate([header, row[:-1], [*row[:-2], 2020]]):
        for column, value in enumerate(values):
            sheet.write(number, column, value)
    sheet.write_merge(1, 2, 7, 7, "yes")
    book.save("ours.xls")
    assert "row 2: a cell is merged" in refusal("ours.xls")

    document = OpenDocumentSpreadsheet()
    grid = odf.table.Table(name="Factors")
    for values in [header, row, [*row[:-2], 2020]]:
        line = odf.table.TableRow()
        for value in values:
            height = 2 if value == "yes" else 1
            cell = odf.table.TableCell(valuetype="string", numberrowsspanned=height)
            cell.addElement(odf.text.P(text=str(value)))
            line.addElement(cell)
        grid.addElement(line)
    document.spreadsheet.addElement(grid)
    document.save("ours.ods")
    assert "row 2: a cell is merged" in refusal("ours.ods")
