"""Users' policies that take the observations of many episodes at once."""

from functools import partial

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO

from helpers import ALL_ENV_IDS, play
from stochmatch_baselines import Experiment, Policy, PolicySpec, evaluate, make_policy, register_method, then_greedy
from stochmatch_env import InputError, Model, generate

GRAPH = generate(seed=0)
SHARING = """
import joblib
import torch


def stop(observation):
    assert torch.get_num_threads() <= max(joblib.cpu_count() // 2, 1)
    return len(observation["p"])
"""
MINE = """
import numpy as np


def function(observations, power=1):
    assert observations["p"].ndim == 2
    gain = observations["p"] * observations["w"] ** power * observations["action_mask"][:, :-1]
    return np.where(gain.any(1), gain.argmax(1), gain.shape[1])


class Acting:
    batched = deterministic = True

    def reset(self, rng):
        pass

    def act(self, observations):
        return function(observations).tolist()


def planned(instance):
    return Acting()


function.batched = function.deterministic = True
ready = Acting()
"""


def batched(function):
    function.batched = True
    return function


@pytest.mark.parametrize("model", ALL_ENV_IDS)
def test_a_batched_policy_earns_what_it_does_one_by_one_in_far_fewer_calls(model):
    instance, sizes = generate(Model(model).spec.generator, seed=0), []

    def choose(observations):
        sizes.append(len(observations["p"]))
        return torch.as_tensor(observations["action_mask"]).argmax(1)

    def alone(observation):
        return observation["action_mask"].argmax()

    together, apart = (evaluate(instance, each, model=model, episodes=30) for each in (batched(choose), alone))
    assert together.returns == pytest.approx(apart.returns)
    assert sum(sizes) > 10 * len(sizes)


@pytest.mark.parametrize("name", ["function", "function:power=1", "Acting", "ready", "planned"])
def test_every_kind_of_reference_may_be_batched(name, write):
    name, wanted = f"{write('stacked.py', MINE)}:{name}", evaluate(GRAPH, "greedy-expected", exact=True).mean
    assert evaluate(GRAPH, name, exact=True).mean == pytest.approx(wanted)
    env = gymnasium.make("StochMatch-v0", instance=GRAPH)
    assert play(env, make_policy(name, GRAPH), 0) == play(env, make_policy("greedy-expected", GRAPH), 0)


class AtRandom(Policy):
    batched = True

    def reset(self, rng):
        self.rng = rng

    def act(self, observations):
        mask = observations["action_mask"]
        scores = mask * (1 + self.rng.random(mask.shape))
        scores[:, -1] = 0.5
        return scores.argmax(1)


def test_a_random_batched_policy_is_seeded_and_is_not_scored_exactly(clean_tables):
    register_method(PolicySpec("at-random", lambda instance: AtRandom()))
    ours, again = (evaluate(GRAPH, policy, episodes=600) for policy in (AtRandom(), "at-random"))
    theirs = evaluate(GRAPH, "random", episodes=20_000)
    assert np.array_equal(ours.returns, again.returns)
    assert ours.mean == pytest.approx(theirs.mean, abs=2 * ours.half_width)
    assert evaluate(GRAPH, then_greedy(AtRandom(), GRAPH), episodes=5).mean > 0
    with pytest.raises(InputError, match="from the observation alone"):
        evaluate(GRAPH, AtRandom(), exact=True)


@pytest.mark.parametrize(
    ("actions", "cause"),
    [
        (0, r"for each of 3 observations, not int64 of the shape \(\)"),
        ([[0], [0], [0]], r"shape \(3, 1\)"),
        ([0.0, 1.0, 2.0], "not float64"),
        (None, "not object"),
        ([0, 21, 0], "chose 21, which is not a legal"),
        ([0, -1, 0], "chose -1, which is not a legal"),
        ([0, 0, 0], "chose 0, which is not a legal"),
    ],
)
def test_wrong_actions_are_refused(actions, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(GRAPH, batched(lambda observations: actions), episodes=3)


def test_a_stable_baselines3_model_is_asked_for_many_episodes_at_once(monkeypatch):
    learner, sizes = MaskablePPO("MultiInputPolicy", gymnasium.make("StochMatch-v0"), seed=0), []
    learner.policy.action_net.bias.data[-1] = -9
    predict = learner.predict

    def counting(observations, action_masks, deterministic):
        sizes.append(len(action_masks))
        return predict(observations, action_masks=action_masks, deterministic=deterministic)

    monkeypatch.setattr(learner, "predict", counting)
    evaluate(GRAPH, learner, episodes=30)
    assert sum(sizes) > 10 * len(sizes)


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [None, 2])
def test_processes_that_work_side_by_side_share_the_cores(jobs, monkeypatch, write, request):
    monkeypatch.delenv("OMP_NUM_THREADS")
    request.addfinalizer(partial(torch.set_num_threads, torch.get_num_threads()))
    torch.set_num_threads(64)
    experiment = Experiment(policies=[name := f"{write('sharing.py', SHARING)}:stop"], bounds=[], episodes=2)
    experiment.add(GRAPH), experiment.add(generate(seed=1))
    assert [each.scores[name].mean for each in experiment.run(jobs=jobs)] == [0, 0]
    assert torch.get_num_threads() == 64
