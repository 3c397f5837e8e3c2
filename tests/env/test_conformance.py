"""Every registered environment goes through the same checks."""

import pickle
from copy import deepcopy
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3.common.env_checker import check_env as check_sb3
from stable_baselines3.common.vec_env import SubprocVecEnv

from helpers import ALL_ENV_IDS, ENV_IDS, assert_mean, play
from stochmatch_baselines import make_policy
from stochmatch_env import InputError, Instance, generate

CASES = {model: (env_id, {}) for model, env_id in ALL_ENV_IDS.items()} | {
    "crossmatches": (
        ALL_ENV_IDS["screening"],
        {"pairs": 9, "altruists": 1, "max_cycle": 3, "max_chain": 2, "round_size": 3},
    ),
    "sets": (ENV_IDS["query"], {"generator": "sets", "patience": 2}),
    "chains": (ENV_IDS["query"], {"generator": "saidman", "pairs": 7, "altruists": 1, "max_cycle": 3, "max_chain": 2}),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*(unconventional shape|different from the unwrapped)")


@pytest.fixture(params=CASES)
def make(request):
    env_id, options = CASES[request.param]
    return partial(gymnasium.make, f"stochmatch_env:{env_id}", **options)


def trace(env, seed, steps=40):
    """Random legal play across episodes."""
    rng, records = np.random.default_rng(0), [env.reset(seed=seed)] if seed is not None else []
    for _ in range(steps):
        records.append(env.step(rng.choice(np.flatnonzero(env.get_wrapper_attr("action_masks")()))))
        if records[-1][2]:
            records.append(env.reset())
    return records


def test_the_checkers_pass(make):
    check_env(make().unwrapped)
    check_sb3(make())


def test_only_the_seed_matters(make):
    state = np.random.get_state()[1].copy()
    assert data_equivalence(trace(make(), 5), trace(make(), 5), exact=True)
    assert not data_equivalence(trace(make(), 5), trace(make(), 6))
    assert (np.random.get_state()[1] == state).all()


@pytest.mark.parametrize("start", ["seeded", "unseeded", "own generator"])
def test_restoring_np_random_replays_episodes(make, start):
    env = make()
    if start == "own generator":
        env.np_random = np.random.Generator(np.random.MT19937(0))
    env.reset(seed=0 if start == "seeded" else None)

    def episodes():
        return [env.reset(), *trace(env, None)]

    state, copy, first = env.np_random.bit_generator.state, deepcopy(env.np_random), episodes()
    assert not data_equivalence(episodes(), first)
    env.np_random.bit_generator.state = state
    assert data_equivalence(episodes(), first, exact=True)
    env.np_random = copy
    assert data_equivalence(episodes(), first, exact=True)


def test_observations_fit_their_space_and_the_last_action_is_legal(make):
    env = make()
    for observation, *_ in trace(env, 0, 150):
        assert observation in env.observation_space
        assert observation["action_mask"][-1] == 1


def test_pickling_keeps_the_episode(make):
    env = make()
    trace(env, 1, 2)
    assert data_equivalence(trace(pickle.loads(pickle.dumps(env)), None), trace(env, None), exact=True)


@pytest.mark.slow
def test_masked_actions_change_nothing_then_truncate(make):
    env, strict = make(max_edges=400), make(max_edges=400, strict=True)
    first, _ = env.reset(seed=1)
    flags = []
    while not any(flags):
        observation, reward, terminated, truncated, info = env.step(399)
        assert data_equivalence(observation, first)
        assert reward == 0
        assert info["invalid_action"]
        assert not terminated
        flags.append(truncated)
    assert len(flags) == 800
    strict.reset(seed=1)
    with pytest.raises(InputError, match="masked"):
        strict.step(399)
    with pytest.raises(InputError, match="from 0 to 400"):
        strict.step(401)


@pytest.mark.parametrize(
    ("typo", "message"),
    [
        ({"rewrad": "expected"}, r"unexpected keyword argument 'rewrad' \(did you mean 'reward'"),
        ({"reward": "expeted"}, r"unknown reward 'expeted' \(did you mean 'expected'"),
        ({"generator": "randm"}, r"unknown generator 'randm' \(did you mean 'random'"),
        ({"vertice": 3}, "unexpected keyword argument 'vertice'"),
    ],
)
def test_misspelt_options_are_refused(make, typo, message):
    with pytest.raises(InputError, match=message):
        make(**typo)


def test_rendering(make):
    for mode in "ansi", "rgb_array":
        env = make(render_mode=mode)
        observation, _ = env.reset(seed=1)
        before = env.render()
        env.step(observation["action_mask"].argmax())
        after = env.render()
        assert not np.array_equal(before, after)
        assert "open" in before if mode == "ansi" else (before.dtype, before.shape) == (np.uint8, (560, 640, 3))


def test_standard_vector_wrappers(make):
    envs = gymnasium.vector.SyncVectorEnv([make] * 2)
    observation, _ = envs.reset(seed=0)
    assert envs.step(observation["action_mask"].argmax(1))[0] in envs.observation_space


@pytest.mark.parametrize("model", ENV_IDS)
def test_both_rewards_have_the_same_mean(model):
    instance = generate("market" if model == "online" else "random", seed=0)
    policy, options = (
        make_policy("random", instance, model=model),
        {"untested": True, "rounds": 1} if model == "query" else {},
    )
    envs = [gymnasium.make(ENV_IDS[model], instance=instance, reward=r, **options) for r in ("realized", "expected")]
    gaps = [sum(play(envs[0], policy, seed)[1]) - sum(play(envs[1], policy, seed)[1]) for seed in range(400)]
    assert np.std(gaps) > 0
    assert_mean(gaps, 0)


@pytest.mark.parametrize("model", ["commit", "rounds", "query"])
def test_the_first_observation_reveals_no_coin(model):
    env = gymnasium.make(ENV_IDS[model], instance=generate(seed=0))
    assert all(data_equivalence(env.reset(seed=0), env.reset(seed=seed), exact=True) for seed in range(1, 5))


@pytest.mark.parametrize("model", ENV_IDS)
@pytest.mark.parametrize("edges", [[], [(0, 1)]])
def test_nothing_to_probe_ends_on_the_first_step(model, edges):
    instance = Instance(edges, 0.5, patience=[None, 0, None], vertices=3, rates=[None, 1, None])
    env = gymnasium.make(ENV_IDS[model], instance=instance)
    assert env.reset(seed=0)[0]["action_mask"].tolist() == [0] * len(edges) + [1]
    assert env.step(len(edges))[1:4] == (0, True, False)


def test_mixed_sizes_are_padded():
    small, large = generate(seed=0, vertices=4, edges=3), generate(seed=0)
    env = gymnasium.make(ENV_IDS["commit"], instances=[small, large])
    sizes = {
        (int((obs["edges"][:, 0] >= 0).sum()), int(obs["action_mask"].sum()))
        for obs, _ in (env.reset(seed=s) for s in range(20))
    }
    assert sizes == {(3, 4), (20, 21)}
    with pytest.raises(InputError, match="max_edges"):
        gymnasium.make(ENV_IDS["commit"], instance=large, max_edges=10)


@pytest.mark.slow
def test_subprocess_workers_give_masks():
    envs = SubprocVecEnv([partial(gymnasium.make, "stochmatch_env:StochMatch-v0", strict=True)] * 2)
    try:
        assert (envs.reset()["action_mask"] == get_action_masks(envs)).all()
        assert MaskablePPO("MultiInputPolicy", envs, n_steps=32, n_epochs=1).learn(64).num_timesteps == 64
    finally:
        envs.close()
