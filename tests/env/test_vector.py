import pickle
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from stable_baselines3.common.vec_env import DummyVecEnv

from stochmatch_agents import StochMatchVecEnv
from stochmatch_env import InputError, Instance, StochMatchVectorEnv, generate

SOURCES = {
    "random": {"generator": "random", "vertices": 6, "edges": 7},
    "padded": {
        "generator": "heavy",
        "vertices": 5,
        "edges": 4,
        "max_vertices": 7,
        "max_edges": 6,
        "reward": "expected",
    },
    "list": {"instances": [generate(seed=0, vertices=5, edges=6), generate("star", leaves=3), Instance([], 0.5)]},
    "saidman": {"generator": "saidman", "pairs": 6, "patience": 2},
}


def actions(observation, rng):
    """Mostly legal; the first environment never stops trying action 0, and so is truncated."""
    scores = rng.random(observation["action_mask"].shape) + 0.7 * observation["action_mask"]
    scores[0, 0] = 9
    return scores.argmax(1)


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("source", SOURCES)
def test_the_batch_agrees_with_single_environments_step_for_step(source, mode):
    options, rng = SOURCES[source], np.random.default_rng(0)
    ours = gymnasium.make_vec("StochMatch-v0", 5, autoreset_mode=mode, **options)
    peer = SyncVectorEnv([partial(gymnasium.make, "StochMatch-v0", **options)] * 5, autoreset_mode=mode)
    assert isinstance(ours, StochMatchVectorEnv) and ours.metadata["autoreset_mode"] == mode
    got, wanted = [], []
    for seed in 7, None:
        got.append(ours.reset(seed=seed))
        wanted.append(peer.reset(seed=seed))
        for _ in range(120):
            chosen = actions(wanted[-1][0], rng)
            got.append(ours.step(chosen))
            wanted.append(peer.step(chosen))
    for one, other in zip(got, wanted, strict=True):  # Compared late, so that a reused buffer would show.
        assert data_equivalence(one[:-1], other[:-1], exact=True)
        assert all(data_equivalence(one[-1][key], value, exact=True) for key, value in other[-1].items())
    assert np.any([step[2] for step in got[1:120]]) and np.any([step[3] for step in got[1:120]])


@pytest.mark.parametrize("source", SOURCES)
def test_the_sb3_batch_agrees_with_dummy_vec_env(source):
    ours, rng = StochMatchVecEnv(4, **SOURCES[source]), np.random.default_rng(0)
    peer = DummyVecEnv([partial(gymnasium.make, "StochMatch-v0", **SOURCES[source])] * 4)
    assert ours.seed(3) == peer.seed(3) and ours.has_attr("action_masks") and not ours.has_attr("nothing")
    observation = ours.reset()
    assert data_equivalence(observation, dict(peer.reset()), exact=True)
    for _ in range(100):
        chosen = actions(observation, rng)
        (observation, *ending), (expected, *peer_ending) = ours.step(chosen), peer.step(chosen)
        assert data_equivalence(
            (observation, *ending[:2], *ending[2]), (dict(expected), *peer_ending[:2], *peer_ending[2]), exact=True
        )
        assert np.array_equal(ours.env_method("action_masks"), peer.env_method("action_masks"))


def test_a_kept_view_of_an_observation_is_never_overwritten():
    envs = gymnasium.make_vec("StochMatch-v0", 512, vertices=50, edges=150)
    row = envs.reset(seed=0)[0]["edges"][3]
    copy = row.copy()
    for _ in range(10):
        envs.step(np.full(512, 150))
    assert (row == copy).all()


def test_the_batch_checks_actions_and_renders():
    envs = gymnasium.make_vec("StochMatch-v0", 2, strict=True, render_mode="ansi")
    single = gymnasium.make("StochMatch-v0", render_mode="ansi")
    envs.reset(seed=0), single.reset(seed=0), envs.step([0, 0]), single.step(0)
    assert envs.render()[0] == single.render()
    for bad in [0, 0], [1], [1, 21], [1, -1], [1.0, 2.0]:
        with pytest.raises(InputError):
            envs.step(bad)


@pytest.mark.parametrize("protocol", [4, 5])
def test_an_unpickled_batch_goes_on_alike_and_leaves_observations_alone(protocol):
    envs = gymnasium.make_vec("StochMatch-v0", 4)
    envs.reset(seed=0)
    again = pickle.loads(pickle.dumps(envs, protocol))
    got, wanted = ([each.step(np.full(4, step % 21)) for step in range(40)] for each in (again, envs))
    assert data_equivalence(got, wanted, exact=True)
    assert not np.shares_memory(got[0][0]["p"], got[1][0]["p"])


@pytest.mark.parametrize("mode", list(AutoresetMode))
def test_reset_mask_restarts_only_the_chosen_environments(mode):
    ours, rng = gymnasium.make_vec("StochMatch-v0", 3, autoreset_mode=mode), np.random.default_rng(0)
    peer = SyncVectorEnv([partial(gymnasium.make, "StochMatch-v0")] * 3, autoreset_mode=mode)
    with pytest.raises(InputError, match="every environment"):
        ours.reset(options={"reset_mask": np.array([True, False, True])})
    ours.reset(seed=1), peer.reset(seed=1)
    for step in range(60):
        chosen = rng.integers(21, size=3)
        got, wanted = ours.step(chosen), peer.step(chosen)
        assert data_equivalence(got[:-1], wanted[:-1], exact=True)
        if (mask := got[2] | got[3] | (rng.random(3) < 0.2)).any():
            seed = [None, step, [None, step, None]][step % 3]
            assert data_equivalence(*(each.reset(seed=seed, options={"reset_mask": mask}) for each in (ours, peer)))
    with pytest.raises(InputError, match="3 booleans"):
        ours.reset(options={"reset_mask": [0, 1, 1]})


def test_restoring_np_random_replays_the_batch():
    envs, other = (gymnasium.make_vec("StochMatch-v0", 4) for _ in range(2))

    def episodes(each):
        return [each.reset(), *(each.step(np.array([20, 0, 20, step])) for step in range(10))]

    envs.reset(seed=0), episodes(envs)
    state, first = envs.np_random.bit_generator.state, episodes(envs)
    assert not data_equivalence(episodes(envs), first)
    for each in envs, other:
        each.np_random.bit_generator.state = state
        assert data_equivalence(episodes(each), first, exact=True)
