from pathlib import Path

import pytest

PLUGIN = """
import factorbook

def write(report, path):
    path.write_text(report.run(pollutants="NOx").totals(report.options["by"]).write_csv())
    if report.options["by"] == "year":
        raise KeyError("broken")
    report.warn("it is a draft")

@factorbook.hookimpl
def factorbook_reports():
    return [factorbook.ReportKind("draft", ".txt", write, ("by",))]
"""


@pytest.fixture(autouse=True)
def installed(write, monkeypatch):
    write("site/draft_report.py", PLUGIN)
    write("site/draft-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: draft\nVersion: 1\n")
    write("site/draft-1.dist-info/entry_points.txt", "[factorbook]\ndraft = draft_report\n")
    monkeypatch.syspath_prepend(Path("site").resolve())


def test_a_plugins_kind_gets_its_options_and_a_masked_result(cli, activity):
    given = activity(
        "cement,DE,2019,a,1,Mt clinker,yes", "cement,FR,2019,b,1,Mt clinker,", more=",confidential"
    )
    result = cli("report draft", given, "--option by=country -o out.txt")
    assert "warning: it is a draft" in result.stderr
    lines = Path("out.txt").read_text().splitlines()
    assert (lines[1][:12], lines[2][:12]) == ("DEU,NOx,,t,C", "FRA,NOx,1241")


def test_a_kind_that_fails_is_named_and_the_earlier_file_stays(cli, activity, write):
    write("out.txt", "earlier")
    result = cli("report draft", activity("tio2,DE,2019,,1,kt"), "--option by=year -o out.txt")
    assert (result.exit_code, Path("out.txt").read_text()) == (1, "earlier")
    assert 'the plugin "draft" failed in writing the report draft' in result.stderr


@pytest.mark.parametrize("report", ["nfr -o annex.xlsx", "html -o chapter.html"])
def test_a_report_on_one_country_does_not_count_anothers_gaps(cli, activity, report):
    rows = activity("pulp,SE,2020,,1,Mt", "pulp,FI,2020,,NE,Mt")
    assert cli("report", report, rows, "--pollutant NOx --country SE --strict").exit_code == 0
    assert cli("report", report, rows, "--pollutant NOx --country FI --strict").exit_code == 1
