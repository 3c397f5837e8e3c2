"""How `agent` chooses among the network and the baselines, and how it says so."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from helpers import ROOT
from stochmatch_agents.training.validation import Gain
from stochmatch_baselines import advise, bound, evaluate, make_policy, paired_difference, run_benchmark
from stochmatch_baselines.estimation.statistics import coin_keys
from stochmatch_baselines.evaluation import baselines_for, best_of, race
from stochmatch_baselines.graphs.pieces import sample_of
from stochmatch_baselines.methods.policy import FixedOrder
from stochmatch_env import Instance, Model, generate

UNTRAINED = str(ROOT / "tests/stored/agent-1")
MEDIUM = {"seed": 0, "vertices": 30, "edges": 90}


def lead(instance, model, policy, rival, episodes=100):
    ours, theirs = (evaluate(instance, name, model=model, episodes=episodes) for name in (policy, rival))
    return paired_difference(ours, theirs).mean / theirs.mean


def roomy_jobs(jobs, workers):
    """Each job has 20 seats and patience 3, and the less likely an edge is, the greater is its p·w."""
    rng = np.random.default_rng(0)
    edges = [(job, jobs + worker) for job in range(jobs) for worker in range(workers) if rng.random() < 0.8]
    p, patience, seats = rng.uniform(0.1, 0.9, len(edges)), [3] * jobs + [2] * workers, [20] * jobs + [1] * workers
    return Instance(edges, p, p**-1.5, patience, vertices=jobs + workers, capacity=seats)


@pytest.fixture
def simulated(monkeypatch):
    """The instance, the policy, the model and the coins of each simulation in a race."""
    calls, simulate = [], race.simulate
    monkeypatch.setattr(race, "simulate", lambda *given: calls.append(given[:4]) or simulate(*given))
    return calls


@pytest.mark.parametrize("names", [("greedy", "greedy-expected"), ("greedy-expected", "greedy")])
def test_the_better_policy_wins_wherever_it_stands_and_the_race_ends_early(names, simulated):
    instance = generate("heavy", **MEDIUM)
    assert best_of(baselines_for(names, instance, Model()), instance, Model()).name == "greedy-expected"
    assert sum(len(keys) for *_, keys in simulated) <= 2 * 64


def test_policies_meet_the_same_coins_and_none_of_a_scores(simulated):
    make_policy("agent", generate(**MEDIUM), model="rounds")
    first_stage = [keys.tolist() for *_, keys in simulated[:3]]
    assert first_stage[0] == first_stage[1] == first_stage[2]
    assert not {key for *_, keys in simulated for key in keys} & set(coin_keys(0, 5000))


def test_a_lead_of_mere_rounding_is_no_lead(monkeypatch):
    instance, sums = generate(seed=0), itertools.cycle([0.3, 0.1 + 0.2])
    monkeypatch.setattr(race.ReturnEstimator, "returns", lambda _, played: np.full(len(played.totals), next(sums)))
    assert best_of(baselines_for(["greedy", "lp-order"], instance, Model()), instance, Model()).name == "greedy"
    assert not Gain(0.1 + 0.2 - 0.3, 0.0).is_proven


@pytest.mark.parametrize(("gain", "leader"), [(0.9, "first"), (1.1, "second")])
def test_the_first_policy_gives_way_only_to_a_lead_of_a_standard_error(gain, leader):
    returns = {"first": np.full(2, 10.0), "second": 10 + gain + np.array([-1, 1])}  # The lead's standard error is 1.
    assert race._leader(returns, "first") == leader


def test_a_few_equal_episodes_do_not_end_a_race():
    """Only the second goes on after a failure, which is rare. The first episodes mostly show no difference."""
    star = Instance([(0, 1), (0, 2)], p=[0.97, 1])
    orders = {"stops": lambda *_: FixedOrder(np.arange(1)), "goes on": lambda *_: FixedOrder(np.arange(2))}
    assert best_of(orders, star, Model()).name == "goes on"


def test_a_close_race_ends_when_its_work_is_spent(monkeypatch, simulated):
    instance = generate("unweighted", seed=0, vertices=12, edges=66, p=0.4, patience=2)
    orders = {"up": lambda *_: FixedOrder(np.arange(66)), "down": lambda *_: FixedOrder(np.arange(66)[::-1])}
    monkeypatch.setattr(race, "deciding_work", lambda *_: race._WORK / 9)
    best_of(orders, instance, Model())
    assert sum(len(keys) for *_, keys in simulated) == 8  # A further episode of each would make 10.


def test_a_large_instance_is_judged_by_a_part_but_played_whole(simulated):
    instance, model = generate(seed=0, vertices=1500, edges=4000), Model("rounds", 2, 300)
    policy = best_of(baselines_for(["round-greedy", "priced"], instance, model), instance, model).policy
    part, _, settings, _ = simulated[0]
    assert (part.num_edges, policy.instance) == (race.PART_EDGES, instance)
    assert settings.round_size == pytest.approx(300 * part.num_vertices / 1500, rel=0.03)


def test_a_part_of_many_small_components_has_its_full_size():
    pairs = Instance(np.arange(400).reshape(200, 2), p=0.5)
    assert sample_of(pairs, np.random.default_rng(0), 50).num_edges == 50


def test_a_poor_network_gives_way_and_a_checkpoint_alone_does_not():
    instance = generate("heavy", **MEDIUM)
    assert evaluate(instance, f"agent:checkpoint={UNTRAINED},solve=true", episodes=2).played not in (None, "network")
    assert evaluate(instance, UNTRAINED, episodes=2).played is None


def test_network_neither_solves_nor_chooses():
    instance = generate(seed=0)
    scores = {name: evaluate(instance, name, exact=True) for name in ("network", "agent:solve=false", "agent")}
    assert [score.played for score in scores.values()] == [None, None, "optimal"]
    assert not make_policy("network", instance).shortcuts
    assert scores["network"].mean == scores["agent:solve=false"].mean <= scores["agent"].mean


@pytest.mark.slow
@pytest.mark.parametrize("size", [(1, 50), (3, 70)])
def test_with_many_seats_and_little_patience_no_simple_rule_is_ahead(size):
    market = roomy_jobs(*size)
    assert lead(market, Model(), "agent", "greedy", 400) > -0.01
    assert lead(market, Model(), "network", "greedy", 400) > -0.05
    assert evaluate(market, "greedy", episodes=400).mean < bound(market, "star").value * 1.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("generator", "options", "model", "rival"),
    [
        ("patient", {"vertices": 48, "edges": 576, "w": (1, 2)}, Model("query", 6, 12, untested=True), "adaptive"),
        (
            "sets",
            {"vertices": 48, "edges": 96, "size": 4, "p": (0.6, 1), "w": (1, 2)},
            Model("query", 3, 3),
            "nonadaptive",
        ),
    ],
)
def test_the_query_agent_gives_way_to_a_baseline_that_beats_its_network(generator, options, model, rival):
    instance = generate(generator, seed=0, **options)
    assert lead(instance, model, "network", rival) < -0.01
    assert lead(instance, model, "agent", rival) > -0.001


def test_with_workers_to_spare_the_agent_wastes_no_paid_probe():
    market, model = generate("staffing", seed=0, workers=200, jobs=40, edges=2400), Model(probe_cost=5)
    assert evaluate(market, "agent", model=model, episodes=20).mean > 0.998 * bound(market, "lp", model=model).value


def test_tables_advice_and_the_leaderboard_say_what_was_played(cli):
    cli("generate", "weighted", "--set", "vertices=30", "--set", "edges=90", "--out", "graph.json")
    table = "evaluate", "graph.json", "--policy", "agent", "--episodes", 4, "--bound", "none"
    assert "Here agent played network." in cli(*table, "--report", "page.html").out
    assert "Here agent played network." in Path("page.html").read_text()
    assert cli(*table, "--json").rows[0]["played"] == "network"
    assert "which played network" in " ".join(cli("advise", "graph.json", "--episodes", 4).out.split())
    assert advise(generate(**MEDIUM), model="rounds", policy="round-greedy", estimate=False).played is None
    board = run_benchmark("commit-tiny-v1", ["agent", "greedy"], episodes=2)
    whole = {row["policy"]: row.get("played") for row in board.rows() if row["family"] == "all"}
    assert whole == {"agent": {"optimal": len(board.suite)}, "greedy": None}
    assert f"agent played optimal on {len(board.suite)}" in board._repr_html_()
