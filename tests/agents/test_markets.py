"""The agents on dense markets, with capacities, and among equal values."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ENV_IDS, ROOT, assert_mean, brute_value, play, seated
from stochmatch_agents.runtime.features import SEAT_FEATURES, build_graph
from stochmatch_agents.runtime.inputs import Inputs, shortlisted
from stochmatch_baselines import OutsideModelError, bound, evaluate, make_policy, paired_difference
from stochmatch_baselines.methods import stack
from stochmatch_baselines.pricing.vertices import slots_of
from stochmatch_env import Instance, Model, generate

UNTRAINED = str(ROOT / "tests/stored/agent-1")
ASSORTATIVE = {"workers": 40, "jobs": 40, "edges": 1600, "chances": "product", "job_patience": 2, "w": 1}
COPIED = {"workers": 70, "jobs": 20, "edges": 600, "copies": 3, "p": (0.1, 0.5)}
SEATED = {"workers": 100, "jobs": 20, "edges": 1000, "chances": "distance", "seats": (2, 6)}


def first_state(instance, model="commit", **options):
    return stack([gymnasium.make(ENV_IDS[model], instance=instance, **options).reset(seed=0)[0]])


def listed(instance, model="commit", **options):
    return np.flatnonzero(shortlisted(first_state(instance, model, **options), model)["action_mask"][0, :-1])


def only(instance, edges):
    return instance.replace(edges=instance.edges[edges], p=instance.p[edges], w=instance.w[edges])


@pytest.mark.parametrize(("patience", "rounds", "probes"), [(1, 9, 1), (3, 9, 1.75), (3, 2, 1.5), (10**6, 1e9, 2)])
def test_a_load_is_the_inverse_of_the_probes_that_a_vertex_lasts_for(patience, rounds, probes):
    ends, half, limits = np.array([[0, 1]], np.int32), np.float32([0.5]), np.float32([patience, 1])
    slots = slots_of(ends, half, half, limits, np.ones(2, np.float32), float(rounds))
    assert slots.load == pytest.approx([1 / probes, 1], rel=1e-4)


@pytest.mark.parametrize("options", [ASSORTATIVE, COPIED, SEATED])
def test_a_short_list_keeps_the_value_of_a_dense_market(options):
    market = generate("staffing", seed=0, **options)
    kept = listed(market)
    assert len(kept) < 0.55 * market.num_edges
    assert bound(only(market, kept), "star").value > 0.985 * bound(market, "star").value


def test_prices_keep_what_each_vertexs_richest_edges_would_lose():
    market = generate("staffing", seed=0, **ASSORTATIVE)
    gain = (market.p * market.w).reshape(40, 40)
    richest = np.flatnonzero((gain >= np.sort(gain, 0)[-5]) | (gain >= np.sort(gain, 1)[:, [-5]]))
    assert len(richest) > len(kept := listed(market))
    assert bound(only(market, richest), "lp").value < 0.6 * bound(only(market, kept), "lp").value


def test_a_sparse_graph_is_shown_whole():
    assert len(listed(generate(seed=0, vertices=50, edges=150))) == 150


def test_scarce_room_in_the_rounds_keeps_the_richest_edges_on_the_list():
    market = generate("staffing", seed=0, **ASSORTATIVE)
    model, kept = Model("rounds", 2, 4), listed(market, "rounds", rounds=2, round_size=4)
    assert bound(only(market, kept), "lp", model=model).value > 0.998 * bound(market, "lp", model=model).value


@pytest.mark.parametrize("scale", [2.0**-90, 2.0**80])
def test_the_list_does_not_depend_on_the_unit_of_the_weights(scale):
    market = generate("staffing", seed=0, **SEATED)
    assert np.array_equal(listed(market), listed(market.replace(w=market.w * scale)))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=30)
@given(st.integers(0, 999), st.sampled_from(["commit", "rounds"]), st.sampled_from([1, 3, 10**6]))
def test_awkward_dense_markets_are_played_to_the_end(seed, model, seats):
    rng = np.random.default_rng(seed)
    market = generate("staffing", seed=seed, workers=20, jobs=20, edges=380, seats=seats, patience=(0, 3))
    market = market.replace(p=rng.choice([0, 1e-20, 0.3, 1], 380), w=rng.choice([0, 1e-12, 1, 1e25], 380))
    env = gymnasium.make(ENV_IDS[model], instance=market, reward="expected")
    _, rewards = play(env, make_policy("agent", market, model=model), seed)
    assert sum(rewards) > 0.3 * bound(market, "lp", model=model).value


def test_seat_features_are_what_stored_networks_were_trained_on():
    star = Instance([(0, 1), (0, 2), (0, 3)], p=[0.5, 0.25, 0.75], patience=[2, 1, 1, 1], capacity=[2, 5, 1, 1])
    seats = build_graph(first_state(star), Inputs("commit", markets=True)).features[-SEAT_FEATURES:]
    assert seats[:, 0, 0] == pytest.approx([1, 0.5, np.log(2) / 2, 0, -1 / 7, 0])
    assert not seats[:, 1].any()


@pytest.mark.slow
@given(seated(max_vertices=5, max_edges=6), st.sampled_from([0.0, 0.3]), st.sampled_from([None, 1, 2]))
def test_tiny_graphs_with_capacities_are_solved(instance, cost, rounds):
    model = Model("rounds", rounds, probe_cost=cost) if rounds else Model(probe_cost=cost)
    optimum = brute_value(instance, cost, rounds, instance.num_edges if rounds else 1)
    assert evaluate(instance, "agent", model=model, exact=True).mean == pytest.approx(optimum, rel=1e-7, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["commit", "rounds"])
def test_the_network_alone_is_nearly_optimal_with_capacities(model):
    graphs = [generate(seed=seed, vertices=6, edges=10, capacity=(1, 3)) for seed in range(8)]
    values = [evaluate(each, "network", model=model, exact=True).mean for each in graphs]
    assert sum(values) > 0.993 * sum(bound(each, "optimum", model=model).value for each in graphs)


def test_the_networks_control_variate_follows_the_capacities():
    instance = generate(seed=1, vertices=6, edges=11, capacity=(2, 3), patience=(2, 3))
    steady, expected = (
        evaluate(instance, "network", episodes=400, reward=reward).returns for reward in ("steady", "expected")
    )
    assert_mean(steady, evaluate(instance, "network", exact=True).mean)
    assert steady.std() < expected.std() / 5


def test_a_network_from_before_capacities_refuses_them():
    with pytest.raises(OutsideModelError, match="does not see capacity"):
        make_policy(UNTRAINED, generate(seed=0, capacity=2))


@pytest.mark.parametrize("extra", [[], [(1, 5)]])
@pytest.mark.parametrize("policy", ["agent", "network"])
def test_of_equal_values_the_likeliest_edge_goes_first(policy, extra):
    """Every order fills the centre as often. The extra edge earns nothing, but makes the graph no star."""
    p, w = [0.2, 0.5, 0.9, 0.3] + [0.5] * len(extra), [1, 1, 1, 1] + [1e-12] * len(extra)
    star = Instance([(0, 1), (0, 2), (0, 3), (0, 4), *extra], p, w)
    start = gymnasium.make(ENV_IDS["commit"], instance=star).reset(seed=0)[0]
    assert make_policy(policy, star).act(start) == 2


@pytest.mark.slow
@pytest.mark.parametrize("options", [ASSORTATIVE, COPIED, SEATED])
def test_the_agent_beats_the_simple_rules_on_dense_markets(options):
    market = generate("staffing", seed=1, **options)
    agent = evaluate(market, "agent", episodes=40)
    for rule in "greedy", "greedy-expected", "lp-order":
        lead = paired_difference(agent, evaluate(market, rule, episodes=40))
        assert lead.mean > lead.half_width


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 1, 0]])
@pytest.mark.parametrize("model", [Model(), Model("rounds", 1)])
def test_of_equal_matchings_the_agent_plays_the_smaller(model, order):
    """A path's middle edge earns as much as its two outer ones. So many paths are too many for the exact solver."""
    path, p = np.array([(0, 1), (1, 2), (2, 3)])[order], np.array([0.25, 0.5, 0.25])[order]
    paths = Instance(np.concatenate([path + 4 * copy for copy in range(40)]), np.tile(p, 40), patience=1)
    score = evaluate(paths, "agent", model=model, episodes=2, reward="expected")
    assert (score.mean, score.probes) == pytest.approx((20, 40))
