"""A fork or a deep copy is in its environment's state, and knows none of its hidden outcomes."""

import pickle
from copy import deepcopy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

import stochmatch_agents
from helpers import ALL_ENV_IDS, ENV_IDS, assert_mean
from stochmatch_env import InputError, Instance, KidneyPool, StochMatchEnv, generate

STAR = Instance([(0, leaf) for leaf in range(1, 5)], 0.5, patience=1)
CASES = {model: (env_id, {}) for model, env_id in ALL_ENV_IDS.items()} | {
    "seats": (ENV_IDS["commit"], {"capacity": 2, "probe_cost": 0.01}),
    "windows": (ENV_IDS["online"], {"generator": "er"}),
    "chains": (ENV_IDS["query"], {"generator": "saidman", "pairs": 9, "altruists": 1, "max_cycle": 3, "max_chain": 2}),
    "dropouts": (ALL_ENV_IDS["screening"], {"pairs": 9, "dropout": 0.2, "late_failure": 0.1, "round_size": 3}),
}


def saved(env, rng=None):
    loaded = pickle.loads(pickle.dumps(env))
    if rng is not None:
        loaded.np_random = rng
    return loaded


def to_the_end(env):
    steps = [env.step(env.action_masks().argmax())]
    while not steps[-1][2]:
        steps.append(env.step(env.action_masks().argmax()))
    return steps


@pytest.fixture(params=CASES)
def under_way(request):
    env_id, options = CASES[request.param]
    env = gymnasium.make(env_id, render_mode="ansi", **options).unwrapped
    env.reset(seed=3)
    assert not env.step(env.action_masks().argmax())[2]
    return env


def test_a_fork_starts_where_its_environment_is_and_leaves_it_alone(under_way):
    twin, fork = saved(under_way), under_way.fork(0)
    assert (type(fork), fork.spec, fork.render()) == (type(twin), twin.spec, twin.render())
    assert data_equivalence(fork._game.observe(), twin._game.observe(), exact=True)
    to_the_end(fork), fork.reset(), fork.action_space.sample()
    assert data_equivalence(to_the_end(under_way), to_the_end(twin), exact=True)
    assert data_equivalence(under_way.reset(), twin.reset(), exact=True)


def test_a_forks_outcomes_follow_from_its_seed_and_not_from_the_hidden_ones(under_way):
    plays = [to_the_end(under_way.fork(seed)) for seed in range(8)]
    assert not all(data_equivalence(plays[0], other) for other in plays[1:])
    assert data_equivalence(to_the_end(saved(under_way.fork(5))), plays[5], exact=True)
    assert data_equivalence(to_the_end(under_way.fork(99).fork(1)), to_the_end(under_way.fork(98).fork(1)), exact=True)


@pytest.mark.parametrize(
    ("look_ahead", "mean"),
    [
        (lambda env, seed: saved(env), 1 - 0.5**4),
        (lambda env, seed: saved(env, np.random.default_rng(seed)), 0.5),  # The generator that the episode has.
        (lambda env, seed: deepcopy(env), 0.5),
        (lambda env, seed: env.fork(seed), 0.5),  # The seed that the episode itself has.
        (lambda env, seed: env.fork(), 0.5),
    ],
)
@pytest.mark.parametrize("is_a_fork", [False, True])
def test_only_a_saved_game_lets_a_planner_beat_the_optimum(look_ahead, mean, is_a_fork):
    real, earned = StochMatchEnv(instance=STAR), []
    for seed in range(150):
        real.reset(seed=seed)
        env = real.fork(seed) if is_a_fork else real
        tried = [look_ahead(env, seed).step(action)[1] for action in range(4)]
        earned.append(env.step(np.argmax(tried))[1])
    assert_mean(earned, mean)


