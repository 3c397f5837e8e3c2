import html
import json
import re
from html.parser import HTMLParser

import pytest

from stochmatch_env import generate, save

HOSTILE = "</script><img src=x onerror=alert(1)>\"'"


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


@pytest.fixture
def page(cli, tmp_path):
    save(generate("path").replace(vertices=["007", HOSTILE, "c", "d"], name=HOSTILE), "a.json")
    cli("evaluate", "a.json", "--policy", "greedy", "--policy", "optimal", "--report", "r.html")
    return (tmp_path / "r.html").read_text()


def test_the_page_is_self_contained_and_ids_stay_text(page):
    tags = Tags(page).found
    assert [tag for tag, _ in tags].count("script") == 1
    assert html.escape(HOSTILE) in page
    assert not any(key in ("src", "href") or key.startswith("on") for _, attributes in tags for key in attributes)
    assert not re.search(r"https?://|url\(", page)


def test_the_page_shows_differences_and_a_whole_episode(page):
    assert "Paired differences from optimal" in page
    assert "<td>worse</td>" in page
    (frames,) = (
        json.loads(attributes["data-frames"]) for _, attributes in Tags(page).found if "data-frames" in attributes
    )
    assert frames[0]["edges"] == [[0, 0], [1, 0], [2, 0]]
    assert frames[1]["caption"].startswith(f"007 – {HOSTILE}")
    assert all(mark != 0 for mark in dict(change for frame in frames for change in frame["edges"]).values())


@pytest.mark.parametrize("model", ["rounds", "online", "query"])
def test_every_model_has_a_player(cli, tmp_path, model):
    cli("evaluate", "--model", model, "--policy", "random", "--bound", "lp", "--episodes", 5, "--report", "r.html")
    assert re.search("(rounds|arrivals) left", (tmp_path / "r.html").read_text())


def test_the_page_explains_each_name_that_it_uses(cli, tmp_path):
    cli("generate", "saidman", "--set", "pairs=20", "--out", "a.json")
    words = (
        "a.json",
        "--failure-rate",
        0.3,
        "--policy",
        "greedy",
        "--policy",
        "matching+greedy",
        "--bound",
        "omniscient",
    )
    cli("evaluate", *words, "--episodes", 50, "--report", "r.html")
    page = (tmp_path / "r.html").read_text()
    terms = dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page))
    assert {"greedy", "matching+greedy", "omniscient", "probes", "crossmatches", "decision"} <= terms.keys()
    assert "sampled" in terms["omniscient"]
    assert terms["mean"].endswith("transplants")
    assert "<h1>a: commit model, failure rate 0.3</h1>" in page
