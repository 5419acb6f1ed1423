"""A mark of confidentiality is never lost."""

import os
import subprocess
from pathlib import Path

import pytest
import xlsxwriter

from factorbook.files import private

HEAD = "sector,country,year,plant,amount,unit"
ROW = "soda-ash,AT,2023,north,347.123,kt"
FIGURE = "347"


def workbook(name, head, row, write_last):
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, head.split(","))
        sheet.write_row(1, 0, row.split(","))
        write_last(sheet, 1, len(row.split(",")))


def error_cell(sheet, row, column):
    sheet.write_formula(row, column, "=NA()", None, "#N/A")


def uncalculated(sheet, row, column):
    sheet.write_formula(row, column, '=IF(1,"yes","no")')


def assert_stops(result, words):
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert FIGURE not in result.stderr


@pytest.mark.parametrize("cell", [error_cell, uncalculated])
@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("confidential", ""),
        ("Geheim", "--rename Geheim=confidential"),
        ("Vertraulich", "--rename plant=plant"),
        ("company", ""),
    ],
)
def test_a_mark_that_cannot_be_read_stops_the_run(cli, cell, heading, options):
    workbook("activity.xlsx", f"{HEAD},{heading}", ROW, cell)
    assert_stops(cli("run activity.xlsx", options), f'the cell under "{heading}" holds')


@pytest.mark.parametrize(
    ("option", "head", "row"),
    [
        ("--reported", f"{HEAD},pollutant", f"{ROW},CO"),
        ("--plants", "sector,country,plant,capacity,unit", "soda-ash,AT,north,347.123,kt"),
        ("--factors", "sector,pollutant,value,unit", "soda-ash,CO,347.123,g/t"),
    ],
)
def test_that_holds_for_every_table(cli, table, option, head, row):
    table("activity", HEAD, "soda-ash,AT,2023,north,400,kt")
    workbook("other.xlsx", f"{head},confidential", row, error_cell)
    assert_stops(cli("run activity.csv", option, "other.xlsx"), "#N/A")


@pytest.mark.parametrize("mark", ["#N/A", "#REF!", "#NV", "#VALUE!", "?", "=B2", "n/a", "NaN"])
def test_an_error_that_was_saved_as_text_is_no_no(cli, table, mark):
    table("activity", f"{HEAD},confidential", f"{ROW},{mark}")
    assert_stops(cli("run activity.csv"), "confidential")


def test_an_unreadable_name_cannot_take_a_plant_out_of_the_projects_list(cli, write):
    write("factorbook.toml", 'format = 1\nconfidential_plants = ["north"]')
    workbook(
        "a.xlsx", "sector,country,year,amount,unit,plant", "soda-ash,AT,2023,347,kt", error_cell
    )
    assert_stops(cli("run a.xlsx"), 'under "plant"')


@pytest.mark.parametrize(
    "heading",
    ["Vertraulich", "Confidentiel", "Confidencial", "Riservato", "Poufne", "Důvěrné", "Gizli"],
)
def test_a_passed_over_column_of_marks_stops_the_run(cli, table, heading):
    table("activity", f"{HEAD},{heading}", f"{ROW},x")
    assert_stops(cli("run activity.csv --rename plant=plant"), "mark of confidentiality")


@pytest.mark.parametrize(
    ("heading", "remark"),
    [
        ("Remark", "confidential"),
        ("note", "Strictly CONFIDENTIAL - do not share"),
        ("note", "CBI"),
        ("comment", "vertrauliche Angabe"),
        ("source", "données confidentielles"),
    ],
)
def test_a_remark_that_says_confidential_gets_a_warning(cli, table, heading, remark):
    table("activity", f"{HEAD},{heading}", f"{ROW},{remark}")
    assert f'row 2: the column "{heading}" calls it confidential' in cli("run activity.csv").stderr


@pytest.mark.parametrize(
    "cells",
    [
        "not confidential,no",
        "non-confidential,",
        "confidential,yes",
        "high confidence,no",
        "from the secretariat,",
    ],
)
def test_a_remark_that_agrees_with_the_mark_gets_none(cli, table, cells):
    table("activity", f"{HEAD},note,confidential", f"{ROW},{cells}")
    assert "warning" not in cli("run activity.csv --pollutant CO").stderr


def test_a_remark_around_the_table_gets_one_too(cli, table):
    table("above", "CONFIDENTIAL: production by plant", HEAD, ROW)
    table("below", HEAD, ROW, "All figures are confidential")
    workbook(
        "cell.xlsx",
        HEAD,
        ROW.replace(".", ""),
        lambda sheet, *_: sheet.write_comment(1, 4, "Vertraulich!"),
    )
    assert "a line above the table calls" in cli("run above.csv").stderr
    assert "a line under the table calls" in cli("run below.csv").stderr
    assert "a comment on a cell calls" in cli("run cell.xlsx").stderr


