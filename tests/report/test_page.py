"""The report, in headless Chromium."""

import os
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import specrank as sr
from tests.helpers import league

HOSTILE = "</script><img src=x onerror=document.title='run'><!--"


@pytest.fixture(scope="module")
def browser():
    driver, binary = shutil.which("chromedriver"), shutil.which("chromium")
    if not (driver and binary):
        (pytest.fail if os.environ.get("SPECRANK_REQUIRE_BROWSER") else pytest.skip)(
            "needs chromium and chromedriver"
        )
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in (
        "--headless",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="module")
def model():
    played, X = league(extras=True)
    names = np.array([HOSTILE, "José", *(f"player {i}" for i in range(2, 40))])
    matches = sr.Matches(names[played.a], names[played.b], played.outcome, home=played.home)
    return sr.rank(matches, {"player": names, "<b>pace</b>": X[:, 0], "power": X[:, 1]})


def show(browser, model, folder, width=1200, **options):
    sr.write_report(model, folder / "report.html", **options)
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((folder / "report.html").as_uri())
    assert browser.get_log("browser") == []


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def players(browser):
    return texts(browser, "#board td.text")


def test_search_sort_and_pages(browser, model, tmp_path):
    show(browser, model, tmp_path)
    ranked = model.leaderboard()["player"].to_list()
    assert players(browser) == ranked[:15]
    browser.find_element(By.ID, "next").click()
    assert players(browser) == ranked[15:30]
    browser.find_element(By.XPATH, "//button[.='Rank']").click()
    assert players(browser) == ranked[::-1][:15]
    browser.find_element(By.ID, "search").send_keys("jose")
    assert players(browser) == ["José"]


def test_every_panel_is_filled(browser, model, tmp_path):
    show(browser, model, tmp_path, scale="elo")
    assert "ranked by hybrid. Scores are on the elo scale" in texts(browser, "#summary")[0]
    assert set(texts(browser, "#effects td.text")) == {"<b>pace</b>", "power", "home advantage"}
    first, second = model.leaderboard()["player"][:2]
    assert (
        texts(browser, "#head-to-head tr:nth-child(2) td")[1]
        == f"{100 * model.win_probability(first, second):.0f}"
    )
    assert len(texts(browser, "#calibration circle")) == 10
    assert any("upsets" in text for text in texts(browser, "#diagnostics li"))


def test_names_stay_text_and_fit_a_phone(browser, model, tmp_path):
    show(browser, model, tmp_path, width=375, title="<i>$title</i>")
    browser.find_element(By.ID, "search").send_keys("script")
    assert (players(browser), browser.title, texts(browser, "img, i, b")) == (
        [HOSTILE],
        "<i>$title</i>",
        [],
    )
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375


def test_a_hundred_thousand_players_make_a_small_document(browser, tmp_path):
    show(browser, sr.BradleyTerry(1).fit(sr.simulate(100_000, 200_000).matches), tmp_path)
    browser.find_element(By.ID, "search").send_keys("99999")
    assert players(browser) == ["99999"]
    assert browser.execute_script("return document.querySelectorAll('*').length") < 1_000


def test_one_match(browser, tmp_path):
    show(browser, sr.SVDRank().fit(sr.Matches(["a"], ["b"])), tmp_path)
    assert (players(browser), texts(browser, "#held-out")) == (
        ["a", "b"],
        ["There are too few results to hold any out."],
    )
