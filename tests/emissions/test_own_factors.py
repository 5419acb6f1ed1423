"""A run asks once for the plants whose own factors differ only in their figures."""

import random
from pathlib import Path

import polars as pl
import pytest
import tomli_w

import factorbook
from factorbook.emissions.lines import answer_for
from factorbook.factor_sets.parse_plants import PlantEntries
from factorbook.inventory.result import state_of
from factorbook.resolution import resolver as resolver_module
from factorbook.resolution.registry import resolver_of

YEARS = range(2015, 2021)
PLANTS = [f"Kiln {number}" for number in range(6)]
POLLUTANTS = ["NOx", "SO2", "CO2", "CO2e", "PM10", "PM2.5", "Hg", "CH4"]
TONNES = {"t": 1, "Mg": 1, "kg": 1e-3, "g": 1e-6, "mg": 1e-9, "µg": 1e-12}

# Each is a kind of entry that a team may have for its plants, with the range of its figures.
KINDS = [
    ({"pollutant": "NOx", "unit": "g/t clinker"}, 200, 900),
    ({"pollutant": "NOx", "unit": "kg/t cement"}, 0.2, 0.9),
    ({"pollutant": "NOx", "unit": "g/t clinker", "where": {"technology": "dry"}}, 200, 900),
    ({"pollutant": "SO2", "unit": "g/t clinker", "interpolate": True, "hold": True}, 0, 400),
    ({"pollutant": "Hg", "unit": "mg/t clinker", "hold": True}, 1, 40),
    ({"pollutant": "CH4", "unit": "g/t clinker"}, 1, 40),
    ({"pollutant": "CO2", "unit": "t/t clinker", "boundary": "process and fuel"}, 0.2, 0.9),
    ({"pollutant": "CO2", "unit": "t/t clinker", "boundary": "process"}, 0.4, 0.6),
    ({"pollutant": "CO2", "unit": "t/t clinker", "where": {"origin": "fuel"}}, 0.2, 0.5),
    ({"pollutant": "PM10", "unit": "g/t clinker"}, 1, 40),
    ({"pollutant": "PM2.5", "unit": "% of PM10"}, 30, 90),
    ({"name": "cao", "unit": "%"}, 60, 68),
]


def invented_set(chance):
    entries = {"factor": [], "parameter": []}
    for kind, least, most in chance.sample(KINDS, chance.randint(1, 5)):
        habits = {
            "years": chance.choice(["all", "all", "some", "none", "spans", "values"]),
            "range": chance.random() < 0.3,
            "words": chance.choice(["set's", "own", "plant's"]),
        }
        for plant in chance.sample(PLANTS, 5):
            shared = kind | {"plant": plant, "confidential": chance.random() < 0.3}
            for entry in entries_of_plant(chance, habits, least, most, plant):
                entries["parameter" if "name" in kind else "factor"].append(shared | entry)

    national = {"level": "country", "country": "FR", "pollutant": "CH4", "unit": "g/t clinker"}
    entries["factor"].append(national | {"value": 3})
    header = {"id": "own", "sector": "cement", "level": "plant", "reference": "Tests of 12 May"}
    return {"format": 1, "set": header} | {kind: each for kind, each in entries.items() if each}


def entries_of_plant(chance, habits, least, most, plant):
    def figure():
        return chance.choice([least, most, *[round(chance.uniform(least, most), 3)] * 6])

    if habits["years"] == "values":
        values = {str(year): figure() for year in chance.sample(YEARS, 4)}
        return [{"values": values, "open_ended": chance.random() < 0.5}]
    entries = {
        "all": [{"year": year} for year in YEARS],
        "some": [{"year": year} for year in chance.sample(YEARS, 3)],
        "none": [{}],
        "spans": [{"from_year": 2014, "to_year": 2016}, {"from_year": 2018, "to_year": 2019}],
    }[habits["years"]]
    for entry in entries:
        entry["value"] = figure()
        if habits["range"]:
            entry |= {"low": entry["value"] * 0.9, "high": entry["value"] * 1.05}
        if habits["words"] == "own":
            entry |= {"reference": f"Test {chance.randrange(99)}", "note": f"by {figure()}"}
        if habits["words"] == "plant's":
            entry["reference"] = f"Report of {plant}"
    return entries


def invented_activity(chance, products=("clinker",)):
    rows = []
    for plant in PLANTS:
        source = {
            "sector": "cement",
            "country": chance.choice(["FR", "FR", "DE"]),
            "plant": plant,
            "technology": chance.choice(["dry", "dry", "wet"]),
        }
        for product in products:
            for year in YEARS:
                rows.append(source | {"year": year, "amount": 1000.0, "unit": f"t {product}"})
    return pl.DataFrame(rows)


def registry_of(document, **options):
    Path("own.toml").write_text(tomli_w.dumps(document), "utf-8")
    return factorbook.open_registry("own.toml", **options)


