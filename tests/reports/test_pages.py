"""Both pages, driven in Chromium."""

import os
import re
from contextlib import contextmanager
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

# In one process, so that the browser starts once.
pytestmark = pytest.mark.xdist_group("browser")

NAMES = ("<i>Rhine</i>", "=1+1", "</script><!--")


@pytest.fixture(scope="module")
def browser(program):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    options.add_argument("--headless")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium has no sandbox for root.
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as browser:
        phone = {"width": 375, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        yield browser


@pytest.fixture
def page(cli, browser):
    """Write a report and open it. It must fit a phone, load nothing and log nothing."""

    def page(*arguments):
        result = cli("report", *arguments, "-o page.html")
        assert result.exit_code == 0, result.output
        browser.get(Path("page.html").resolve().as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield page
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def texts(elements):
    return [" ".join(element.get_attribute("innerText").split()) for element in elements]


def test_the_chapter_explains_a_figure_by_keyboard(page, germany):
    find = page("html", *germany, "--pollutant NOx,CO,N2O")
    assert texts(find("section:first-of-type h3")) == [
        "Method",
        "Emissions",
        "Activity",
        "Factors used",
        "What the totals rest on",
        "Not estimated",
    ]
    assert len(find("svg:has(.band)")) == 4
    assert "N2O, 2009–2019, Germany: cement has no factor for N2O" in texts(find("li"))
    [figure] = [link for link in find("a.figure") if link.get_attribute("innerText") == "12.63"]
    figure.send_keys(Keys.ENTER)
    [explanation] = texts(find("dialog[open]"))
    assert "24.578 Mt clinker × 514 mg/kg clinker = 12.63 kt" in explanation
    assert "not used 1,241 g/t clinker" in explanation
    find("dialog button")[0].send_keys(Keys.ESCAPE)
    assert not find("dialog[open]")


def test_the_shares_by_level_and_the_recalculations(page, cli, activity, factor_set):
    cli(
        "run -o old.csv --pollutant NOx",
        activity("cement,DE,2019,,2,Mt clinker", "cement,FR,2019,,1,Mt clinker"),
    )
    own = factor_set("own", {"value": 245}, level="plant", plant="a", country="PL")
    rows = (
        "cement,DE,2019,,1,Mt clinker",
        "cement,FR,2019,,1,Mt clinker",
        "cement,PL,2019,a,1,Mt clinker",
    )
    find = page("html", activity(*rows), "--pollutant NOx --earlier old.csv --factors", own)
    # 245, 514 and 1,241 of 2,000 t.
    shares = [float(text[:-2]) for text in texts(find("[aria-label='Shares by level'] td.number"))]
    assert shares == pytest.approx([12.25, 25.7, 62.05], abs=0.051)
    assert texts(find("[aria-label=Recalculations] tbody tr")) == [
        "NOx 2019 t 2,269 2,000 -269 -11.9 activity -514; added +245"
    ]


def test_a_share_that_would_give_a_plant_away_is_hidden(page, activity, factor_set):
    own = factor_set("own", {"value": 377}, level="plant", plant="a")
    rows = [f"cement,DE,2019,{name},1,Mt clinker,yes" for name in "abcd"]
    find = page("html", activity(*rows, more=",confidential"), "--pollutant NOx --factors", own)
    assert texts(find("a.figure")) == [f"{377 + 3 * 514:,}"]
    assert texts(find("[aria-label='Shares by level'] td.number")) == ["C", "C", "–"]
    assert " 377 " not in Path("page.html").read_text("utf-8")


def test_names_stay_text(page, activity, factor_set):
    own = factor_set("own", *({"value": 400, "plant": name} for name in NAMES), level="plant")
    find = page(
        "html",
        activity(*(f"cement,DE,2019,{name},1,Mt clinker" for name in NAMES)),
        "--pollutant NOx --factors",
        own,
    )
    find("a.figure")[0].click()
    assert texts(find("dialog strong")) == [f"Germany, {name}" for name in NAMES]
    find = page("catalogue --factors", own)
    Select(find("#sector")[0]).select_by_value("cement")
    Select(find("#pollutant")[0]).select_by_value("NOx")
    assert all(name in texts(find(part))[0] for name in NAMES for part in ("#chart", "#factors"))
    assert not find("i")


def test_the_catalogue_searches_filters_and_sets_editions_side_by_side(page):
    find = page("catalogue")
    assert len(find("#factors tr")) == 200
    find("#more")[0].send_keys(Keys.ENTER)
    assert len(find("#factors tr")) == 400
    find("#search")[0].send_keys("TRONA co2")
    found = [row.split()[:3] for row in texts(find("#factors tr"))]
    assert found == [["soda-ash", "CO2", "750"], ["soda-ash", "CO2", "0.138"]]
    find("#search")[0].send_keys(Keys.BACKSPACE * 9)
    Select(find("#sector")[0]).select_by_value("cement")
    Select(find("#pollutant")[0]).select_by_value("NOx")
    # Germany's four years are one series.
    assert texts(find("#count")) == ["2 factors"]
    assert texts(find("#chart strong")) == ["1,241", "930", "514"]
    dots = [dot.get_attribute("textContent").split()[:2] for dot in find("#series circle")]
    assert dots == [["2005:", "990"], ["2010:", "846"], ["2015:", "626"], ["2019:", "514"]]
    assert set(texts(find("#chart .marker"))) == {"■", "□", "●"}
    Select(find("#level")[0]).select_by_value("literature")
    assert "330 to 4,670" in texts(find("#factors"))[0]


@pytest.mark.shared
def test_the_catalogue_holds_the_whole_guidebook_and_draws_one_page_of_it(page, cli, shared):
    cli("import emep", shared / "real/emep-eea-2019-factor-database.csv", "-o guidebook")
    find = page("catalogue --factors guidebook")
    assert int(texts(find("#count"))[0].split()[0].replace(",", "")) > 9000
    assert len(find("#factors tr")) == 200


def test_the_address_holds_the_filters(page, browser):
    find = page("catalogue")
    next(link for link in find("#comparisons a") if link.text.startswith("Cement")).click()
    Select(find("#place")[0]).select_by_visible_text("Italy")
    Select(find("#year")[0]).select_by_value("1990")
    address = browser.current_url
    assert address.endswith("#sector=cement&pollutant=CO2&place=ITA&year=1990")
    (row,) = texts(find("#factors tr"))

    browser.get("about:blank")
    browser.get(address)
    assert texts(find("#factors tr")) == [row]
    assert "Italy, 1990–2018 and later" in row

    browser.get(address.replace("cement", "steel"))
    WebDriverWait(browser, 5).until(lambda _: texts(find("#count")) == ["0 factors"])


def test_countries_stand_beside_the_literature_in_one_unit(page, browser, factor_set):
    rates = {"AT": (0.0004, "t/t"), "FR": (0.9, "kg/t"), "PL": (700, "g/t"), "ES": (0.0005, "t/t")}
    factors = [
        {"country": country, "value": value, "unit": f"{unit} clinker"}
        for country, (value, unit) in rates.items()
    ]
    find = page("catalogue --factors", factor_set("own", *factors, country=None, unit=None))
    Select(find("#sector")[0]).select_by_value("cement")
    Select(find("#pollutant")[0]).select_by_value("NOx")

    assert texts(find("#chart figcaption"))[0] == "NOx in g/t clinker"
    rows = [text.split() for text in texts(find("#chart .bar:has(.marker)"))]
    found = {words[0].strip(","): words[-2] for words in rows}
    assert found == {
        "Literature": "1,241",
        "France": "900",
        "Poland": "700",
        "Germany": "514",
        "Spain": "500",
        "Austria": "400",
    }
    assert len(find("#chart .band")) == len(rows)


@pytest.mark.parametrize("medium", ["screen", "print"])
@pytest.mark.parametrize("kind", ["catalogue", "html"])
def test_nothing_is_cut_off_on_a_wide_screen_or_on_paper(page, browser, germany, kind, medium):
    find = page(kind, *(germany if kind == "html" else []))
    width = 1300 if medium == "screen" else 700
    with emulating(browser, width, medium):
        edges = [table.rect["x"] + table.rect["width"] for table in find("table")]
    assert max(edges) <= width


@contextmanager
def emulating(browser, width, medium, scheme="light"):
    def emulate(width, medium, scheme):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        browser.execute_cdp_cmd(
            "Emulation.setEmulatedMedia", {"media": medium, "features": features}
        )

    emulate(width, medium, scheme)
    try:
        yield
    finally:
        emulate(375, "screen", "light")


@pytest.mark.parametrize(("medium", "is_dark"), [("screen", True), ("print", False)])
def test_a_page_is_dark_on_a_dark_screen_and_never_on_paper(page, browser, medium, is_dark):
    (body,) = page("catalogue")("body")
    with emulating(browser, 375, medium, "dark"):
        red = int(re.findall(r"\d+", body.value_of_css_property("background-color"))[0])
    assert (red < 128) == is_dark


def test_the_chapter_opens_with_the_latest_totals_and_what_needs_attention(page, activity, table):
    years = {2016: 1, 2017: 1, 2019: 1, 2020: 1.1}
    rows = [f"cement,FR,{year},,{amount},Mt clinker" for year, amount in years.items()]
    head = "sector,country,year,pollutant,amount,unit,boundary"
    table("reported", head, "cement,FR,2020,NOx,2730.2,t,", "cement,FR,2020,CO2,572,t,process")
    find = page("html", activity(*rows), "--reported reported.csv --pollutant NOx,CO,CO2")

    assert texts(find("h2"))[:3] == [
        "The latest totals",
        "What needs attention",
        "1. Cement (NFR 2.A.1)",
    ]
    assert texts(find("main > p.soft"))[0] == "France, 2016–2020"
    # The guidebook's 1,241 t of NOx for a megatonne, and then twice that factor.
    assert texts(find(".latest tbody tr"))[0].startswith("NOx 2,730 t +120.0 % +120.0 %")
    assert texts(find(".latest tbody tr"))[0].endswith("plant 100 %")

    found = texts(find(".findings li"))
    assert found[0].startswith(
        "Outlier Cement, 2020. The implied factor of CO2 lies below the range"
    )
    assert "Gap Cement, 2018. There is no figure for NOx, CO and CO2." in found
    assert found[-1].startswith("Jump Cement, 2020.")
    assert "NOx (+100.0 %)" in found[-1]


def test_the_opening_tells_nothing_of_hidden_totals(page, activity, table):
    rows = [f"cement,FR,{year},north,1,Mt clinker,yes" for year in (2019, 2020)]
    head = "sector,country,year,plant,pollutant,amount,unit,confidential"
    table(
        "reported", head, "cement,FR,2019,north,CO2,600,kt,yes", "cement,FR,2020,north,CO2,6,t,yes"
    )
    find = page(
        "html", activity(*rows, more=",confidential"), "--reported reported.csv --pollutant CO2"
    )
    assert texts(find(".latest tbody tr")) == ["CO2 C C"]
    assert not find(".findings li")


def test_a_sector_that_stops_early_has_a_gap_and_selected_years_have_none(page, activity):
    rows = [f"pulp,SE,{year},,1,Mt" for year in (1990, 2005, 2020)]
    rows += [f"cement,SE,{year},,1,Mt clinker" for year in (1990, 2005)]
    find = page("html", activity(*rows), "--pollutant NOx")
    assert texts(find(".findings li")) == ["Gap Cement, 2020. There is no figure for NOx."]
    assert "Too few other countries" in texts(find("#attention ~ p.soft"))[0]


def test_a_pollutants_factors_share_one_unit_in_the_chapter(page, activity, factor_set):
    stated = {"value": 0.00041, "low": 0.0004, "high": 0.0005, "unit": "t/t clinker"}
    own = factor_set("own", stated, level="plant", plant="a")
    rows = [f"cement,DE,2019,{plant},1,Mt clinker" for plant in "ab"]
    find = page("html", activity(*rows), "--pollutant NOx --factors", own)
    first, second = texts(find("[aria-label='Factors used'] tbody tr"))
    assert "410 mg/kg clinker 400 to 500" in first
    assert "514 mg/kg clinker" in second
