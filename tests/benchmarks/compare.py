"""Times each case beside its baseline, alternating, and prints the ratios. See docs/speed.md."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import inputs
import numpy as np
import polars as pl
import pycountry
import tomli
from polars.testing import assert_frame_equal
from timing import call, compare, process

import factorbook

FACTORBOOK = Path(sys.executable).with_name("factorbook")
BASELINES = Path(__file__).resolve().with_name("baselines")
KEYS = ["plant", "year", "month", "pollutant"]


def run(activity, *options):
    return process(
        FACTORBOOK, "run", activity, "--pollutant", ",".join(inputs.POLLUTANTS), *options
    )


@cache
def million():
    inputs.activity(inputs.PLANTS).write_csv("million.csv")
    factors = inputs.factor_table()
    factors.write_csv("factors.csv")
    factors.filter(country="CHN", year=2019).drop("country", "year").write_csv("by-sector.csv")
    return "million.csv"


def same_rows(ours, theirs):
    sides = (
        side.select(*KEYS, "emission", "level", "factor_id").sort(KEYS).collect()
        for side in (ours, theirs)
    )
    assert_frame_equal(*sides, check_dtypes=False, rel_tol=1e-12, abs_tol=0)


def resolve(options):
    imports = process(sys.executable, "-c", "import pluggy, attrs, cattrs, tomli, click")
    for question, published in {
        "cement NOx --country DE --year 2017": 570,
        "pm-speciation PM2.5 --country NL --with nace=23.51 --with emission_type=process": 0.1,
    }.items():
        command = [FACTORBOOK, "resolve", *question.split()]
        answer = json.loads(subprocess.run([*command, "--json"], capture_output=True).stdout)[
            "value"
        ]
        check = partial(np.testing.assert_equal, answer, published)
        compare(
            f"resolve {question.split()[0]}, beside the imports",
            process(*command),
            imports,
            check,
            7 * options.rounds,
        )


def parquet(options):
    ours, theirs = (
        run(million(), "-o", "ours.parquet"),
        process(sys.executable, BASELINES / "bare_polars.py"),
    )
    # One factor for each sector is right where the literature answers, as it does in China.
    files = [pl.scan_parquet(f"{side}.parquet") for side in ("ours", "theirs")]
    check = partial(same_rows, *[rows.filter(country="CHN") for rows in files])
    compare("a million rows to Parquet, beside bare Polars", ours, theirs, check, options.rounds)


def csv(options):
    ours, theirs = (
        run(million(), "-o", "ours.csv"),
        process(sys.executable, BASELINES / "pandas_merge.py"),
    )
    check = partial(same_rows, pl.scan_csv("ours.csv"), pl.scan_csv("theirs.csv"))
    compare("a million rows to CSV, beside pandas", ours, theirs, check, options.rounds)


def scale(options):
    def check():
        large = pl.scan_parquet("large.parquet")
        assert large.select(pl.len()).collect().item() == inputs.PLANTS * 10 * 96 * 4
        same_rows(large.head(inputs.PLANTS * 96 * 4), pl.scan_parquet("ours.parquet"))

    inputs.activity(inputs.PLANTS * 10).write_csv("large.csv")
    sides = run("large.csv", "-o", "large.parquet"), run(million(), "-o", "ours.parquet")
    compare("ten million rows, beside a million", *sides, check, options.rounds)


def overrides(options):
    def check():
        own = pl.when(pl.col("pollutant") == "NOx").then(
            pl.col("plant").replace_strict(values, default=None)
        )
        ours, plain = (
            pl.read_parquet(name, columns=[*KEYS, "amount", "emission", "key"])
            for name in ("own.parquet", "ours.parquet")
        )
        expected = plain.select(emission=pl.coalesce(own * pl.col("amount") / 1e6, "emission"))
        shown = ours["key"].is_null()
        assert (~shown).sum() == 100 * 96
        assert_frame_equal(
            ours.filter(shown).select("emission"), expected.filter(shown), rel_tol=1e-12, abs_tol=0
        )

    values = inputs.overrides(Path("own"))
    sides = (
        run(million(), "--factors", "own", "-o", "own.parquet"),
        run(million(), "-o", "ours.parquet"),
    )
    compare("a million rows with 1,000 overrides, beside none", *sides, check, options.rounds)


@cache
def own_data(plants):
    """Write 30 years of these plants, with their factors in two forms and their reports."""
    activity = inputs.plant_years(plants)
    factors = inputs.own_factors(activity)
    activity.write_csv(f"years-{plants}.csv")
    factors.write_csv(f"own-{plants}.csv")
    Path(f"own-{plants}.toml").write_text(inputs.as_toml(factors))
    inputs.reported(activity).write_csv(f"reported-{plants}.csv")
    return inputs.reported(activity)


def own_run(plants, form=None):
    given = {
        None: [],
        "CSV": ["--factors", f"own-{plants}.csv"],
        "TOML": ["--factors", f"own-{plants}.toml"],
        "reports": ["--reported", f"reported-{plants}.csv"],
    }[form]
    pollutants = ",".join(inputs.OWN_POLLUTANTS)
    output = "own.parquet" if form else "plain.parquet"
    return process(
        FACTORBOOK, "run", f"years-{plants}.csv", *given, "--pollutant", pollutants, "-o", output
    )


def check_own(plants):
    expected = own_data(plants).select(emission=pl.when(~pl.col("confidential")).then("amount"))
    ours = pl.read_parquet("own.parquet", columns=["emission"])
    assert_frame_equal(ours, expected, rel_tol=1e-12, abs_tol=0)


def own_factors(options):
    def with_parsing():
        text = Path("own-1000.toml").read_text()
        return own_run(1000)()[0] + call(lambda: tomli.loads(text))()[0], None

    own_data(1000)
    for title, form, baseline in (
        ("60,000 own factors from CSV, beside none", "CSV", own_run(1000)),
        ("the same from TOML, beside none and tomli's parsing", "TOML", with_parsing),
        ("60,000 reported rows, beside none", "reports", own_run(1000)),
    ):
        compare(title, own_run(1000, form), baseline, partial(check_own, 1000), options.rounds)


def own_scale(options):
    own_data(1000)
    own_data(10_000)
    for form in ("CSV", "TOML", "reports"):
        # The smaller run goes first, so that the check sees the larger one's file.
        smaller = own_run(1000, form)()
        compare(
            f"600,000 rows of {form}, beside 60,000",
            own_run(10_000, form),
            partial(tuple, smaller),
            partial(check_own, 10_000),
            1,
        )


def nfr(options):
    """The same plants and factors are marked confidential on one side, and public on the other."""
    activity = inputs.plant_years(200).with_columns(country=pl.lit("DEU"))
    factors = inputs.own_factors(activity).filter(year=1990, pollutant="NOx").drop("year").head(25)
    sides = []
    for mark in (True, False):
        activity.with_columns(confidential=mark).write_csv(f"{mark}.csv")
        factors.with_columns(confidential=mark).write_csv(f"own-{mark}.csv")
        given = [f"{mark}.csv", "--factors", f"own-{mark}.csv", "-o", f"{mark}.xlsx"]
        sides.append(process(FACTORBOOK, "report", "nfr", *given))

    def check():
        figures = []
        for mark in (True, False):
            sheet = pl.read_excel(
                f"{mark}.xlsx", has_header=False, drop_empty_cols=False, infer_schema_length=0
            )
            figures.append([float(row[4]) for row in sheet.rows() if row[1] in ("2A1", "2H1")])
        np.testing.assert_allclose(*figures, rtol=1e-9)

    title = "report nfr, 200 confidential plants, 30 years and 25 factors, beside public ones"
    compare(title, *sides, check, options.rounds)


def small_groups(options):
    """Of 1,000 plants in 60 countries, many stand alone, so that further totals must be hidden."""
    countries = dict(enumerate(sorted(country.alpha_3 for country in pycountry.countries)[::4]))
    plant = pl.int_range(pl.len()) // 30
    country = (plant**2 * 60 // 1000**2).replace_strict(countries)
    activity = inputs.plant_years(1000).with_columns(country=country)
    activity = activity.with_columns(pl.col("amount") * (plant % 7 + 1) ** 2)
    sides = []
    for mark in (True, False):
        activity.with_columns(confidential=mark).write_csv(f"{mark}.csv")
        totals = ["--by", "sector,country,year", "--subtotals", "-o", f"totals-{mark}.csv"]
        sides.append(process(FACTORBOOK, "run", f"{mark}.csv", "--pollutant", "CO", *totals))

    def check():
        ours, public = (pl.read_csv(f"totals-{mark}.csv")["emission"] for mark in (True, False))
        np.testing.assert_allclose(ours.drop_nulls(), public.filter(ours.is_not_null()))
        assert "too large" not in Path("totals-True.csv").read_text()
        print(f"{ours.null_count():,} of {len(ours):,} totals are hidden")

    title = "subtotals of 1,000 confidential plants in 60 countries, beside public ones"
    compare(title, *sides, check, options.rounds)


def propagation(options):
    def check():
        # IPCC 2006, volume 1, equations 3.1 and 3.2, for pulp's factor of 0.85 to 2.6 kg/t.
        rows = activity.filter(sector="pulp-and-paper", country="FRA", year=2019)
        total = rows["amount"].sum() / 1000
        of_amounts = ((rows["amount"] / 1000 * rows["uncertainty"] / 100) ** 2).sum()
        ours = pl.read_csv("ranges.csv").filter(
            sector="pulp-and-paper", country="FRA", year=2019, pollutant="NOx"
        )
        high = total + np.sqrt(of_amounts + (1.6 * total) ** 2)
        np.testing.assert_allclose(ours["high"].item(), high, rtol=1e-12)

    activity = inputs.activity(inputs.PLANTS).with_columns(
        uncertainty=pl.int_range(pl.len()) % 7 + 5
    )
    activity.write_csv("uncertain.csv")
    for by, checked in (("sector,country,year", check), ("plant", list)):
        totals = ("uncertain.csv", "--by", by, "-o")
        sides = run(*totals, "ranges.csv", "--uncertainty", "propagate"), run(*totals, "plain.csv")
        title = f"propagated totals by {by} of a million uncertain rows, beside plain ones"
        compare(title, *sides, checked, options.rounds)


def parameters(options):
    def check():
        rows = pl.read_parquet("cao.parquet").filter(pollutant="CO2")
        fuel = pl.when(country="DEU").then(0.272).otherwise(0)
        from_lime = activity["cao"] * 0.4397 / 0.5603 * 1.02
        expected = rows.select(emission=(from_lime + fuel) * pl.col("amount"))
        # Germany's factor for the fuel is another in the years before 2019.
        is_known = (rows["country"] != "DEU") | (rows["year"] >= 2019)
        assert_frame_equal(
            rows.select("emission").filter(is_known), expected.filter(is_known), rel_tol=1e-9
        )

    activity = inputs.activity(inputs.PLANTS).with_columns(
        sector=pl.lit("cement"), unit=pl.lit("t clinker")
    )
    activity.write_csv("kilns.csv")
    activity = activity.with_columns(cao=(0.6 + pl.int_range(pl.len()) / 1.5e7).round(8))
    activity.write_csv("cao.csv")
    for pollutants in (",".join(inputs.POLLUTANTS), "CO2"):
        sides = [
            process(
                FACTORBOOK, "run", f"{name}.csv", "--pollutant", pollutants, "-o", f"{name}.parquet"
            )
            for name in ("cao", "kilns")
        ]
        title = f"a million values of cao, for {pollutants}, beside none"
        compare(title, *sides, check, options.rounds)


def monte_carlo(options):
    amounts, found = np.linspace(1e4, 1e6, 1000), {}
    plants = [f"{number:04}" for number in range(1000)]
    frame = pl.DataFrame(
        {
            "sector": "soda-ash",
            "country": "PL",
            "year": 2019,
            "plant": plants,
            "amount": amounts,
            "unit": "t",
            "uncertainty": 10,
        }
    )

    def ours():
        result = factorbook.run(frame, pollutants="CO2", uncertainty="monte-carlo")
        found["ours"] = result.totals("plant").select("low", "high").to_numpy().T

    def theirs():
        def drawn(shape, spread):
            z = generator.standard_normal(shape) / 1.96
            return np.exp(z * np.where(z < 0, -np.log(1 - spread), np.log(1 + spread)))

        generator = np.random.default_rng(0)
        emissions = amounts[:, None] * drawn((1000, 10_000), 0.1) * (1.05 * drawn(10_000, 0.25))
        found["theirs"] = np.percentile(emissions, [2.5, 97.5], axis=1)

    def check():
        # The streams of draws differ, so the ends agree only within the error of sampling.
        np.testing.assert_allclose(found["ours"], found["theirs"], rtol=0.025)

    ours()  # The imports.
    compare("Monte Carlo, beside bare NumPy", call(ours), call(theirs), check, options.rounds)


def bonsai(options):
    if not options.bonsai:
        print(
            "bonsai_ipcc: skipped. "
            "Install it in an environment of its own, and give --bonsai PYTHON."
        )
        return
    countries = ["FR", "CN", "IN", "US", "BR", "PL", "TR", "JP", "MX"]
    amounts = [(countries[number % 9], 1e5 + 731.0 * number) for number in range(1000)]
    command = [options.bonsai, BASELINES / "bonsai_cement.py"]
    done = subprocess.run(
        command, input=json.dumps(amounts), capture_output=True, text=True, check=True
    )
    seconds, theirs = json.loads(done.stdout.splitlines()[-1])

    def ours(plants):
        # Neither side's loading of its tables is timed.
        registry, found = factorbook.open_registry(), []
        registry.factors("cement", country="FR")
        asked = zip(amounts, plants, strict=True)
        calculations = (
            t * registry.resolve("cement", "CO2", country=c, year=2019, plant=p).value
            for (c, t), p in asked
        )
        timed = call(lambda: found.extend(calculations))()
        # The IPCC prints 0.52 for the product of its equation's terms, 0.5203.
        np.testing.assert_allclose(found, theirs, rtol=1e-3)
        return timed

    # Each is for another plant, so that no answer is remembered.
    plants = list(map(str, range(1000)))
    title = "1,000 calculations, each a new question, beside bonsai_ipcc"
    compare(title, partial(ours, plants), lambda: (seconds, None), list, options.rounds)


def cluster(options):
    def check():
        assert Path("there.csv").read_text() == Path("here.csv").read_text()

    Path("folder").mkdir()
    for (year,), rows in (
        inputs.activity(inputs.PLANTS * 10).partition_by("year", as_dict=True).items()
    ):
        rows.write_parquet(f"folder/{year}.parquet")
    totals = ("folder", "--by", "country,year", "-o")
    sides = run(*totals, "there.csv", "--scheduler", "local"), run(*totals, "here.csv")
    compare(
        "totals of ten million rows on a local cluster, beside one process",
        *sides,
        check,
        options.rounds,
    )


CASES = {
    case.__name__: case
    for case in (
        resolve,
        parquet,
        csv,
        scale,
        overrides,
        own_factors,
        own_scale,
        nfr,
        small_groups,
        propagation,
        parameters,
        monte_carlo,
        bonsai,
        cluster,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", metavar="CASE", help=f"some of {', '.join(CASES)}; by default all"
    )
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--bonsai",
        type=os.path.abspath,
        metavar="PYTHON",
        help="an interpreter that has bonsai_ipcc",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in options.cases or CASES:
            CASES[name](options)
