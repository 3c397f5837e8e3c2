"""The report in a real browser. It needs Chromium or Chrome on the PATH, and opens files only."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from stochmatch_baselines import bound_specs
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


# Each piece of text or of a chart that leaves the screen or its box, is too small to read, or runs into its neighbour.
FAULTS = """() => {
  const faults = [], outside = (box, limits) => box.left < limits.left - 1 || box.right > limits.right + 1;
  for (const element of document.querySelectorAll("th, td, dt, dd, p, .chart span, text, circle, line")) {
    const box = element.getBoundingClientRect(), name = `${element.tagName} ${element.textContent}`;
    const picture = element.closest("svg.graph")?.getBoundingClientRect();
    if (!box.width && !box.height) continue;
    if (outside(box, picture ?? {left: 0, right: innerWidth})) faults.push(`cut off: ${name}`);
    if (picture && (box.top < picture.top - 1 || box.bottom > picture.bottom + 1)) faults.push(`cut off: ${name}`);
    if (element instanceof HTMLElement && element.scrollWidth > element.clientWidth + 1) faults.push(`spills: ${name}`);
    if (["circle", "line"].includes(element.tagName)) continue;
    if (parseFloat(getComputedStyle(element).fontSize) * (element.getScreenCTM?.().a ?? 1) < 10.5)
      faults.push(`too small: ${name}`);
    const next = element.matches(":is(.chart, .curve) text") && element.nextElementSibling;
    if (next?.tagName === "text" && next.getBoundingClientRect().left < box.right) faults.push(`overlaps: ${name}`);
  }
  return faults;
}"""


def assert_nothing_is_cut_off(page):
    assert page.locator("td").count() > 0
    assert page.locator(".chart circle").count() > 0
    for width in 1280, 980, 390, 360:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(FAULTS) == [], width


def strokes(page):
    return page.eval_on_selector_all(".player path", "paths => paths.map(path => getComputedStyle(path).stroke)")


@pytest.mark.slow
def test_the_player_steps_through_an_episode_and_ids_stay_text(cli, show):
    save(generate("path").replace(vertices=["a", HOSTILE, "c", "d"], p=1, name=HOSTILE), "a.json")
    cli("evaluate", "a.json", "--policy", "optimal", "--policy", "random", "--patience", 2, "--report", "r.html")
    page = show()
    assert page.inner_text("h1") == f"{HOSTILE}: commit model, patience 2"
    assert not page.query_selector("img")
    assert page.inner_text("h1 + p").startswith("The policy named optimal does best. On average it makes 2 matches")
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
    assert_nothing_is_cut_off(page)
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
    assert_nothing_is_cut_off(page)
    assert not page.query_selector("img")
    assert page.inner_text("h1").startswith("kidney-v1: 32 instances")
    assert page.locator(".chart").count() == 5
    assert page.inner_text("h1 + p").startswith("Across 32 graphs,")


POOL = "pool.json --failure-by-cpra default --max-cycle 3 --max-chain 3 --rounds 2 --round-size 2"
EVERY_BOUND = " ".join(f"--bound {spec.name}" for spec in bound_specs() if "commit" in spec.models)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "",
        f"pool.json --failure-rate 0.3 --policy greedy --policy {'long-' * 20}.py:act {EVERY_BOUND}",
        "--set w=1e9..2e9 --policy greedy --policy lp-order",
        "--set w=1e-9..2e-9 --policy greedy --policy lp-order",
        "--model rounds --policy round-greedy --seed 0 --seed 1",
        "--model online --policy priced --policy random",
        f"--model query {POOL} --policy adaptive --policy random",
        f"--model screening {POOL} --policy plan-arcs --policy no-tests",
    ],
    ids=["default", "wide", "large", "small", "rounds", "online", "query", "screening"],
)
def test_no_table_or_chart_is_cut_off_on_a_desktop_or_a_phone(cli, show, write, words):
    cli("generate", "saidman", "--set", "pairs=14", "--set", "altruists=1", "--out", "pool.json")
    write(f"{'long-' * 20}.py", "def act(observation):\n    return observation['action_mask'].argmax()")
    cli("evaluate", *words.split(), "--episodes", 20, "--report", "r.html")
    assert_nothing_is_cut_off(show())


@pytest.mark.slow
def test_the_desks_page_fits_and_ids_stay_text(cli, show):
    market = generate("bipartite", seed=0, vertices=40, edges=80, capacity=(1, 3))
    save(market.replace(vertices=[f"{HOSTILE} {v}" for v in range(40)]), "a.json")
    cli("advise", "a.json", "--model", "rounds", "--episodes", 10, "--report", "r.html")
    page = show()
    assert_nothing_is_cut_off(page)
    assert not page.query_selector("img")
