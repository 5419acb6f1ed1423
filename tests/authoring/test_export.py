"""`list -o` writes a set that gives the same figures when it is read back."""

import itertools
from pathlib import Path

import polars as pl
import pytest

import factorbook

SECTORS = [sector.id for sector in factorbook.open_registry().sectors()]
# What a copy has of its own.
NAMES = ("factor_id", "set", "series")


def described(registry, sector):
    listed = registry.factors(sector, reveal=True) + registry.parameters(sector, reveal=True)
    records = []
    for factor in listed:
        record = {key: value for key, value in factor.to_dict().items() if key not in NAMES}
        flags = (factor.hold, factor.interpolate, factor.separate, factor.unabated, factor.unit)
        records.append(repr((record, flags, factor.scope.except_countries, factor.codes)))
    return sorted(records)


def figures(registry, sector, plants=(None,)):
    kinds = [{}]
    for qualifier in registry.sector(sector).qualifiers.values():
        kinds += [{qualifier.name: value} for value in qualifier.values[:2]]
    found = []
    for pollutant, country, year, qualifiers, boundary, plant in itertools.product(
        {"CO2", "NOx", "TSP", "PM2.5", "N2O"}.intersection(registry.pollutants(sector)),
        ["DE", "FR", None],
        [2017, None],
        kinds[:7],
        [None, "process"],
        plants,
    ):
        answer = registry.resolve(
            sector,
            pollutant,
            country=country,
            year=year,
            plant=plant,
            qualifiers=qualifiers,
            boundary=boundary,
            reveal=True,
        )
        found.append((answer.value, answer.unit, answer.key, answer.level, answer.low))
    return found


@pytest.mark.parametrize(
    ("sector", "suffix"), list(zip(SECTORS, itertools.cycle(["csv", "xlsx", "toml"])))
)
def test_our_factors_are_read_back_whole_and_give_the_same_figures(sector, suffix, cli, packaged):
    assert cli("list", sector, f"-o ours.{suffix}").exit_code == 0
    registry = factorbook.open_registry(f"ours.{suffix}")
    assert {factor.set_id for factor in registry.factors(sector)} == {"ours"}
    assert described(registry, sector) == described(packaged, sector)
    assert figures(registry, sector) == figures(packaged, sector)
    assert not registry.warnings


@pytest.mark.parametrize(
    "filters",
    ["--year 2017", "--search guidebook", "--country FR --pollutant CO2", "--boundary process"],
)
def test_some_of_our_factors_change_no_figure_either(filters, cli, packaged):
    cli("list cement -o ours.csv", filters)
    assert figures(factorbook.open_registry("ours.csv"), "cement") == figures(packaged, "cement")


def test_a_changed_value_wins_where_the_original_did(cli):
    cli("list cement --pollutant NOx --country DE -o ours.csv")
    rows = pl.read_csv("ours.csv", infer_schema=False).drop("low", "high")
    is_2019 = (pl.col("country") == "DEU") & (pl.col("value") == "514.0")
    changed = rows.with_columns(value=pl.when(is_2019).then(pl.lit("426")).otherwise("value"))
    for_plant = rows.filter(is_2019).with_columns(plant=pl.lit("north"), value=pl.lit("100"))
    pl.concat([changed, for_plant]).write_csv("ours.csv")

    registry = factorbook.open_registry("ours.csv")
    # Halfway between the published 626 for 2015 and the new value.
    assert registry.resolve("cement", "NOx", country="DE", year=2017).value == 526
    found = registry.resolve("cement", "NOx", country="DE", year=2019, plant="north")
    assert (found.value, found.level) == (100, "plant")

    changed = registry.resolve("cement", "NOx", country="DE", year=2019)
    assert changed.reference == "ours, changed from UBA TEXTE 21/2022, table 10"
    assert changed.notes == ("changed from the built-in 514 mg/kg clinker",)
    assert "2 factors of your own" in cli("overrides --factors ours.csv").stderr


def test_a_copy_whose_original_is_gone_says_that_it_now_ranks_higher(table):
    path = table("ours", "sector,pollutant,value,unit,replaces", "cement,NOx,1,g/t clinker,old:NOx")
    registry = factorbook.open_registry(path)
    assert registry.resolve("cement", "NOx", country="FR").value == 1
    assert "row 2: no built-in factor in use has the id" in registry.warnings[0]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "json", "toml"])
def test_a_teams_sets_move_to_another_form(suffix, factor_set, cli):
    own = {"level": "plant", "plant": "=north", "confidential": True}
    first = factor_set(
        "first",
        own | {"values": {"2015": 1.234, "2018": 1234.5}, "interpolate": True, "note": "-5 %"},
        own | {"pollutant": "TSP", "value": 9, "where": {"technology": ["dry", "wet"]}},
        {"pollutant": "N2O", "value": 1, "id": "survey"},
        {"pollutant": "CO2", "key": "NE", "country": ["FR", "NA"]},
        tables={"parameter": [own | {"name": "cao", "value": 66, "unit": "%"}]},
    )
    later = factor_set("later", {"pollutant": "N2O", "value": 2})
    done = cli(f"list cement --factors first.toml --factors later.toml --reveal -o all.{suffix}")
    assert f"all.{suffix} holds confidential figures" in done.stderr
    assert Path(f"all.{suffix}").stat().st_mode & 0o077 == 0

    plants = [None, "=north"]
    before = figures(factorbook.open_registry([first, later]), "cement", plants)
    assert figures(factorbook.open_registry(f"all.{suffix}"), "cement", plants) == before


def test_what_the_file_cannot_hold_is_named(factor_set, cli):
    mix = {"qualifier": "technology", "shares": {"dry": 1.0}}
    factor_set("first", {"value": 1, "where": {"technology": "dry"}}, tables={"mix": [mix]})
    factor_set("later", {"value": 2})
    said = cli("list cement --factors first.toml --factors later.toml -o all.csv").stderr
    assert "not written from first: 1 mix. Keep that set in use." in said
    assert "splits" in said
    assert "first:NOx/DEU/dry: a later set overrides it in part" in said


def test_a_set_in_use_is_not_overwritten(table, cli):
    path = table("ours", "sector,pollutant,value,unit", "cement,NOx,1,g/t clinker")
    before = path.read_text("utf-8")
    assert cli("list --factors ours.csv -o ours.csv").exit_code == 2
    assert path.read_text("utf-8") == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_derive_writes_the_same_set_as_a_table(suffix, table, cli):
    rows = [f"cement,DE,2019,{plant},NOx,{n}00,t,1,Mt clinker" for n, plant in enumerate("abc", 1)]
    header = "sector,country,year,plant,pollutant,emission,emission_unit,production,production_unit"
    table("stacks", header, *rows)
    assert cli("derive stacks.csv -o derived.toml").exit_code == 0
    assert cli(f"derive stacks.csv -o derived.{suffix}").exit_code == 0
    as_toml, as_table = (factorbook.open_registry(f"derived.{end}") for end in ("toml", suffix))
    assert described(as_table, "cement") == described(as_toml, "cement")
    found = as_table.resolve("cement", "NOx", country="DE", year=2019, unit="g/t")
    assert found.value == pytest.approx(200)
