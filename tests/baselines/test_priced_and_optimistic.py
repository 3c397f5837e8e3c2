"""The rounds model's `priced`, the online `mean-field`, and the query model's `optimistic`."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ENV_IDS
from stochmatch_baselines import OutsideModelError, bound, evaluate, make_policy, paired_difference
from stochmatch_baselines.methods import stack
from stochmatch_env import Instance, Model, generate
from stochmatch_env.packing import max_weight_matching

MEDIUM = {"seed": 3, "vertices": 50, "edges": 150}
ASSORTATIVE = {"workers": 30, "jobs": 30, "edges": 900, "chances": "product", "patience": 3, "job_patience": 3, "w": 1}


def start(instance, model, **options):
    env = gymnasium.make(ENV_IDS[model], instance=instance, **options)
    return env, env.reset(seed=0)[0]


def is_ahead(instance, model, policy, rival, episodes):
    lead = paired_difference(*(evaluate(instance, name, model=model, episodes=episodes) for name in (policy, rival)))
    return lead.mean > lead.half_width


def planned(instance, observation):
    return make_policy("optimistic", instance).plan(stack([observation]))[0].tolist()


@pytest.mark.slow
def test_in_scarce_rounds_prices_beat_greed():
    assert is_ahead(generate("staffing", seed=0, **ASSORTATIVE), Model("rounds", 6, 6), "priced", "round-greedy", 100)


def test_in_a_last_round_prices_change_nothing():
    instance, model = generate(seed=0, vertices=8, edges=14), Model("rounds", 1)
    value = evaluate(instance, "priced", model=model, exact=True).mean
    assert value == pytest.approx(bound(instance, "optimum", model=model).value)


@pytest.mark.slow
def test_prices_that_follow_the_sales_beat_fixed_ones():
    assert is_ahead(generate("er", seed=0, buyers=40, items=20), Model("online"), "mean-field", "priced", 400)


def test_optimistic_is_refused_on_sets():
    with pytest.raises(OutsideModelError, match="for graphs"):
        make_policy("optimistic", generate("sets", seed=0))


@pytest.mark.parametrize(("name", "policy"), [("rounds", "agent"), ("query", "optimistic")])
@pytest.mark.parametrize("size", [4, None])
def test_with_one_try_a_vertex_the_heaviest_matching_is_found(name, policy, size):
    instance = generate(**MEDIUM, patience=1)
    gains = instance.p * instance.w
    heaviest = gains[max_weight_matching(instance.edges, gains, size and 3 * size)].sum()
    score = evaluate(instance, policy, model=Model(name, 3, size), episodes=200)
    assert score.mean == pytest.approx(heaviest, abs=score.half_width)


def test_optimistic_tests_both_ends_of_an_augmenting_path():
    env, _ = start(Instance([(0, 1), (1, 2), (2, 3)], p=[0.6, 1, 0.6]), "query", round_size=2)
    env.step(1)
    assert planned(env.unwrapped.instance, env.step(3)[0]) == [0, 2, 3]


@pytest.mark.parametrize(("rounds", "tested"), [(1, [2, 1]), (2, [2])])
def test_optimistic_spreads_a_budget_over_the_rounds(rounds, tested):
    star = Instance([(0, 1), (0, 2), (0, 3)], p=[0.2, 0.4, 0.6], patience=2)
    assert planned(star, start(star, "query", rounds=rounds)[1]) == [*tested, 3]


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_with_one_test_a_vertex_optimistic_is_optimal(seed):
    instance, model = generate(seed=seed, vertices=7, edges=9, patience=1), Model("query", 2)
    value = evaluate(instance, "optimistic", model=model, exact=True).mean
    assert value == pytest.approx(bound(instance, "optimum", model=model).value)


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([1, 4, None]))
def test_optimistic_plans_legal_rounds_and_keeps_to_them(seed, rounds, size):
    rng, instance = np.random.default_rng(seed), generate(seed=seed, vertices=9, edges=20, patience=(0, 4))
    instance = instance.replace(p=rng.choice([0, 0.3, 1], 20), w=rng.choice([0, 1, 2], 20))
    (env, observation), over = start(instance, "query", rounds=rounds, round_size=size, strict=True), False
    while not over:
        plan = planned(instance, observation)
        for position, action in enumerate(plan):
            assert planned(instance, observation) == plan[position:]
            observation, _, over, *_ = env.step(action)


@pytest.mark.slow
@pytest.mark.parametrize("rival", ["adaptive", "nonadaptive"])
def test_without_budgets_optimistic_beats_the_papers(rival):
    assert is_ahead(generate("patient", **MEDIUM), Model("query", 3, 20), "optimistic", rival, 100)
