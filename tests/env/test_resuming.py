"""An episode that begins from an observation."""

import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

from helpers import ALL_ENV_IDS, ENV_IDS, assert_mean
from stochmatch_agents import StochMatchVecEnv
from stochmatch_env import InputError, Instance, generate
from stochmatch_env.games import Coins

CASES = {model: (env_id, {}, {}) for model, env_id in ALL_ENV_IDS.items()} | {
    "seats": (ENV_IDS["commit"], {"capacity": 2}, {"probe_cost": 0.05}),
    "windows": (ENV_IDS["online"], {"generator": "er"}, {}),
    "turnover": (ENV_IDS["rounds"], {"generator": "shifts", "vertices": 20}, {"rounds": 12}),
    "chains": (ENV_IDS["query"], {"generator": "saidman", "pairs": 9, "max_cycle": 3}, {"round_size": 2}),
    "few tests": (ALL_ENV_IDS["screening"], {"pairs": 9, "dropout": 0.2}, {"round_size": 3}),
}
COIN = Instance([(0, 1)], p=0.5)


def start(env, observation, seed=0):
    return env.reset(seed=seed, options={"observation": observation})[0]


def to_the_end(env):
    steps = [env.step(env.action_masks().argmax())]
    while not steps[-1][2]:
        steps.append(env.step(env.action_masks().argmax()))
    return steps


@pytest.mark.parametrize("case", CASES)
def test_given_the_same_coins_it_goes_on_as_the_original_from_every_state(case):
    env_id, source, settings = CASES[case]
    env = gymnasium.make(env_id, **source, **settings).unwrapped
    steps = [env.reset(seed=3), *to_the_end(env)]
    other = gymnasium.make(env_id, instance=env.instance, max_edges=env._game.stop, **settings).unwrapped
    assert len(steps) > 3
    for number, (observation, *_) in list(enumerate(steps))[:: len(steps) // 12 + 1]:
        assert data_equivalence(start(other, observation), observation, exact=True)
        other._coins = Coins(env._coins.key)
        assert number == len(steps) - 1 or data_equivalence(to_the_end(other), steps[number + 1 :], exact=True)
    start(other, steps[-1][0])
    assert other.step(other._game.stop)[1:3] == (0, True)


def test_the_outcomes_are_fresh_even_under_the_real_episodes_seed():
    real, planner = (gymnasium.make(ENV_IDS["commit"], instance=COIN) for _ in range(2))
    pairs = []
    for seed in range(400):
        start(planner, real.reset(seed=seed)[0], seed)
        pairs.append((real.step(0)[1], planner.step(0)[1]))
    assert_mean(np.equal(*np.transpose(pairs)), 0.5)
    start(planner, real.reset()[0], 399)
    assert planner.step(0)[1] == pairs[-1][1]


def test_it_finds_the_instance_among_its_own_and_keeps_no_hold_of_the_arrays():
    graphs = [generate(seed=seed) for seed in range(3)]
    observation = gymnasium.make(ENV_IDS["commit"], instance=graphs[2]).reset(seed=0)[0]
    env = gymnasium.make(ENV_IDS["commit"], instances=graphs).unwrapped
    start(env, {name: array.astype(np.float32) for name, array in observation.items()})
    assert env.instance == graphs[2]
    start(env, observation)
    env.step(0)
    assert observation["action_mask"][0] == 1


def test_a_batch_starts_every_environment_there_as_single_ones_would():
    options = {"instances": [generate("turnover", seed=seed, vertices=20) for seed in range(3)], "rounds": 12}
    env = gymnasium.make(ENV_IDS["rounds"], **options).unwrapped
    env.reset(seed=0)
    observation, runs = to_the_end(env)[8][0], []
    for mode in "vector_entry_point", "sync":
        envs = gymnasium.make_vec(ENV_IDS["rounds"], 3, mode, **options)
        steps = [envs.reset(seed=4, options={"observation": observation})]
        envs = pickle.loads(pickle.dumps(envs)) if mode != "sync" else envs
        for _ in range(30):
            steps.append(envs.step(steps[-1][0]["action_mask"].argmax(1)))
        runs.append([step[:-1] for step in steps])
    assert data_equivalence(*runs)
    learners = StochMatchVecEnv(2, model="rounds", **options)
    learners.set_options([{}, {"observation": observation}])
    assert learners.reset()["rounds_played"].tolist() == [[0], observation["rounds_played"].tolist()]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"p": np.array([0.25, 0])}, "another instance"),
        ({"patience": np.array([1, -1])}, "patience cannot hold -1"),
        ({"patience": np.array([1, 0.5])}, "patience cannot hold 0.5"),
        ({"patience": np.ones((1, 2))}, r"shape \(2,\)"),
        ({"action_mask": np.ones(3)}, "marks an edge that the instance lacks"),
        ({"action_mask": np.zeros(3)}, "must allow the last action"),
        ({"live": np.ones(2)}, "must have the keys"),
    ],
)
def test_an_observation_that_does_not_fit_is_refused_and_the_episode_goes_on(change, cause):
    env = gymnasium.make(ENV_IDS["commit"], instance=COIN, max_edges=2, reward="expected")
    observation = env.reset(seed=0)[0]
    with pytest.raises(InputError, match=cause):
        start(env, observation | change)
    assert env.step(0)[1] == 0.5


def test_a_generators_environment_resumes_only_its_current_instance():
    env = gymnasium.make(ENV_IDS["commit"])
    observation = env.reset(seed=0)[0]
    env.step(0)
    assert data_equivalence(start(env, observation), observation)
    with pytest.raises(InputError, match="make the environment with instance="):
        start(gymnasium.make(ENV_IDS["commit"]), observation)


def test_a_fixed_instance_is_known_before_the_first_reset():
    assert gymnasium.make(ENV_IDS["commit"], instance=COIN).unwrapped.instance == COIN
    with pytest.raises(gymnasium.error.ResetNeeded):
        _ = gymnasium.make(ENV_IDS["commit"]).unwrapped.instance
