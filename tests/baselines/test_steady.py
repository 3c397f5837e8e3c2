"""Steady scores: unbiased by enumeration, sharper than plain ones, and honest about what they may miss."""

import numpy as np
import pytest
from hypothesis import given, settings

from helpers import assert_mean, graphs
from stochmatch_baselines import Policy, evaluate, make_policy, paired_difference
from stochmatch_baselines.estimation.control_variates import apply_control_variates
from stochmatch_baselines.estimation.statistics import paired_estimate, stratified_coins
from stochmatch_baselines.evaluation import budget, scores
from stochmatch_baselines.evaluation.enumeration import outcomes
from stochmatch_baselines.evaluation.returns import ReturnEstimator
from stochmatch_baselines.evaluation.simulator import Rollouts, play_recorded, simulate
from stochmatch_env import InputError, Instance, KidneyPool, Model, Notice, generate

GRAPH = generate(seed=0, vertices=6, edges=9)
MARKET = generate("market", seed=0, vertices=6, edges=6).replace(rates=[None] * 3 + [1.5, 0.5, 1])
POOL = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 0), (3, 1), (3, 2)], altruists=[3]).to_instance(
    0.4, max_cycle=3, max_chain=2
)


class Erratic(Policy):
    """A user's policy with a memory, which sometimes passes."""

    def reset(self, rng):
        self.steps = 0

    def act(self, observation):
        legal, self.steps = np.flatnonzero(observation["action_mask"]), self.steps + 1
        return legal[(self.steps * 7 + observation["patience"].sum()) % len(legal)] if self.steps > 2 else legal[0]


def every_episode(instance, policy, model):
    """For every outcome: its chance, the realized and the expected reward, and each control variate."""
    policy = make_policy(policy, instance, model=model) if isinstance(policy, str) else policy
    control_variates = ReturnEstimator(instance, policy, model, "steady").control_variates

    def run(chance):
        rollouts = Rollouts.empty(1, instance.num_edges)
        trace = play_recorded(instance, policy, model, [chance], np.random.default_rng(0), rollouts, rollouts.totals)
        return np.concatenate(
            [
                rollouts.totals["realized"],
                rollouts.totals["expected"],
                *(each.of(trace)[0] for each in control_variates),
            ]
        )

    chances, rows = map(np.array, zip(*outcomes(run), strict=True))
    return chances, rows[:, 0], rows[:, 1], rows[:, 2:]


@pytest.mark.parametrize(
    ("instance", "model", "name"),
    [
        (GRAPH, Model(), "greedy"),
        (GRAPH, Model(), "agent"),
        (GRAPH, Model("rounds", 3), "round-greedy"),
        (GRAPH, Model("rounds", 4, 2), "round-greedy"),
        (MARKET, Model("online"), "priced"),
        (GRAPH, Model("query", 2), "adaptive"),
        (GRAPH, Model("query", 1, 3, True), "greedy"),
        (generate("sets", seed=0, vertices=7, edges=6), Model("query", 2), "adaptive"),
        (POOL, Model("query", 1), "nonadaptive"),
    ],
    ids=str,
)
def test_every_control_variate_has_mean_zero(instance, model, name):
    for policy in name, Erratic():
        chances, realized, expected, controls = every_episode(instance, policy, model)
        assert chances @ realized == pytest.approx(chances @ expected)
        assert chances @ controls == pytest.approx(0, abs=1e-6 if name == "agent" else 1e-12)
        assert policy is not name or (chances @ controls**2 > 1e-5).all()


@settings(max_examples=25)
@given(graphs(5, 6))
def test_control_variates_have_mean_zero_in_corner_cases(instance):
    for model in Model(), Model("rounds", 2), Model("query", 1):
        chances, _, _, controls = every_episode(instance, Erratic(), model)
        assert chances @ controls == pytest.approx(0, abs=1e-9)


def test_fitted_coefficients_leave_the_mean_exactly_as_it_was():
    """Every sample of six skewed draws. Fitting on the sample itself would bias this."""
    draws = np.array(np.meshgrid(*[[0, 1, 2]] * 6)).reshape(6, -1).T
    chance, control, value = np.array([0.6, 0.3, 0.1]), np.array([-1.0, 0, 6]), np.array([0.0, 5, 2])
    means = [apply_control_variates(value[row], control[row, None], np.zeros(1)).mean() for row in draws]
    assert chance[draws].prod(1) @ means == pytest.approx(chance @ value, abs=1e-12)


