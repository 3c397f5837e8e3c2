"""Learning by look-ahead, and the paired test that guards a trained network."""

import numpy as np
import pytest
import torch

from helpers import ROOT, assert_mean, brute_action_values
from stochmatch_agents import TrainSettings, train
from stochmatch_agents.runtime.bundles import read_bundle
from stochmatch_agents.training import lookahead, settings
from stochmatch_agents.training.experience import gather, joined
from stochmatch_agents.training.graphs.curriculum import Curriculum, RealSize
from stochmatch_agents.training.labels import FEE
from stochmatch_agents.training.network.checkpoints import load_network, save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import scorer_of
from stochmatch_agents.training.validation import paired_gain
from stochmatch_baselines import ExactSolver, evaluate
from stochmatch_env import InputError, Instance, Model, generate, save
from stochmatch_env.envs import InstanceSource

UNTRAINED = str(ROOT / "tests/stored/agent-1")
MARKET = {"workers": 16, "jobs": 8, "edges": 110, "seats": 2}


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setitem(settings.PRESETS["quick"], "validation", 1)
    monkeypatch.setitem(settings.PRESETS["quick"], "confirmation", 2000)
    monkeypatch.setattr(lookahead, "_EDGES_PER_ITERATION", 8000)


def graph_of(states, row):
    edges = np.flatnonzero(states["action_mask"][row, :-1])
    ends, p, w = (states[name][row, edges] for name in ("edges", "p", "w"))
    return edges, Instance(ends, p, w, states["patience"][row], vertices=states["patience"].shape[1])


class ExactCritic:
    def score(self, states):
        return None, np.array([ExactSolver(graph_of(states, row)[1]).value() for row in range(len(states["w"]))])


def test_under_an_exact_critic_the_one_step_values_are_the_true_ones():
    instance, actor = generate(seed=0, vertices=7, edges=10), scorer_of(load_network(UNTRAINED))
    found = joined(gather(instance, actor, ExactCritic(), 3, np.random.default_rng(0)))
    assert len(found.value) > 6
    for row, candidates in enumerate(found.candidates):
        graph = graph_of(found.states, row)[1]
        q = brute_action_values(graph)(frozenset(range(graph.num_edges)), tuple(graph.patience.tolist()))
        assert found.one_step[row] == pytest.approx([q[e] - FEE * graph.w[e] for e in candidates], rel=1e-5)


def test_an_episodes_outcome_has_the_true_mean_under_any_critic():
    """Whatever the order, both matched and unmatched, these edges are all probed."""
    apart = Instance([(0, 1), (2, 3), (4, 5)], [0.2, 0.5, 0.9], [3, 2, 1])
    scorer = scorer_of(load_network(UNTRAINED))
    first = gather(apart, scorer, scorer, 50, np.random.default_rng(0))[0]
    assert_mean(first.outcome.round(4), 2.5 - 6 * FEE)
    assert first.value[0] != pytest.approx(2.5, rel=0.05)


def test_the_paired_gain_covers_the_exact_one(tmp_path):
    torch.manual_seed(0)
    save_network(GraphNetwork(width=4, depth=1), tmp_path)
    instance = generate(seed=0, vertices=8, edges=13)
    graphs = Curriculum(Model(), InstanceSource("commit", instance=instance), small=False)
    new, old = (evaluate(instance, name, exact=True).mean for name in ("network", str(tmp_path)))
    gain = paired_gain(*(scorer_of(load_network(each)) for each in ("pretrained", tmp_path)), [graphs], 3000, 0)
    assert gain.is_proven
    assert gain.mean == pytest.approx(new / old - 1, abs=2 * gain.half_width)


def test_the_real_sizes_are_playable_dense_and_often_seated():
    rng, graphs = np.random.default_rng(0), RealSize(Model(), None)
    drawn = [graphs(rng) for _ in range(100)]
    assert 30 < sum(each.has_capacities for each in drawn) < 70
    assert np.median([each.degree[each.edges].mean() for each in drawn]) > 12  # At an edge's end, as for a shortlist.


def test_pieces_keep_their_capacities_and_costs_become_net_weights():
    market = generate("staffing", seed=0, workers=30, jobs=10, seats=(2, 4), p=0.5, w=(1, 3))
    source, rng = InstanceSource(Model(probe_cost=1), instance=market), np.random.default_rng(0)
    small, whole = (Curriculum(Model(probe_cost=1), source, small=each)(rng) for each in (True, False))
    assert small.capacity.tolist() == [market.capacity[market.ids.index(name)] for name in small.ids]
    assert small.has_capacities
    net = (market.w - 2).clip(0)
    assert whole.w == pytest.approx(net / net.mean())


@pytest.mark.slow
def test_look_ahead_improves_a_blunted_network_on_a_market_and_resumes(tmp_path, monkeypatch):
    def interrupt(done, *_):
        if done == 4:
            raise KeyboardInterrupt

    torch.manual_seed(0)
    blunted = load_network("pretrained")
    blunted.head[2].weight.data[0] = 0.003 * torch.randn(2 * blunted.width)  # Its values stay as they were.
    save_network(blunted, tmp_path / "start")
    monkeypatch.setattr(lookahead, "_ACTOR_RATE", 2e-3)
    market, chosen = generate("staffing", seed=0, **MARKET), TrainSettings(init=tmp_path / "start", iterations=12)
    with pytest.raises(KeyboardInterrupt):
        train(tmp_path / "run", chosen, [market], report=interrupt)
    assert "critic/embed.weight" in read_bundle(tmp_path / "run/resume")[1]
    curve = train(tmp_path / "run", None, [market], resume=True)
    assert {point["stage"] for point in curve} == {"start", "lookahead"}
    assert [point["kept"] for point in curve] == [True, *[False] * (len(curve) - 2), True]
    after, before = (evaluate(market, str(tmp_path / name), episodes=100).mean for name in ("run", "start"))
    assert after > 1.01 * before


@pytest.mark.slow
def test_a_run_that_does_harm_keeps_the_starting_network_and_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(lookahead, "_ACTOR_RATE", 0.5)
    save(generate("staffing", seed=0, **MARKET), path := tmp_path / "market.json")
    said = cli("train", path, "--probe-cost", 5, "--init", "pretrained", "--iterations", 3, "--out", tmp_path / "run")
    assert "the starting network is kept" in " ".join(said.out.split())
    kept, shipped = (load_network(each).state_dict() for each in (tmp_path / "run", "pretrained"))
    assert all(torch.equal(kept[name], shipped[name]) for name in shipped)


def test_a_network_that_does_not_see_capacities_is_not_trained_on_them(tmp_path):
    save_network(GraphNetwork(width=4, depth=1), tmp_path / "start")
    with pytest.raises(InputError, match="does not see capacity"):
        train(tmp_path / "run", TrainSettings(init=tmp_path / "start"), [generate(seed=0, capacity=2)])


@pytest.mark.parametrize(
    "options",
    [
        {"stage": "lookahead"},
        {"stage": "lookahead", "init": "pretrained", "model": "rounds"},
        {"stage": "imitation", "iterations": 5},
        {"iterations": 0},
    ],
)
def test_contradictory_settings_are_refused(options):
    with pytest.raises(InputError):
        TrainSettings(**options)
