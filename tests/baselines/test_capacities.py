"""Capacities and costs, against a search that shares none of the product's rules."""

import pickle
from itertools import combinations

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import CAPACITIES, ENV_IDS, brute_online, brute_value, play, seated
from stochmatch_baselines import ExactSolver, Experiment, OutsideModelError, bound, evaluate, make_policy, policy_specs
from stochmatch_env import InputError, Instance, Model, generate
from stochmatch_env.packing import max_weight_b_matching

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
COSTS = st.sampled_from([0.0, 0.0, 0.3, 2.0])


@st.composite
def shops(draw):
    seed, patience = draw(st.integers(0, 999)), draw(st.sampled_from([1, 2, None]))
    shop = generate("market", seed=seed, vertices=5, edges=draw(st.integers(1, 6)), patience=patience)
    return shop.replace(capacity=[draw(CAPACITIES), draw(CAPACITIES), 1, 1, 1])


def assert_solved_and_bounded(instance, model, optimum, kinds):
    assert bound(instance, "optimum", model=model).value == pytest.approx(optimum, abs=1e-9)
    assert evaluate(instance, "optimal", model=model, exact=True).mean == pytest.approx(optimum, abs=1e-9)
    values = [bound(instance, kind, model=model).value for kind in kinds]
    assert (np.diff(values) <= 1e-6 * values[0]).all()
    assert min(values) >= optimum * (1 - 1e-7) - 1e-9


@pytest.mark.slow
@settings(max_examples=150)
@given(seated(max_edges=7), COSTS)
def test_the_commit_model(instance, cost):
    assert_solved_and_bounded(instance, Model(probe_cost=cost), brute_value(instance, cost), ["lp", "star", "best"])


@pytest.mark.slow
@given(seated(max_vertices=5, max_edges=6), COSTS, st.integers(0, 3), st.sampled_from([None, 2, 1]))
def test_the_rounds_model(instance, cost, rounds, size):
    optimum = brute_value(instance, cost, rounds, size or instance.num_edges)
    assert_solved_and_bounded(instance, Model("rounds", rounds, size, probe_cost=cost), optimum, ["lp", "star", "best"])


@pytest.mark.slow
@given(shops(), st.sampled_from([0.0, 0.1]))
def test_the_online_model(shop, cost):
    assert_solved_and_bounded(shop, Model("online", probe_cost=cost), brute_online(shop, cost), ["lp", "best"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_prunes_no_optimal_probe(seed):
    """Floors apply only past 12 edges."""
    family = "sure" if seed else "weighted"
    instance = generate(family, seed=seed, vertices=8, edges=14, capacity=(1, 2), patience=(1, 2))
    values = ExactSolver(instance).action_values()
    assert values.max() == pytest.approx(brute_value(instance))
    assert ExactSolver(instance).value() == pytest.approx(values.max())


@pytest.mark.parametrize("leaves", [2, 3, 5])
def test_a_failure_can_cost_a_vertex_more_than_a_success(leaves):
    """The centre has a seat for every leaf, but leaves at its first failure: 1/2 + 1/4 + … matches."""
    edges = [(0, leaf + 1) for leaf in range(leaves)]
    star = Instance(edges, p=0.5, w=1, patience=1, capacity=[leaves] + [1] * leaves)
    assert ExactSolver(star).value() == pytest.approx(1 - 0.5**leaves)


def test_two_seats_and_little_patience_are_not_best_filled_by_falling_weight():
    """The light, sure edge goes first, since the heavy one's failure would end everything."""
    star = Instance([(0, 1), (0, 2)], p=[0.5, 1], w=[3, 1], patience=1, capacity=[2, 1, 1])
    assert evaluate(star, "greedy-weight", exact=True).mean == 2
    assert [bound(star, kind).value for kind in ("optimum", "star")] == pytest.approx([2.5, 2.5])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "model"),
    [
        ({"vertices": 6, "edges": 9, "patience": (1, 3)}, Model(probe_cost=0.05)),
        ({"vertices": 5, "edges": 7, "patience": None}, Model("rounds", 3)),
    ],
)
def test_hindsight_lies_just_above_the_optimum(options, model, monkeypatch):
    monkeypatch.setattr("stochmatch_baselines.models.commit.hindsight.bound._FIT_STEPS", (50, 300))
    instance = generate(seed=1, capacity=(1, 3), **options)
    optimum, found = bound(instance, "optimum", model=model).value, bound(instance, "hindsight", model=model)
    assert optimum <= found.value + found.half_width <= 1.08 * optimum


@given(seated(), st.sampled_from([None, 0, 1, 3]))
def test_a_b_matching_is_the_heaviest(instance, at_most):
    def fits(chosen):
        return (np.bincount(instance.edges[chosen].ravel(), minlength=instance.num_vertices) <= instance.capacity).all()

    sizes = range(1 + (instance.num_edges if at_most is None else at_most))
    subsets = [list(each) for size in sizes for each in combinations(range(instance.num_edges), size)]
    chosen = max_weight_b_matching(instance.edges, instance.w, instance.capacity, at_most)
    assert chosen.tolist() in filter(fits, subsets)
    assert instance.w[chosen].sum() == pytest.approx(max(instance.w[each].sum() for each in filter(fits, subsets)))