def test_a_fork_keeps_the_results_that_are_known_and_draws_the_others():
    pool = KidneyPool([(0, 1), (1, 0)], p=[0.5, 0.3])
    env, means = gymnasium.make(ALL_ENV_IDS["screening"], instance=pool, rounds=2).unwrapped, set()
    for seed in range(4):
        env.reset(seed=seed), env.step(0)
        means.add(mean := 2 * 0.3 * (env.step(2)[0]["revealed"][0] > 0))
        assert_mean([to_the_end(env.fork(each))[-1][1] for each in range(100)], mean)
    assert len(means) == 2


def test_a_fork_draws_later_arrivals_afresh():
    market = Instance([(0, 2), (1, 3)], 1, [1, 10], rates=[None, None, 1, 1])
    env = gymnasium.make(ENV_IDS["online"], instance=market).unwrapped
    first = env.reset(seed=0)[0]["action_mask"].argmax()
    assert_mean([to_the_end(env.fork(seed))[-1][1] for seed in range(200)], (market.w[1 - first] + market.w[first]) / 2)


def test_a_fork_needs_an_episode_and_a_proper_seed():
    env = StochMatchEnv(instance=generate("k4"))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.fork()
    env.reset()
    with pytest.raises(InputError, match="seed"):
        env.fork(-1)


def test_deep_copies_differ_but_repeat_from_the_seed_and_leave_the_original_alone(under_way):
    def plays_of_copies():
        under_way.reset(seed=3), under_way.step(under_way.action_masks().argmax())
        return [(to_the_end(copy), copy.reset()) for copy in (deepcopy(under_way) for _ in range(8))]

    twin, plays = saved(under_way), plays_of_copies()
    assert data_equivalence(plays, plays_of_copies(), exact=True)
    assert not all(data_equivalence(plays[0][0], other) for other, _ in plays[1:])
    assert deepcopy(under_way).render() == twin.render()
    assert data_equivalence(to_the_end(under_way), to_the_end(twin), exact=True)
    assert data_equivalence(following := under_way.reset(), twin.reset(), exact=True)
    assert not any(data_equivalence(following, theirs) for _, theirs in plays)


def test_one_generator_gives_each_loaded_environment_other_outcomes():
    env, rng = gymnasium.make("StochMatch-v0", instance=STAR), np.random.default_rng(0)
    env.reset(seed=0)
    assert_mean([saved(env, rng).step(0)[1] for _ in range(100)], 0.5)


@pytest.mark.parametrize("kind", ["batch", "listed seeds", "sync", "stable-baselines"])
def test_a_deep_copy_of_many_environments_knows_no_outcome_either(kind):
    count = 100

    def started():
        if kind == "stable-baselines":
            envs = stochmatch_agents.StochMatchVecEnv(count, instance=STAR)
            envs.seed(0), envs.reset()
        else:
            envs = gymnasium.make_vec("StochMatch-v0", count, "sync" if kind == "sync" else None, instance=STAR)
            envs.reset(seed=list(range(count)) if kind == "listed seeds" else 0)
        return envs

    def rewards(envs):
        return np.concatenate([envs.step(np.zeros(count, int))[1] for _ in range(3)]).reshape(3, count)

    real = started()
    first, second, kept = rewards(deepcopy(real)), rewards(deepcopy(real)), rewards(started())
    assert np.array_equal(kept, rewards(real))
    assert np.array_equal(first, rewards(deepcopy(started())))
    for step in 0, 2:  # The present episodes, and later ones.
        for one, other in (first, kept), (second, kept), (first, second):
            assert_mean(one[step] == other[step], 0.5)


def test_a_batch_draws_afresh_from_a_new_generator_and_is_saved_with_what_it_drew():
    envs, first = gymnasium.make_vec("StochMatch-v0", 100, instance=STAR), np.zeros(100, int)
    envs.reset(seed=0)
    other = saved(envs, np.random.default_rng(0))
    other.reset(options={"reset_mask": np.arange(100) == 0})
    again, drawn = saved(other).step(first)[1], other.step(first)[1]
    assert np.array_equal(again, drawn)
    assert_mean(drawn == envs.step(first)[1], 0.5)
