"""Choosing among the network, a rule and the baselines by a few simulated episodes."""

import itertools

import numpy as np
import pytest

from helpers import ROOT
from stochmatch_agents.runtime import pilot
from stochmatch_agents.runtime.models.adapter import AsShortcut
from stochmatch_agents.training.validation import Gain
from stochmatch_baselines import evaluate, make_policy, paired_difference
from stochmatch_baselines.estimation.statistics import coin_keys
from stochmatch_env import Model, generate

MARKET = {"workers": 24, "jobs": 24, "edges": 288, "chances": "product", "w": 1, "patience": 1, "job_patience": 4}


def playing(name, instance, model):
    agent = make_policy("agent:solve=false", instance, model=model)
    agent.shortcuts = [AsShortcut(name, instance, model)]
    return agent


def lead(instance, model, policy, rival):
    ours, theirs = (evaluate(instance, name, model=model, episodes=100) for name in (policy, rival))
    return paired_difference(ours, theirs).mean / theirs.mean


@pytest.mark.parametrize("names", [("greedy", "greedy-expected"), ("greedy-expected", "greedy")])
def test_the_pilot_finds_the_better_policy_wherever_it_stands(names):
    instance = generate("heavy", seed=0, vertices=30, edges=90)
    agents = {name: playing(name, instance, Model()) for name in names}
    assert pilot.best_in_pilot(list(agents.values()), instance, Model()) is agents["greedy-expected"]


def test_a_lead_within_the_noise_leaves_the_default():
    """Reversed, the order of equal edges is as good. About half of such pilots would favour it by chance."""
    kept = 0
    for seed in range(12):
        instance = generate("unweighted", seed=seed, vertices=12, edges=66, p=0.4, patience=2)
        agents = [playing("greedy", instance, Model()) for _ in range(2)]
        agents[1].shortcuts[0].policy._row = agents[1].shortcuts[0].policy._row[:, ::-1]
        kept += pilot.best_in_pilot(agents, instance, Model()) is agents[0]
    assert kept >= 11


def test_the_pilot_meets_none_of_the_evaluations_coins(monkeypatch):
    seen, simulate = [], pilot.simulate
    monkeypatch.setattr(pilot, "simulate", lambda *given: seen.extend(given[3]) or simulate(*given))
    make_policy("agent", generate(seed=0, vertices=30, edges=90), model="rounds")
    assert seen
    assert not set(seen) & set(coin_keys(0, 1000))


def test_a_checkpoint_alone_has_no_pilot():
    stored = str(ROOT / "agents/stochmatch_agents/pretrained/rounds")
    assert not make_policy(stored, generate("staffing", seed=0, **MARKET), model="rounds").shortcuts


@pytest.mark.slow
def test_the_rounds_network_plays_a_dense_market_where_it_beats_the_rule():
    assert (
        lead(generate("staffing", seed=0, **MARKET, seats=(1, 3)), Model("rounds", 2), "agent", "round-greedy") > 0.01
    )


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
    assert lead(instance, model, "agent:solve=false", rival) < -0.01
    assert lead(instance, model, "agent", rival) > -0.001


def test_a_lead_of_mere_rounding_is_no_lead(monkeypatch):
    instance, sums = generate(seed=0), itertools.cycle([0.3, 0.1 + 0.2])
    agents = [playing("greedy", instance, Model()) for _ in range(2)]
    monkeypatch.setattr(pilot.ReturnEstimator, "returns", lambda _, played: np.full(len(played.totals), next(sums)))
    assert pilot.best_in_pilot(agents, instance, Model()) is agents[0]
    assert not Gain(0.1 + 0.2 - 0.3, 0.0).is_proven
