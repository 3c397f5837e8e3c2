"""Edges that can never be probed, and weights that lie far apart."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import ENV_IDS, assert_mean, brute_optimum, graphs
from stochmatch_baselines import bound, evaluate, policy_specs
from stochmatch_env import Instance, Model, generate

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
ENTRIES = [
    (s.name, model)
    for s in policy_specs()
    for model in s.models
    if model == "commit" or (s.name != "agent" and model in ENV_IDS)
]


def with_impatient_vertex(instance, neighbours):
    """Adds a vertex of patience 0, whose edges are the likeliest and by far the heaviest."""
    new, count = instance.num_vertices, len(neighbours)
    return Instance(
        [*instance.edges.tolist(), *((v, new) for v in neighbours)],
        [*instance.p, *[1] * count],
        [*instance.w, *[1e9] * count],
        [*instance.patience, 0],
        rates=None if instance.rates is None else [*instance.rates, 0 if count == 0 else 1],
    )


@pytest.mark.parametrize(("name", "model"), ENTRIES)
def test_edges_that_can_never_be_probed_change_no_policys_value(name, model):
    if model == "online":
        plain = generate("market", seed=0, vertices=6, edges=6, p=(0.8, 1))
        cluttered = with_impatient_vertex(plain, range(3))
        plain = plain.replace(vertices=7, patience=cluttered.patience, rates=cluttered.rates)
    else:
        plain = generate("bipartite", seed=0, vertices=6, edges=6, p=(0.001, 0.02), patience=2)
        cluttered = with_impatient_vertex(plain, range(6))  # This also makes odd cycles.
        plain = plain.replace(vertices=7, patience=cluttered.patience)
    settings = {
        "model": Model("query", 1, untested=name == "no-tests") if model == "query" else model,
        "episodes": 200,
        "reward": "expected",
    }
    if name == "no-tests":
        cluttered = cluttered.replace(
            w=np.where(np.arange(cluttered.num_edges) < 6, cluttered.w, 0)
        )  # Else it uses them.
    if model == "query":
        plain, cluttered = (each.replace(p=np.maximum(each.p, 0.9)) for each in (plain, cluttered))
    expected, got = (evaluate(each, name, **settings).returns for each in (plain, cluttered))
    assert expected.mean() > 0
    assert_mean(got - expected, 0)


@given(graphs(5, 6), st.data())
def test_optimal_earns_the_optimum_when_weights_are_far_apart(instance, data):
    stretch = 10.0 ** np.array([data.draw(st.sampled_from([0, 0, 6, 12, 20])) for _ in instance.p])
    instance = instance.replace(p=instance.p / stretch, w=instance.w * stretch)
    assert evaluate(instance, "optimal", exact=True).mean == pytest.approx(brute_optimum(instance))


@pytest.mark.parametrize("stretch", [1e12, 1e20])
@pytest.mark.parametrize(
    ("name", "model"), [("optimal", "commit"), ("agent-search", "commit"), ("optimal", "rounds"), ("optimal", "online")]
)
def test_a_long_shot_goes_before_a_certain_edge(name, model, stretch):
    star = Instance([(0, 1), (0, 2)], [1, 1 / stretch], [0.9, stretch], rates=[1, None, None])
    assert evaluate(star, name, model=model, exact=True).mean == pytest.approx(1.9)


def test_a_long_shot_does_not_hide_the_other_edges_from_the_lp():
    instance = Instance([(0, 1), (1, 2), (3, 4)], [1, 1, 1e-12], [1, 1, 1e12])
    assert bound(instance, "lp", model="query").value == pytest.approx(2)