@pytest.mark.parametrize(
    ("generator", "model", "name", "gain"),
    [
        ("weighted", "commit", "lp-order", 2.5),
        ("patient", "commit", "agent", 10),
        ("weighted", "rounds", "round-greedy", 2),
        ("market", "online", "priced", 5),
        ("weighted", "query", "nonadaptive", 2),
    ],
)
def test_steady_returns_are_far_less_noisy(generator, model, name, gain):
    instance = generate(generator, seed=0, vertices=20, edges=50)
    steady, plain = (
        evaluate(instance, name, model=model, episodes=100, reward=r).returns for r in ("steady", "expected")
    )
    assert gain * steady.std() < plain.std()
    assert_mean(steady - plain, 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["random", "greedy", "lp-order"])
def test_each_policy_gets_the_episodes_that_its_precision_needs(name, monkeypatch):
    monkeypatch.setattr(budget, "_BUDGETS", (4e9, 4e9))
    instance = generate(seed=0, vertices=50, edges=150)
    rough, fine = (evaluate(instance, name, precision=precision) for precision in (0.01, 0.0006))
    assert rough.episodes < fine.episodes
    assert 0.0004 < fine.half_width / fine.mean < 0.0007
    assert evaluate(instance, name, precision=0.01).episodes == rough.episodes


def test_the_budget_ends_the_sampling_and_says_so(monkeypatch):
    monkeypatch.setattr(budget, "_BUDGETS", (1, 1))
    with pytest.warns(Notice, match="budget of work ended at 8 episodes"):
        evaluate(GRAPH, "random", precision=0.002)


def test_cheap_values_are_exact():
    large = generate(seed=0, vertices=50, edges=150)
    copies = Instance(np.concatenate([generate("k4").edges + 4 * i for i in range(10)]), 0.64)
    for instance, name, value in (
        (GRAPH, "greedy", evaluate(GRAPH, "greedy", exact=True).mean),
        (large, "matching", evaluate(large, "matching", episodes=2, reward="expected").mean),
        (copies, "optimal", 16.07963),
    ):
        score = evaluate(instance, name, precision=0.01)
        assert (score.mean, score.half_width, score.episodes) == (pytest.approx(value), 0, 0)


def test_calls_without_the_new_arguments_still_give_returns():
    assert evaluate(GRAPH, "greedy").episodes > 0
    assert evaluate(GRAPH, "greedy", reward="realized").episodes == 1000
    for options in {"precision": 0}, {"precision": 2}, {"precision": 0.1, "episodes": 5}:
        with pytest.raises(InputError, match="precision"):
            evaluate(GRAPH, "greedy", **options)


def test_differences_stay_paired_when_the_episodes_differ():
    rng, covered, widths = np.random.default_rng(0), [], []
    for _ in range(2000):
        shared = rng.normal(size=60)
        mean, _, half_width = paired_estimate(shared[:45] + 0.1 * rng.normal(size=45) + 1, shared)
        covered.append(abs(mean - 1) <= half_width), widths.append(half_width)
    assert_mean(covered, 0.95)
    assert np.mean(widths) < 0.5 * 1.96 * (1 / 45 + 1 / 60) ** 0.5
    sampled, exact = evaluate(GRAPH, "random", episodes=50), evaluate(GRAPH, "greedy", exact=True)
    assert paired_difference(sampled, exact) == (sampled.mean - exact.mean, sampled.stderr, sampled.half_width)


def test_stratified_coins_are_fair_and_independent_within_a_row():
    rng, p = np.random.default_rng(0), np.array([0.03, 0.5, 0.7])
    blocks = np.array([stratified_coins(p, 8, rng) for _ in range(3000)])
    assert (np.abs(blocks.sum(1) - 8 * p) < 1).all()
    assert_mean(blocks[:, 0], p)
    assert_mean(blocks[:, 0, 1] & blocks[:, 0, 2], 0.35)


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize("reward", ["steady", "expected", "realized"])
@pytest.mark.parametrize("chance", [1e-2, 1e-3, 1e-4, 1e-6])
def test_intervals_cover_the_truth_when_a_rare_event_carries_it(reward, chance):
    instance = Instance([(0, 1), (0, 2)], [1 - chance, 0.5], [1, 100 / chance])
    policy = make_policy("greedy", instance)
    found = [evaluate(instance, policy, episodes=1000, seed=seed, reward=reward) for seed in range(100)]
    assert np.mean([abs(score.mean - (51 - chance)) <= score.half_width for score in found]) >= 0.88


