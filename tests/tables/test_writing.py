import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import factorbook
from factorbook.tables.streaming import streamed
from factorbook.tables.writing import write_table

HEAD = "sector,country,year,amount,unit,plant"
READ = {
    "csv": pl.read_csv,
    "parquet": pl.read_parquet,
    "xlsx": pl.read_excel,
    "json": lambda path: pl.DataFrame(json.loads(Path(path).read_text("utf-8"))),
}


@pytest.mark.parametrize("suffix", READ)
def test_every_format_holds_the_same_rows(table, suffix):
    activity = table("a", HEAD, "cement,DE,2019,2,kt clinker,Lägerdorf", "ammonia,CN,2019,1,t,")
    factorbook.run(activity, pollutants="CO2").write(f"out.{suffix}")
    rows = READ[suffix](f"out.{suffix}")
    required = "sector country plant year month pollutant emission unit key level factor_id notes"
    assert set(required.split()) <= set(rows.columns)
    assert rows.select("plant", "emission", "unit", "key").rows() == [
        ("Lägerdorf", pytest.approx(1610), "t", None),
        (None, None, "t", "NE"),
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "{=1}"])
def test_text_that_a_spreadsheet_would_run_stays_text(table, name):
    result = factorbook.run(table("a", HEAD, f"soda-ash,DE,2019,1,t,{name}"), pollutants="CO2")
    result.write("out.csv")
    result.write("out.xlsx")
    assert pl.read_csv("out.csv")["plant"].item() == (name if name[0] == "{" else f"'{name}")
    cell = openpyxl.load_workbook("out.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == (name, "s")


@pytest.mark.parametrize("suffix", READ)
def test_rows_that_fail_at_once_leave_no_file(tmp_path, suffix):
    def lost_rows():
        raise factorbook.InputError("the rows are lost")
        yield

    folder = tmp_path / "results"
    folder.mkdir()
    schema = pl.Schema({"emission": pl.Float64})
    # The failure races with the writing thread of Polars, so one attempt would show little.
    for attempt in range(200):
        with (
            pytest.raises(factorbook.InputError, match="the rows are lost"),
            streamed(lost_rows(), schema) as rows,
        ):
            write_table(rows, folder / f"{attempt}.{suffix}", {}, private=True)
    assert list(folder.iterdir()) == []
