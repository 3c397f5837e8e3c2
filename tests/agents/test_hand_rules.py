"""The simple rules that the agents play where those beat their networks."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ENV_IDS
from stochmatch_agents.runtime.models import adapter_for
from stochmatch_agents.runtime.models.idle_partners import where_partners_are_idle
from stochmatch_agents.runtime.models.optimistic_tests import OptimisticTests, where_it_beats_the_network
from stochmatch_agents.runtime.models.priced_matching import priced_matching
from stochmatch_baselines import bound, evaluate, paired_difference
from stochmatch_env import Instance, Model, generate
from stochmatch_env.packing import max_weight_matching

MEDIUM = {"seed": 3, "vertices": 50, "edges": 150}
ASSORTATIVE = {"workers": 30, "jobs": 30, "edges": 900, "chances": "product", "patience": 3, "job_patience": 3, "w": 1}


def start(instance, model, **options):
    env = gymnasium.make(ENV_IDS[model], instance=instance, **options)
    return env, env.reset(seed=0)[0]


def is_ahead(instance, model, rival, episodes):
    lead = paired_difference(*(evaluate(instance, name, model=model, episodes=episodes) for name in ("agent", rival)))
    return lead.mean > lead.half_width


def test_with_workers_to_spare_each_job_calls_one_of_its_likeliest():
    market = generate("staffing", seed=0, workers=150, jobs=20, edges=1200)
    (rule,) = where_partners_are_idle(market)
    plan, jobs = rule(start(market, "commit")[1]), market.edges[:, 1]
    assert len(np.unique(market.edges[plan])) == 2 * len(plan) > 20
    assert market.p[plan].tolist() == [market.p[jobs == job].max() for job in jobs[plan]]


@pytest.mark.parametrize("options", [{"workers": 30}, {"edges": 150}, {"job_patience": 2}, {"seats": 4}])
def test_no_worker_is_spare_where_a_job_may_go_unfilled(options):
    market = generate("staffing", seed=0, **{"workers": 150, "jobs": 20, "edges": 600} | options)
    assert not where_partners_are_idle(market)


@pytest.mark.parametrize(("jobs", "edges", "is_solved"), [(1, 150, True), (20, 1200, False)])
def test_the_rule_for_spare_workers_is_left_out_where_all_is_solved(jobs, edges, is_solved):
    market = generate("staffing", seed=0, workers=150, jobs=jobs, edges=edges)
    (rule,) = where_partners_are_idle(market)
    assert (rule in adapter_for("commit").shortcuts(market, Model())) != is_solved


def test_with_workers_to_spare_the_agent_wastes_no_paid_probe():
    market, model = generate("staffing", seed=0, workers=200, jobs=40, edges=2400), Model(probe_cost=5)
    assert evaluate(market, "agent", model=model, episodes=20).mean > 0.999 * bound(market, "lp", model=model).value


@pytest.mark.parametrize(
    ("options", "rounds", "size", "planned"),
    [
        ({}, 3, 5, 6),
        ({}, 2, None, 0),
        ({"vertices": 20}, 2, None, 11),
        ({"vertices": 20}, 3, None, 0),
        ({"vertices": 20, "p": 0.9}, 3, None, 11),
    ],
)
def test_where_the_rounds_rule_speaks(options, rounds, size, planned):
    instance = generate(**MEDIUM | options)
    assert len(priced_matching(instance, start(instance, "rounds", rounds=rounds, round_size=size)[1])) == planned


@pytest.mark.slow
def test_scarce_rounds_beat_greedy_ones():
    assert is_ahead(generate("staffing", seed=0, **ASSORTATIVE), Model("rounds", 6, 6), "round-greedy", 100)


@pytest.mark.parametrize(
    ("family", "options", "untested", "by_rule"),
    [
        ("weighted", {}, None, False),
        ("weighted", {"patience": 1}, None, True),
        ("weighted", {"vertices": 20}, None, True),
        ("weighted", {"p": 0.95}, None, True),
        ("patient", {}, None, True),
        ("patient", {}, True, False),
        ("sets", {"patience": 1}, None, False),
    ],
)
def test_which_instances_the_query_rule_plays(family, options, untested, by_rule):
    instance = generate(family, **MEDIUM | options)
    assert bool(where_it_beats_the_network(instance, Model("query", untested=untested))) == by_rule


def test_the_query_rule_plays_where_room_is_scarce():
    assert where_it_beats_the_network(generate(**MEDIUM), Model("query", 3, 5))


@pytest.mark.parametrize("name", ["rounds", "query"])
@pytest.mark.parametrize("size", [4, None])
def test_with_one_try_a_vertex_the_agent_finds_the_heaviest_matching(name, size):
    instance = generate(**MEDIUM, patience=1)
    gains = instance.p * instance.w
    heaviest = gains[max_weight_matching(instance.edges, gains, size and 3 * size)].sum()
    score = evaluate(instance, "agent", model=Model(name, 3, size), episodes=200)
    assert score.mean == pytest.approx(heaviest, abs=score.half_width)


def test_the_query_rule_tests_both_ends_of_an_augmenting_path():
    env, _ = start(Instance([(0, 1), (1, 2), (2, 3)], p=[0.6, 1, 0.6]), "query", round_size=2)
    env.step(1)
    assert OptimisticTests(env.unwrapped.instance)(env.step(3)[0]) == [0, 2, 3]


@pytest.mark.parametrize(("rounds", "tested"), [(1, [2, 1]), (2, [2])])
def test_the_query_rule_spreads_a_budget_over_the_rounds(rounds, tested):
    star = Instance([(0, 1), (0, 2), (0, 3)], p=[0.2, 0.4, 0.6], patience=2)
    assert OptimisticTests(star)(start(star, "query", rounds=rounds)[1]) == [*tested, 3]


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_with_one_test_a_vertex_the_query_rule_is_optimal(seed):
    instance, model = generate(seed=seed, vertices=7, edges=9, patience=1), Model("query", 2)
    value = evaluate(instance, OptimisticTests(instance), model=model, exact=True).mean
    assert value == pytest.approx(bound(instance, "optimum", model=model).value)


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([1, 4, None]))
def test_the_query_rule_plans_legal_rounds_and_keeps_to_them(seed, rounds, size):
    rng, instance = np.random.default_rng(seed), generate(seed=seed, vertices=9, edges=20, patience=(0, 4))
    instance = instance.replace(p=rng.choice([0, 0.3, 1], 20), w=rng.choice([0, 1, 2], 20))
    (env, observation), over = start(instance, "query", rounds=rounds, round_size=size, strict=True), False
    while not over:
        plan = OptimisticTests(instance)(observation)
        for position, action in enumerate(plan):
            assert OptimisticTests(instance)(observation) == plan[position:]
            observation, _, over, *_ = env.step(action)


@pytest.mark.slow
@pytest.mark.parametrize("rival", ["adaptive", "nonadaptive"])
def test_without_budgets_the_query_agent_beats_the_papers(rival):
    assert is_ahead(generate("patient", **MEDIUM), Model("query", 3, 20), rival, 100)
