import html
import json
import re
from html.parser import HTMLParser

import pytest

from stochmatch_agents.runtime.locations import SHIPPED
from stochmatch_env import Instance, generate, save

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
    assert not re.search(r"https?://|url\(", page.replace('xmlns="http://www.w3.org/2000/svg"', ""))


def test_the_page_shows_a_whole_episode(page):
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
    assert {"greedy", "matching+greedy", "omniscient", "/omniscient", "crossmatches", "decision"} <= terms.keys()
    assert "sampled" in terms["omniscient"]
    assert "<th>transplants</th>" in page
    assert "A probe tests a whole exchange" in page
    assert "<h1>a: commit model, failure rate 0.3</h1>" in page


# The tutorial's graph, which it solves by hand: greedy makes 1.06 matches, and the optimal policy 1.396.
THREE_OFFERS = Instance([(0, 2), (0, 3), (1, 3)], [0.6, 0.8, 0.7], w=10, patience=2)


def reported(cli, tmp_path, *words):
    """The lead, the first table by policy, and the defined terms."""
    cli("evaluate", *words, "--report", "r.html")
    page = (tmp_path / "r.html").read_text().replace("&nbsp;", " ")
    rows = re.findall(r"<tr>(<td.*?)</tr>", page.partition("</table>")[0])
    cells = [dict(re.findall(r'data-heading="(.*?)">(.*?)</td>', row)) for row in rows]
    lead = re.search('class="finding">(.*?)</p>', page)[1]
    return lead, {row.pop("policy"): row for row in cells}, dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page))


def test_the_report_leads_with_matches_probes_and_the_gain_and_sorts_by_score(cli, tmp_path):
    save(THREE_OFFERS, "a.json")
    policies = [word for name in ("greedy", "matching", "agent", "optimal") for word in ("--policy", name)]
    lead, table, _ = reported(cli, tmp_path, "a.json", *policies)
    assert lead == (
        "The policy named optimal does best. On average it makes 1.4 matches, with a total value of 13.96, from 2.08 "
        "probes. It earns 32% more than the plain rule, greedy-expected. It ties with agent. "
        "It is proven that no policy earns more."
    )
    assert list(table) == ["optimal", "agent", "matching", "greedy"]
    assert [row["against the leader"] for row in table.values()] == ["leader", "tie", "−6.9%", "−24%"]
    assert [row["against the plain rule"] for row in table.values()] == ["+32%", "+32%", "+23%", "tie"]
    assert (table["greedy"]["matches"], table["greedy"]["probes"]) == ("1.06", "1.4")


def test_a_policy_that_loses_to_the_plain_rule_is_said_to(cli, tmp_path):
    lead, *_ = reported(cli, tmp_path, "--policy", "random", "--bound", "none", "--episodes", 200)
    assert re.search(r"It earns \d+% ± \d+% less than the plain rule", lead)


@pytest.mark.parametrize(("model", "policy"), [("screening", "plan-arcs"), ("query", "adaptive")])
def test_a_pools_gain_is_over_not_testing(cli, tmp_path, write, model, policy):
    """Untested, one of the two swaps gives 0.5 transplants. With every arc tested, they give 2 · (1 − 0.75²)."""
    write("a.csv", "donor,recipient\nA,B\nB,A\nB,C\nC,B\n")
    lead, *_ = reported(cli, tmp_path, "a.csv", "--model", model, "--failure-rate", 0.5, "--policy", policy)
    assert "gives 0.875 transplants" in lead
    assert "It earns 75% more than not testing." in lead


def test_an_agent_is_said_to_solve_only_if_it_does(cli, tmp_path):
    folder = str(SHIPPED / "commit")
    solving = "agent", "agent-search", f"agent:checkpoint={folder},solve=true"
    alone = "network", "agent-search:exact=0", folder
    words = [word for name in solving + alone for word in ("--policy", name)]
    *_, terms = reported(cli, tmp_path, "--generator", "k4", *words, "--bound", "none")
    assert {name for name in solving + alone if "Solves exactly" in terms[name]} == set(solving)
    assert "your checkpoint" in terms[folder]