def test_so_does_a_note_on_a_factor(cli, table, factor_set):
    table("activity", HEAD, "cement,DE,2023,north,1,kt clinker")
    factor_set("own", {"value": 400, "note": "confidential stack test"})
    table("own", "sector,pollutant,value,unit,note", "cement,NOx,400,g/t clinker,confidential")
    for name in ("own.toml", "own.csv"):
        assert cli("run activity.csv --factors", name).stderr.count("not marked so") == 1


SPELLINGS = ["Muehle Sued", "Muhle Sud", "Mühle-Süd", "MühleSüd", "Mühle – Süd."]


@pytest.mark.parametrize("other", SPELLINGS)
def test_another_spelling_of_a_declared_plant_stops_the_run(cli, table, write, other):
    write("factorbook.toml", 'format = 1\nconfidential_plants = ["Mühle Süd"]')
    table("activity", HEAD, "soda-ash,AT,2022,Mühle Süd,1,kt", f"soda-ash,AT,2023,{other},347,kt")
    assert_stops(cli("run activity.csv"), "is spelt nearly like")


@pytest.mark.parametrize("mark", ["yes", "no"])
def test_so_does_one_of_a_plant_that_is_marked_in_a_table(cli, table, mark):
    lines = ["soda-ash,AT,2022,Mühle Süd,1,kt,yes", f"soda-ash,AT,2023,Muehle-Sued,347,kt,{mark}"]
    table("activity", f"{HEAD},confidential", *lines)
    assert_stops(cli("run activity.csv"), "is spelt nearly like")


def test_so_does_one_in_a_set(cli, table, factor_set):
    table("activity", f"{HEAD},confidential", "cement,DE,2023,Mühle,347,kt clinker,yes")
    factor_set("own", {"value": 400}, level="plant", plant="Muehle")
    assert_stops(cli("run activity.csv --factors own.toml"), "the set own")


def test_a_question_under_another_spelling_is_masked(cli, write, factor_set):
    write("factorbook.toml", 'format = 1\nconfidential_plants = ["Mühle"]\nfactors = "own.toml"')
    factor_set("own", {"value": 347}, level="plant", plant="Muehle")
    assert FIGURE not in cli("list cement --country DE --search Muehle").stdout
    assert FIGURE not in cli("resolve cement NOx --country DE --plant Muehle").stdout


@pytest.mark.parametrize(
    "plants",
    [("AT,line 1-1", "AT,line 11"), ("AT,kiln a", "AT,kiln ae"), ("AT,Süd", "DE,Sued")],
)
def test_other_plants_are_let_be(cli, table, plants):
    lines = [f"soda-ash,{plant},2023,1,kt,yes" for plant in plants]
    table("activity", "sector,country,plant,year,amount,unit,confidential", *lines)
    assert cli("run activity.csv").exit_code == 0


@pytest.mark.parametrize("way", ["hard link", "link to it", "link from it", "linked folder"])
def test_a_confidential_file_is_known_under_any_name(cli, table, write, way):
    write("factorbook.toml", 'format = 1\nconfidential = ["secret"]')
    Path("secret").mkdir()
    Path("other").mkdir()
    if way == "hard link":
        os.link(table("secret/a", HEAD, ROW), "other/a.csv")
    elif way == "link to it":
        Path("other/a.csv").symlink_to(table("secret/a", HEAD, ROW).resolve())
    elif way == "link from it":
        Path("secret/a.csv").symlink_to(table("other/a", HEAD, ROW).resolve())
    else:
        Path("secret/share").symlink_to(table("other/a", HEAD, ROW).resolve().parent)
    assert "C" in cli("run other/a.csv --pollutant CO").stdout.split()


def test_a_link_back_to_the_project_makes_nothing_else_confidential(cli, table, write):
    write("factorbook.toml", 'format = 1\nconfidential = ["secret"]')
    Path("secret").mkdir()
    Path("secret/project").symlink_to(Path.cwd())
    table("public", HEAD, ROW)
    assert "C" not in cli("run public.csv --pollutant CO").stdout.split()


@pytest.mark.parametrize("fault", ["no git", "broken repository"])
def test_it_is_said_when_git_cannot_be_asked(cli, table, monkeypatch, program, fault):
    table("activity", f"{HEAD},confidential", f"{ROW},yes")
    if fault == "no git":
        subprocess.run([program("git"), "init", "--quiet"], check=True)
        monkeypatch.setenv("PATH", "")
    else:
        Path(".git").write_text("gitdir: nowhere")
    assert "git could not be asked" in cli("run activity.csv").stderr


def test_on_windows_the_message_says_how_to_keep_a_file_private(cli, table, monkeypatch):
    monkeypatch.setattr(private, "has_file_modes", lambda: False)
    table("activity", f"{HEAD},confidential", f"{ROW},yes")
    assert "only your team can open" in cli("run activity.csv --reveal -o all.csv").stderr
    assert "Windows" not in cli("run activity.csv -o masked.csv").stderr