@pytest.mark.parametrize("seed", range(30))
def test_every_row_of_a_run_is_what_resolve_gives_for_its_source(seed):
    chance = random.Random(seed)
    registry = registry_of(invented_set(chance), boundary=chance.choice([None, None, "process"]))
    reveal = chance.random() < 0.5
    rows = factorbook.run(
        invented_activity(chance), registry=registry, pollutants=POLLUTANTS, reveal=reveal
    ).rows()
    # A run knows that a source gives no cement, and then takes German dust as a whole.
    rows = rows.filter((pl.col("country") != "DEU") | ~pl.col("pollutant").str.starts_with("PM"))

    assert len(rows) >= len(PLANTS) * len(YEARS) * (len(POLLUTANTS) - 2)
    for row in rows.iter_rows(named=True):
        found = registry.resolve(
            "cement",
            row["pollutant"],
            country=row["country"],
            year=row["year"],
            plant=row["plant"],
            product="clinker",
            qualifiers={"technology": row["technology"]},
            reveal=reveal,
        )
        notes = [note for note in found.notes if "names the plant" not in note]
        assert (row["factor"], row["key"], row["level"]) == (found.value, found.key, found.level)
        assert (row["factor_id"], row["reference"]) == (found.factor_id, found.reference)
        assert row["notes"] == ("; ".join(notes) or None)
        if found.value is not None:
            mass, per = found.unit.split()[0].split("/")
            scale = TONNES[mass] / TONNES[per]
            assert row["emission"] == pytest.approx(1000 * found.value * scale, rel=1e-12)


@pytest.mark.parametrize("seed", range(100, 115))
def test_a_shared_answer_has_the_terms_and_ranges_of_one_asked_for_alone(seed):
    chance = random.Random(seed)
    registry = registry_of(invented_set(chance), boundary=chance.choice([None, "fuel", "process"]))
    activity = invented_activity(chance, chance.choice([["clinker"], ["clinker", "cement"]]))
    reported = activity.filter(unit="t clinker", year=2019).with_columns(
        pollutant=pl.lit("PM10"), unit=pl.lit("t")
    )
    result = factorbook.run(activity, reported=reported, registry=registry, pollutants=POLLUTANTS)

    def described(answer):
        terms = []
        for term in answer.terms:
            factors = [factor.to_dict() for factor in term.factors]
            portions = [(repr(secrets), *rest) for secrets, *rest in term.portions]
            terms.append((term.rate, portions, term.weight, factors))
        chosen = {each.factor.origin for each in answer.candidates if each.outcome == "chosen"}
        return answer._replace(terms=terms, candidates=chosen)

    for line in state_of(result).emissions.lines:
        alone = answer_for(line.case, line.pollutant, resolver_of(registry))
        assert described(line.answer) == described(alone)


@pytest.mark.parametrize("seed", range(200, 210))
def test_the_entries_of_a_series_give_the_factors_that_each_would_alone(seed, monkeypatch):
    def listed():
        registry = registry_of(document)
        factors = registry.factors("cement", reveal=True) + registry.parameters(reveal=True)
        return [(factor.origin, factor.to_dict()) for factor in factors if factor.set_id == "own"]

    document = invented_set(random.Random(seed))
    in_series = listed()
    monkeypatch.setattr(PlantEntries, "begin", lambda *_: [])
    assert in_series == listed()


def nox_of_plants(count):
    factors = []
    rows = []
    for plant in range(count):
        for year in YEARS:
            factors.append({"plant": str(plant), "year": year, "value": 1 + plant + year / 1e4})
            rows.append({"plant": str(plant), "year": year})
    header = {"id": "own", "sector": "cement", "level": "plant", "reference": "Invented"}
    document = {"format": 1, "set": header | {"pollutant": "NOx", "unit": "g/t clinker"}}
    activity = pl.DataFrame(rows).with_columns(
        sector=pl.lit("cement"), country=pl.lit("FR"), amount=1e6, unit=pl.lit("t clinker")
    )
    return document | {"factor": factors}, activity


def test_the_rules_are_asked_once_for_fifty_plants_and_six_years(monkeypatch):
    asked = []
    for_product = resolver_module.for_product
    monkeypatch.setattr(
        resolver_module, "for_product", lambda *given: asked.append(given) or for_product(*given)
    )
    document, activity = nox_of_plants(50)
    rows = factorbook.run(activity, registry=registry_of(document), pollutants="NOx").rows()
    assert len(asked) == 1
    assert rows["emission"].to_list() == pytest.approx([f["value"] for f in document["factor"]])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"value": -1}, "`value` is negative"),
        ({"value": "5"}, "`value` must be a number"),
        ({"value": True}, "`value` must be a number"),
        ({"value": float("nan")}, "not a finite number"),
        ({"year": 19}, "a year lies outside"),
        ({"year": 2019.0}, "`year` must be a whole number"),
    ],
)
def test_a_later_entry_of_a_plant_is_checked_as_its_first(fault, message):
    document, _ = nox_of_plants(1)
    document["factor"][3] |= fault
    with pytest.raises(factorbook.InputError, match=f"factor 4: .*{message}"):
        registry_of(document)


def test_a_tie_between_a_plants_own_factors_names_that_plant():
    document, activity = nox_of_plants(3)
    document["factor"] += [document["factor"][0], document["factor"][-1] | {"value": 9}]
    with pytest.raises(factorbook.InputError, match=r"factor 18 \(own:NOx/2/2020\).*factor 20"):
        factorbook.run(activity, registry=registry_of(document), pollutants="NOx")


def test_each_own_factor_that_no_row_needs_is_counted():
    document, activity = nox_of_plants(4)
    activity = activity.filter(pl.col("year") > 2017)
    summary = factorbook.run(activity, registry=registry_of(document), pollutants="NOx").summary
    assert "own.toml, factor 1 (own:NOx/0/2015) never applies" in summary.warnings[0]
    assert summary.warnings[-1].startswith("2 more factors never apply")