SHOP = generate("market", seed=3, vertices=6, edges=7, rate=2)
PLAYED = [(spec, model) for spec in policy_specs() for model in spec.models if model in ("commit", "rounds", "online")]


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["capacity", "cost"])
@pytest.mark.parametrize(("spec", "name"), PLAYED, ids=[f"{spec.name}-{model}" for spec, model in PLAYED])
def test_every_policy_plays_by_a_rule_or_refuses_it_by_name(spec, name, rule):
    """Each way of scoring must agree with the rewards that the environment really pays."""
    instance = SHOP.replace(capacity=[2, 3, 1, 1, 1, 1]) if rule == "capacity" else SHOP
    model = Model(name, probe_cost=0.15 * (rule == "cost"))
    if spec.unsupported(instance, model):
        with pytest.raises(OutsideModelError, match=f"{spec.name} does not support capacity"):
            make_policy(spec.name, instance, model=model)
        return
    options = {"samples": 50} if spec.name in ("sampling", "online-lp", "online-main") else {}
    policy = make_policy(spec.name, instance, model=model, **options)
    env = gymnasium.make(ENV_IDS[name], instance=instance, probe_cost=model.probe_cost)
    paid = [sum(play(env, policy, seed)[1]) for seed in range(200)]
    steady, realized = (evaluate(instance, policy, model=model, episodes=400, reward=r) for r in ("steady", "realized"))
    assert abs(np.mean(paid) - steady.mean) <= 4 * np.std(paid) / np.sqrt(200) + steady.half_width
    assert abs(realized.mean - steady.mean) <= 2 * (realized.half_width + steady.half_width)
    if policy.deterministic:
        exact = evaluate(instance, policy, model=model, exact=True)
        assert abs(exact.mean - steady.mean) <= 2 * steady.half_width
        assert abs(exact.matches - steady.matches) <= 2 * steady.matches_half_width


def test_default_tables_leave_out_what_knows_no_capacities():
    experiment = Experiment(exact=True)
    experiment.add(generate("k4", capacity=2))
    (comparison,) = experiment.run()
    rules = {"greedy", "greedy-weight", "greedy-expected", "matching", "lp-order"}
    assert {*comparison.scores} == {*rules, "optimal", "agent"}
    with pytest.raises(OutsideModelError, match="blossom does not support capacity"):
        bound(comparison.instance, "blossom")
    with pytest.raises(InputError, match="capacity, which the query model lacks"):
        evaluate(comparison.instance, "greedy", model="query")


def test_a_probe_pays_its_true_cost_and_one_that_cannot_pay_is_masked():
    graph = Instance([(0, 1), (2, 3), (4, 5), (6, 7)], p=[0.5, 0.1, 0, 1], w=[30, 50, 99, 6])
    env = gymnasium.make("StochMatch-v0", instance=graph, probe_cost=5)
    observation, _ = env.reset(seed=0)
    assert observation["w"].tolist() == [20, 0, 0, 1]
    assert observation["action_mask"].tolist() == [1, 0, 0, 1, 1]
    assert {(env.reset(seed=seed), env.step(0))[1][1] for seed in range(20)} == {25, -5}
    score = evaluate(graph, "greedy", model=Model(probe_cost=5), episodes=100, reward="realized")
    assert ({*score.returns}, score.probes) == ({26, -4}, 2)


@pytest.mark.parametrize("cost", [-1, float("nan"), "5", True])
def test_a_cost_must_be_a_number(cost):
    with pytest.raises(InputError, match="probe_cost"):
        Model(probe_cost=cost)


@pytest.mark.parametrize("model", ["commit", "rounds", "online"])
def test_the_batch_and_pickles_play_as_single_environments_do(model):
    options = {"generator": "market", "rate": 2, "capacity": (0, 3), "probe_cost": 0.1, "render_mode": "ansi"}
    check_env(gymnasium.make(ENV_IDS[model], **options).unwrapped)
    batch, singles = (gymnasium.make_vec(ENV_IDS[model], 4, mode, **options) for mode in ("vector_entry_point", "sync"))
    observation = batch.reset(seed=0)[0]
    singles.reset(seed=0)
    for step in range(40):
        if step == 7:
            batch, singles.envs[0] = pickle.loads(pickle.dumps((batch, singles.envs[0])))
        actions = observation["action_mask"].argmax(1)
        (observation, reward, *_), (expected, paid, *_) = batch.step(actions), singles.step(actions)
        np.testing.assert_equal((observation, reward), (dict(expected), paid))
        assert batch.render() == singles.render()
    assert "capacity" in observation
    assert "capacity" not in gymnasium.make(ENV_IDS[model], capacity=1).observation_space.spaces


def test_a_generator_that_adds_capacities_only_later_is_refused():
    made = iter([generate("k4"), generate("k4", capacity=2)])
    env = gymnasium.make("StochMatch-v0", generator=lambda rng: next(made))
    with pytest.raises(InputError, match="no room for them"):
        env.reset(seed=0)


def test_only_items_have_stock():
    with pytest.raises(InputError, match="the buyer '3' has a capacity"):
        bound(SHOP.replace(capacity=2), model="online")


def test_the_star_bound_is_exact_for_seats_and_patience_among_many_equal_edges():
    """Two seats and patience 2 at p = 0.6 give 2·(0.36 + 2·0.144) + 2·0.096 matches, where the LP allows 1.8."""
    star = Instance([(0, leaf) for leaf in range(1, 9)], p=0.6, patience=2, capacity=[2] + [1] * 8)
    assert [bound(star, kind).value for kind in ("lp", "star")] == pytest.approx([1.8, 1.488], rel=1e-5)
