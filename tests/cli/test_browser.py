"""The report in a real browser. It needs Chromium or Chrome on the PATH, and opens files only."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from stochmatch_env import generate, save

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
HOSTILE = "</script><img src=x onerror=alert(1)>"
pytestmark = pytest.mark.skipif(BROWSER is None and "REQUIRE_BROWSER" not in os.environ, reason="no Chromium")


@pytest.fixture
def show(tmp_path):
    """Opens r.html. No error, dialog or request for anything else may come of it."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE)
        page, address, faults = browser.new_page(), (tmp_path / "r.html").as_uri(), []
        for event in "pageerror", "console", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda request: request.url == address or faults.append(request.url))

        def opened():
            page.goto(address)
            return page

        yield opened
        browser.close()
    assert faults == []


def strokes(page):
    return page.eval_on_selector_all(".player path", "paths => paths.map(path => getComputedStyle(path).stroke)")


@pytest.mark.slow
def test_the_player_steps_through_an_episode_and_ids_stay_text(cli, show):
    save(generate("path").replace(vertices=["a", HOSTILE, "c", "d"], p=1, name=HOSTILE), "a.json")
    cli("evaluate", "a.json", "--policy", "optimal", "--policy", "random", "--patience", 2, "--report", "r.html")
    page = show()
    assert page.inner_text("h1") == f"{HOSTILE}: commit model, patience 2"
    assert not page.query_selector("img")
    assert page.inner_text("h1 + p").startswith("The policy optimal earns 2.0000 matches on average")
    start = strokes(page)
    assert len(set(start)) == 1
    assert page.is_disabled(".back")
    page.click(".next")
    assert page.inner_text(".caption").startswith(f"Step 1 of 2: a – {HOSTILE}")
    assert len(set(strokes(page))) == 3
    page.press(".player input", "End")
    assert page.is_disabled(".next")
    assert "reward 2" in page.inner_text(".caption")
    assert page.locator(".player circle.gone").count() == 4
    page.click(".back"), page.click(".back")
    assert strokes(page) == start


@pytest.mark.slow
def test_several_large_graphs_fit_a_phone_and_show_only_what_was_probed(cli, show):
    for seed in 0, 1:
        save(generate(seed=seed, vertices=150, edges=450), f"{seed}.json")
    words = "0.json", "1.json", "--policy", "greedy", "--policy", "lp-order", "--bound", "lp", "--episodes", 50
    cli("evaluate", *words, "--report", "r.html")
    page = show()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("h2").first.inner_text() == "Summary of 2 graphs"
    first = page.locator(".player").first
    first.locator("input").press("End")
    probes = int(first.locator("input").get_attribute("max"))
    assert first.locator("path").count() == first.locator("path.m4, path.m5").count() == probes < 200


@pytest.mark.slow
def test_a_leaderboard_leads_with_its_finding_and_fits_a_phone(cli, show):
    words = "--policy", "random", "--runs", f"{HOSTILE.replace('=', ':')}=greedy", "--episodes", 20
    cli("benchmark", "--suite", "kidney-v1", *words, "--out", "r.html")
    page = show()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not page.query_selector("img")
    assert page.inner_text("h1").startswith("kidney-v1: 32 instances")
    assert page.locator("svg").count() == 5
    assert page.inner_text("h1 + p").startswith("Across 32 graphs,")