@pytest.mark.parametrize("episodes", [2, 8, 24])
@pytest.mark.parametrize(
    ("family", "model", "name"),
    [("sure", "commit", "greedy"), ("heavy", "commit", "lp-order"), ("unweighted", "rounds", "round-greedy")],
)
def test_intervals_cover_the_exact_value_at_any_count(family, model, name, episodes):
    graph = generate(family, seed=11)
    policy, truth = make_policy(name, graph, model=model), evaluate(graph, name, model=model, exact=True).mean
    found = [evaluate(graph, policy, model=model, episodes=episodes, seed=seed) for seed in range(100)]
    assert np.mean([abs(score.mean - truth) <= score.half_width for score in found]) >= 0.94


def test_a_difference_that_lies_in_an_unlikely_path_is_covered():
    """The two orders part only after the first three edges have failed."""
    star = Instance([(0, leaf) for leaf in range(1, 6)], [0.7, 0.7, 0.7, 0.6, 0.5], [1, 1, 1, 0.1, 1], [4, *[1] * 5])
    truth = 0.3**3 * (0.5 - 0.06)
    gaps = [
        paired_difference(*(evaluate(star, name, episodes=16, seed=seed) for name in ("greedy-expected", "greedy")))
        for seed in range(100)
    ]
    assert np.mean([abs(gap.mean - truth) <= gap.half_width for gap in gaps]) >= 0.94


def test_the_budget_pays_for_the_allowance_where_episodes_do_not_differ(monkeypatch):
    monkeypatch.setattr(budget, "_PILOT", (24, 24))
    score = evaluate(generate(seed=0, vertices=50, edges=150), "matching")
    assert score.stderr == 0
    assert score.half_width / score.mean == pytest.approx(0.002, rel=0.02)


def test_the_pilot_plays_none_of_the_scored_coins(monkeypatch):
    played = {budget: [], scores: []}
    for module, keys in played.items():

        def noting(*arguments, keys=keys, **options):
            keys.extend(arguments[3].tolist())
            return simulate(*arguments, **options)

        monkeypatch.setattr(module, "simulate", noting)
    evaluate(GRAPH, "random", precision=0.05)
    assert min(map(len, played.values())) >= 24
    assert set(played[budget]).isdisjoint(played[scores])


def test_rare_events_get_a_note_and_only_an_exact_value_has_no_width(recwarn):
    assert evaluate(generate("k4"), "matching", episodes=100).half_width > 0
    evaluate(generate(seed=0, vertices=50, edges=150), "greedy", episodes=8)
    assert not recwarn.list
    with pytest.warns(Notice, match="rare"):
        evaluate(Instance([(0, 1), (0, 2)], [0.9999, 0.5], [1, 1e6]), "greedy", episodes=1000)
    far_down = Instance([(0, leaf) for leaf in range(1, 17)], [0.6] * 15 + [0.5], [1] * 15 + [1e9])
    with pytest.warns(Notice, match="rare"):
        score = evaluate(far_down, "greedy", episodes=1000, reward="expected")
    assert abs(score.mean - evaluate(far_down, "greedy", exact=True).mean) <= score.half_width


def test_a_policy_without_noise_is_given_none():
    large = generate(seed=0, vertices=50, edges=150)
    assert np.ptp(evaluate(large, "matching", episodes=8).returns) == 0


def test_a_control_variate_keeps_its_mean_where_hubs_are_only_partly_looked_at():
    star = generate("star", leaves=700).replace(patience=None)
    assert_mean(evaluate(star, "greedy", episodes=2000).returns, 1 - (1 - 1 / 700) ** 700)


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize("p", [1e-6, 0.001, 0.03])
@pytest.mark.parametrize("episodes", [8, 100])
def test_episodes_that_differ_only_by_rounding_fit_no_coefficients(p, episodes):
    graph = GRAPH.replace(p=p)
    policy = make_policy("greedy-expected", graph)
    truth = evaluate(graph, policy, exact=True).mean
    found = [evaluate(graph, policy, episodes=episodes, seed=seed) for seed in range(20)]
    assert all(abs(score.mean - truth) <= min(score.half_width, 0.05 * truth) for score in found)
