"""The sentence that says how much any policy could add."""

import numpy as np
import pytest
from scipy import stats

from helpers import assert_mean
from stochmatch_baselines import (
    Bound,
    BoundSpec,
    Certificate,
    Experiment,
    Score,
    bound,
    evaluate,
    make_policy,
    register_method,
)
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_baselines.evaluation import by_score
from stochmatch_baselines.evaluation.certificate import certify
from stochmatch_env import StochMatchError, generate

EXACT = Score(2.0, 0, 0, 0, 0, 0, np.zeros(0))


def sampled(mean, stderr, allowance=0.0):
    return Score(mean, stderr, stderr * stats.t.ppf(0.975, 9) + allowance, 0, 0, 0, np.zeros(10))


def sampled_bound(value, stderr):
    return Bound("b", value, False, stderr, stderr * stats.t.ppf(0.975, 9), 10)


@pytest.mark.slow
def test_the_certificate_holds_although_the_best_of_many_is_picked():
    """Every policy is truly worth 1 and every bound 1.1. Ordinary intervals would fail far more often."""
    rng, wrong = np.random.default_rng(0), []
    for _ in range(600):
        samples = rng.normal(0, 0.1, (33, 10))
        scores = {str(i): Score(*estimate(1 + row), 0, 0, 0, 1 + row) for i, row in enumerate(samples[:30])}
        bounds = {
            str(i): Bound("", estimate(1.1 + row).mean, False, *estimate(row)[1:], 10)
            for i, row in enumerate(samples[30:])
        }
        certificate = certify(scores, bounds)
        wrong.append(certificate is not None and certificate.headroom < 0.1)
    assert np.mean(wrong) <= 0.05
    lone = [
        certify({"a": Score(*estimate(row), 0, 0, 0, row)}, {"b": Bound("b", 1.1)})
        for row in rng.normal(1, 0.1, (3000, 10))
    ]
    assert_mean([each is None or each.headroom < 0.1 for each in lone], 0.05)


def test_the_certificate_rounds_up_and_claims_no_more_than_it_has():
    assert str(Certificate("a", "b", 0.01401, 0.95)) == "With 95% confidence, no policy earns more than 1.5% above a."
    assert str(certify({"a": EXACT}, {"b": Bound("b", 2.1)})) == "No policy earns more than 5.0% above a."
    assert (
        certify({"a": Score(0.0, 0, 0, 0, 0, 0, np.zeros(0))}, {"b": Bound("b", 1)})
        is None
        is certify({"a": EXACT}, {})
    )


def test_any_sampled_figure_gives_it_a_confidence():
    assert certify({"a": EXACT}, {"b": Bound("b", 3)}).confidence == 1
    assert certify({"a": sampled(2, 0.1)}, {"b": Bound("b", 3)}).confidence == 0.95
    assert certify({"a": EXACT}, {"b": sampled_bound(3, 0.1)}).confidence == 0.95


def test_the_chance_of_error_is_halved_between_a_sampled_policy_and_a_sampled_bound():
    margin = 0.1 * stats.t.ppf(0.975, 9)
    headroom = certify({"a": sampled(2, 0.1)}, {"b": sampled_bound(3, 0.1)}).headroom
    assert headroom == pytest.approx((3 + margin) / (2 - margin) - 1)


@pytest.mark.parametrize("policies", [1, 10])
def test_it_allows_for_an_event_that_all_samples_miss_as_often_as_it_may_err(policies):
    """An event that costs 1, and is expected k times in the 10 episodes, is missed with chance exp(−k)."""
    scores = {str(name): sampled(2, 0, allowance=3 / 10) for name in range(policies)}
    lowest = 3 / (1 + certify(scores, {"b": Bound("b", 3)}).headroom)
    assert stats.poisson.pmf(0, 10 * (2 - lowest)) == pytest.approx(0.05 / policies)


def test_it_is_true_at_eight_episodes():
    graph = generate("sure", seed=11)
    policy, best = make_policy("greedy", graph), bound(graph, "optimum")
    truth = best.value / evaluate(graph, policy, exact=True).mean - 1
    found = [certify({"a": evaluate(graph, policy, episodes=8, seed=seed)}, {"b": best}) for seed in range(100)]
    assert np.mean([each.headroom >= truth for each in found]) >= 0.95


def test_a_sample_that_contradicts_a_sure_figure_certifies_nothing():
    assert certify({"a": EXACT, "lucky": sampled(4, 0.1)}, {"b": Bound("b", 3)}) == Certificate("a", "b", 0.5, 1)
    assert certify({"a": EXACT}, {"b": sampled_bound(1, 0.1)}) is None


def test_a_proven_bound_below_an_exact_score_is_an_error(cli, clean_tables):
    with pytest.raises(StochMatchError, match=r"proven bound b is 1\.9, but a earns exactly 2"):
        certify({"a": EXACT}, {"b": Bound("b", 1.9)})
    register_method(BoundSpec("wrong", lambda instance, model: 0.1))
    done = cli("evaluate", "--policy", "greedy", "--bound", "wrong", "--bound", "lp", status=1)
    assert "one is wrong" in done.err
    assert "Proven bounds: lp" in done.out
    assert "wrong" not in done.out


@pytest.mark.parametrize("name", ["optimal", "optimal:max_states=100000"])
def test_no_noise_in_its_score_leaves_room_above_the_optimal_policy(cli, name):
    shown = cli("evaluate", "--policy", "greedy", "--policy", name, "--episodes", 8, "--reward", "realized").out
    assert f"No policy earns more than {name}." in shown
    assert by_score({"lucky": sampled(3, 0.5), name: sampled(2, 0.5)}) == [name, "lucky"]


def test_a_users_function_cannot_pass_for_the_optimal_policy():
    def optimal(observation):
        return observation["action_mask"].argmax()

    experiment = Experiment(policies=[optimal], bounds=["optimum"], episodes=8)
    experiment.add(generate(seed=0))
    assert experiment.run()[0].certificate().headroom > 0
