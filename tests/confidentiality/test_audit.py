"""Random projects publish twice, and an auditor of its own tries to bound their secrets."""

import random
import shutil
from pathlib import Path

import polars as pl
import pytest
import tomli_w
from auditor import Auditor, scaled

import factorbook

PLACES = [(s, c) for s in ("soda-ash", "pulp-and-paper") for c in ("AUT", "BEL")]
YEARS = range(2020, 2024)
P = 10
GROUPINGS = (
    ["sector", "year"],
    ["country", "year"],
    ["sector", "country", "year"],
    ["sector", "country"],
    ["year"],
    ["sector"],
)


def row(place, plant, amount, is_secret, **more):
    cells = {"sector": place[0], "country": place[1], "plant": plant, **more}
    label = " ".join(map(str, cells.values()))
    return cells | {"amount": amount, "confidential": is_secret, "label": label}


def random_inputs(rng):
    """Each sector of each country gets its activity in one of several ways. Amounts are in kt."""
    inputs = {"activity": [], "reported": [], "plants": [], "factors": {}, "index": {}}
    for place in PLACES:
        inputs["factors"][place] = {name: rng.uniform(1, 9) / 1000 for name in ("NOx", "CO")}
        for year in YEARS:
            inputs["index"][*place, year] = round(rng.uniform(80, 120), 1)
        sizes = {
            f"{place[0][:4]} {place[1]} {letter}": rng.lognormvariate(5, rng.choice([0.3, 1.2]))
            for letter in "abcdefg"[: rng.choice([1, 2, 3, 4, 5, 7])]
        }
        way = rng.choice(["plants", "plants", "reports", "both", "nation", "capacities"])
        add_place(inputs, place, sizes, way, rng)
    return inputs


def add_place(inputs, place, sizes, way, rng):
    if way in ("nation", "capacities"):
        for plant, size in sizes.items():
            inputs["plants"].append(row(place, plant, 2 * size, way == "capacities"))
        for year in YEARS:
            amount = sum(sizes.values()) * rng.uniform(0.8, 1.2)
            inputs["activity"].append(row(place, None, amount, way == "nation", year=year))
        return

    reporters = list(sizes)[: rng.randint(1, len(sizes))] if way != "plants" else []
    for plant, size in sizes.items():
        is_secret = way == "both" or (way == "plants" and rng.random() < 0.85)
        for year in YEARS:
            amount = size * rng.uniform(0.8, 1.2)
            inputs["activity"].append(row(place, plant, amount, is_secret, year=year))
            if plant in reporters:
                emission = amount * rng.uniform(1, 9) / 1000
                inputs["reported"].append(
                    row(place, plant, emission, True, year=year, pollutant="NOx")
                )


def submission(inputs, last_year):
    """Keep the statistics up to a year, and the index for one year more."""
    kept = {
        name: [r for r in inputs[name] if r["year"] <= last_year]
        for name in ("activity", "reported")
    }
    index = {key: value for key, value in inputs["index"].items() if key[2] <= last_year + 1}
    return inputs | kept | {"index": index}


def with_correction(inputs, rng):
    """Correct one confidential amount of 2021. Give the inputs, and the row before and after."""
    secret = [r for r in inputs["activity"] if r["confidential"] and r["year"] == 2021]
    if not secret:
        return inputs, None
    old = rng.choice(secret)
    new = old | {"amount": old["amount"] * 1.07, "label": f"corrected {old['label']}"}
    activity = [new if each is old else each for each in inputs["activity"]]
    return inputs | {"activity": activity}, (old, new)


def random_outputs(rng):
    outputs = []
    for number, by in enumerate(rng.sample(GROUPINGS, 3)):
        subtotals = rng.random() < 0.4
        outputs.append(
            {"kind": "totals", "by": by, "subtotals": subtotals, "path": f"out/{number}.csv"}
        )
    outputs.append({"kind": "nfr", "country": "AUT", "path": "out/annex.xlsx"})
    rng.shuffle(outputs)
    return outputs


def write_project(inputs, outputs):
    project = {"format": 1, "pollutants": ["NOx", "CO"], "remainder": "implied", "output": outputs}
    index = [
        {"sector": sector, "country": country, "year": year, "index": value}
        for (sector, country, year), value in inputs["index"].items()
    ]
    factors = [
        {"sector": sector, "country": country, "pollutant": name, "value": value, "unit": "t/t"}
        for (sector, country), values in inputs["factors"].items()
        for name, value in values.items()
    ]
    tables = {"index": pl.DataFrame(index), "factors": pl.DataFrame(factors)}
    for name in ("activity", "reported", "plants"):
        if inputs[name]:
            frame = pl.DataFrame(inputs[name]).drop("label").with_columns(unit=pl.lit("kt"))
            tables[name] = frame.rename({"amount": "capacity"}) if name == "plants" else frame
    for name, frame in tables.items():
        frame.write_csv(f"{name}.csv")
        project[name] = f"{name}.csv"
    Path("factorbook.toml").write_text(tomli_w.dumps(project))


def hand_over(inputs, auditor):
    """The auditor gets the files that went out, and the inputs without their secrets."""
    public = dict(inputs)
    for name in ("activity", "reported", "plants"):
        public[name] = [r | {"amount": None} if r["confidential"] else r for r in inputs[name]]
    summands = auditor.read_inputs(public)
    for path in Path("out").glob("*.csv"):
        auditor.read_totals(path, summands)
    auditor.read_workbook("out/annex.xlsx", "AUT", summands)
    shutil.rmtree("out")


def secrets_of(inputs):
    secrets = {}
    for each in [*inputs["activity"], *inputs["reported"]]:
        if each["confidential"]:
            secrets[each["label"]] = each["amount"]
    for plant in filter(lambda each: each["confidential"], inputs["plants"]):
        place = (plant["sector"], plant["country"])
        fellows = [r["amount"] for r in inputs["plants"] if (r["sector"], r["country"]) == place]
        secrets[f"share of {plant['label']}"] = plant["amount"] / sum(fellows)
    return secrets


def audit(seed, publish):
    """Publish two submissions. Give the auditor, and what it has found out."""
    rng = random.Random(seed)
    inputs = random_inputs(rng)
    first = submission(inputs, 2021)
    second, correction = with_correction(submission(inputs, 2022), rng)

    auditor = Auditor()
    for each in (first, second):
        write_project(each, random_outputs(rng))
        publish()
        hand_over(each, auditor)

    found = []
    for label, truth in (secrets_of(first) | secrets_of(second)).items():
        limit = truth * (1 + P / 100) * (1 - 1e-4)
        target = {label: 1}
        if auditor.highest(target) < limit <= auditor.highest(target, with_files=False):
            found.append(label)
    if correction:
        old, new = correction
        change = {new["label"]: 1, old["label"]: -1}
        spread = auditor.highest(change) + auditor.highest(scaled(change, -1))
        if spread < old["amount"] * 1e-3:
            found.append(f"the change in {old['label']}")
    return auditor, found


@pytest.mark.parametrize("seed", range(12))
def test_no_confidential_figure_can_be_bounded_from_all_that_was_published(seed):
    auditor, found = audit(seed, lambda: factorbook.open_project().publish(record=True))
    assert found == []
    assert len(auditor.from_files) >= 5


def test_the_auditor_finds_figures_where_each_file_is_written_on_its_own():
    def write_each_alone():
        Path("out").mkdir()
        project = factorbook.open_project()
        project.report("nfr", "out/annex.xlsx", options={"country": "AUT"})
        for number, by in enumerate(GROUPINGS):
            project.run().write(f"out/{number}.csv", by)

    _, found = audit(0, write_each_alone)
    assert found
