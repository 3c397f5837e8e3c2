import pickle
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from stable_baselines3.common.vec_env import DummyVecEnv

from helpers import ALL_ENV_IDS, ENV_IDS
from stochmatch_agents import StochMatchVecEnv
from stochmatch_env import InputError, Instance, KidneyPool, StochMatchVectorEnv, generate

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
MARKETS = [
    generate("market", seed=0, vertices=6, edges=7, rate=2),
    Instance([(1, 0), (2, 0), (2, 3)], 0.5, [1, 2, 3], [None, 0, 2, None], rates=[None, 1.5, 1.5, None]),
    Instance([(0, 1), (2, 1)], 0.5, rates=[0, None, 2]),
    Instance([(0, 1)], 0.5, rates=[0, None]),
]
EXCHANGES = {"generator": "saidman", "pairs": 5, "altruists": 1, "max_cycle": 3, "max_chain": 2, "patience": 2}
TIMED = {"vertices": 6, "edges": 7, "max_episode_steps": 5, "disable_env_checker": True}
CASES = {
    **{f"{model}-{name}": (model, SOURCES[name]) for model in ("commit", "rounds", "query") for name in SOURCES},
    "rounds-limited": ("rounds", {"rounds": 5, "round_size": 2}),
    "rounds-none": ("rounds", {"rounds": 0}),
    **{f"{model}-timed": (model, TIMED) for model in ENV_IDS},
    "commit-untimed": ("commit", {"max_episode_steps": -1}),
    "online-random": ("online", {}),
    "online-padded": ("online", {"vertices": 5, "rate": 3, "max_vertices": 8, "max_edges": 9, "reward": "expected"}),
    "online-list": ("online", {"instances": MARKETS}),
    "query-limited": ("query", {"rounds": 2, "round_size": 3, "untested": True}),
    "query-none": ("query", {"rounds": 0, "untested": True, "reward": "expected"}),
    "query-sets": ("query", {"generator": "sets", "vertices": 7, "edges": 6, "patience": 2, "w": (0.1, 1)}),
    "query-exchanges": ("query", EXCHANGES),
    "query-tested-exchanges": ("query", EXCHANGES | {"untested": False, "reward": "expected"}),
    "screening-random": ("screening", {"pairs": 6, "altruists": 1, "max_chain": 2, "round_size": 2, "dropout": 0.1}),
    "screening-pool": ("screening", {"instance": KidneyPool([(0, 1), (1, 2), (2, 0)], p=0.8), "max_cycle": 3}),
}
TRUNCATED = {case for case in CASES if case.startswith("commit") or case.endswith(("random", "-timed"))}


def actions(observation, rng):
    """Mostly legal; the first environment never stops trying action 0, and so is truncated."""
    scores = rng.random(observation["action_mask"].shape) + 0.7 * observation["action_mask"]
    scores[0, 0] = 9
    return scores.argmax(1)


@pytest.mark.slow
@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("case", CASES)
def test_the_batch_agrees_with_single_environments_step_for_step(case, mode):
    (model, options), rng = CASES[case], np.random.default_rng(0)
    ours = gymnasium.make_vec(ALL_ENV_IDS[model], 5, autoreset_mode=mode, render_mode="ansi", **options)
    peer = SyncVectorEnv(
        [partial(gymnasium.make, ALL_ENV_IDS[model], render_mode="ansi", **options)] * 5, autoreset_mode=mode
    )
    assert isinstance(ours, StochMatchVectorEnv)
    assert ours.metadata["autoreset_mode"] == mode
    got, wanted = [], []
    for seed in 7, None:
        got.append(ours.reset(seed=seed))
        wanted.append(peer.reset(seed=seed))
        for step in range(120):
            chosen = actions(wanted[-1][0], rng)
            got.append(ours.step(chosen))
            wanted.append(peer.step(chosen))
            assert step % 7 or (ours.render(), ours.get_attr("instance")) == (peer.render(), peer.get_attr("instance"))
    for one, other in zip(got, wanted, strict=True):  # Compared late, so that a reused buffer would show.
        assert data_equivalence(one[:-1], other[:-1], exact=True)
        assert all(data_equivalence(one[-1][key], value, exact=True) for key, value in other[-1].items())
    assert np.any([step[2] for step in got[1:120]])
    assert case not in TRUNCATED or np.any([s[3] for s in got[1:120]])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_sb3_batch_agrees_with_dummy_vec_env(case):
    model, options = CASES[case]
    options = {name: value for name, value in options.items() if name != "disable_env_checker"}
    ours, rng = StochMatchVecEnv(4, model=model, **options), np.random.default_rng(0)
    peer = DummyVecEnv([partial(gymnasium.make, ALL_ENV_IDS[model], **options)] * 4)
    assert ours.seed(3) == peer.seed(3)
    assert ours.has_attr("action_masks")
    assert not ours.has_attr("nothing")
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


@pytest.mark.parametrize("model", ENV_IDS)
def test_without_copies_the_observations_are_the_same_but_live_and_read_only(model):
    copying, live = (gymnasium.make_vec(ENV_IDS[model], 3, copy=copy) for copy in (True, False))
    live.reset(seed=1)
    live = pickle.loads(pickle.dumps(live))
    observation, first = copying.reset(seed=0)[0], live.reset(seed=0)[0]
    for _ in range(30):
        chosen = observation["action_mask"].argmax(1)
        wanted, got = copying.step(chosen), live.step(chosen)
        observation = wanted[0]
        assert data_equivalence(got, wanted, exact=True)
        assert data_equivalence(first, observation, exact=True)
    assert np.array_equal(live.call("action_masks"), first["action_mask"])
    with pytest.raises(ValueError, match="read-only"):
        first["edges"] += 1000
    with pytest.raises(AttributeError, match="sync"):
        live.call("anything")


def test_the_batch_checks_actions_and_renders():
    envs = gymnasium.make_vec("StochMatch-v0", 2, strict=True, render_mode="ansi")
    single = gymnasium.make("StochMatch-v0", render_mode="ansi")
    envs.reset(seed=0), single.reset(seed=0), envs.step([0, 0]), single.step(0)
    assert envs.render()[0] == single.render()
    for bad in [0, 0], [1], [1, 21], [1, -1], [1.0, 2.0]:
        with pytest.raises(InputError):
            envs.step(bad)


@pytest.mark.parametrize("protocol", [4, 5])
@pytest.mark.parametrize("model", ENV_IDS)
def test_an_unpickled_batch_goes_on_alike_and_leaves_observations_alone(protocol, model):
    envs = gymnasium.make_vec(ENV_IDS[model], 4)
    envs.reset(seed=0)
    again = pickle.loads(pickle.dumps(envs, protocol))
    got, wanted = (
        [each.step(np.full(4, step % envs.single_action_space.n)) for step in range(40)] for each in (again, envs)
    )
    assert data_equivalence(got, wanted, exact=True)
    assert not np.shares_memory(got[0][0]["p"], got[1][0]["p"])


@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize("limit", [None, 4])
def test_reset_mask_restarts_only_the_chosen_environments(mode, limit):
    ours = gymnasium.make_vec("StochMatch-v0", 3, autoreset_mode=mode, max_episode_steps=limit)
    peer = SyncVectorEnv([partial(gymnasium.make, "StochMatch-v0", limit)] * 3, autoreset_mode=mode)
    rng = np.random.default_rng(0)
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


def batch_and_peer(model, **options):
    """Each has played a step since it was seeded."""
    pair = [gymnasium.make_vec(ENV_IDS[model], 3, mode, **options) for mode in (None, "sync")]
    for each in pair:
        each.step(each.reset(seed=4)[0]["action_mask"].argmax(1))
    return pair


@pytest.mark.parametrize("model", ENV_IDS)
def test_each_environment_of_the_batch_shows_what_a_single_one_does(model):
    ours, peer = batch_and_peer(model, render_mode="ansi", max_episode_steps=9, vertices=8)
    names = "model", "instance", "render_mode", "metadata", "observation_space", "action_space", "np_random_seed"
    for name in (*names, "render", "close"):
        assert ours.get_attr(name) == peer.get_attr(name), name
    assert np.array_equal(ours.call("action_masks"), peer.call("action_masks"))
    assert np.array_equal(ours.envs[1].unwrapped.action_masks(), peer.envs[1].unwrapped.action_masks())
    assert ours.call("get_wrapper_attr", "instance") == peer.call("get_wrapper_attr", "instance")
    assert ours.autoreset_mode == peer.autoreset_mode
    spec, peer_spec = ours.get_attr("spec")[0], peer.get_attr("spec")[0]
    assert (spec.id, spec.kwargs, spec.max_episode_steps) == (peer_spec.id, peer_spec.kwargs, 9)


@pytest.mark.parametrize("values", ["one", ["a", "b", "c"], [partial(pow, base) for base in (2, 3, 4)]])
def test_set_attr_keeps_the_users_own_attributes(values):
    ours, peer = batch_and_peer("rounds")
    ours.set_attr("mine", values), peer.set_attr("mine", values)
    assert pickle.loads(pickle.dumps(ours)).call("mine", exp=2) == peer.call("mine", exp=2)
    with pytest.raises(InputError, match="2 values for 3 environments"):
        ours.set_attr("mine", [1, 2])


@pytest.mark.parametrize("name", ["model", "instance", "np_random", "render_mode", "action_space", "_expected"])
def test_set_attr_refuses_what_the_batch_would_ignore(name):
    with pytest.raises(AttributeError, match=f"cannot change their {name}.*sync"):
        gymnasium.make_vec(ENV_IDS["rounds"], 2).set_attr(name, None)


@pytest.mark.parametrize("words", [("reset",), ("step", 0)])
def test_only_the_batch_plays_its_environments(words):
    with pytest.raises(AttributeError, match="sync"):
        gymnasium.make_vec(ENV_IDS["rounds"], 2).call(*words)


@pytest.mark.parametrize("model", ENV_IDS)
def test_make_vec_collects_frames_in_a_list_mode(model):
    ours, peer = batch_and_peer(model, render_mode="ansi_list", **({"rounds": 7} if model == "rounds" else {}))
    frames = ours.render()
    assert [len(each) for each in frames] == [2, 2, 2]
    assert frames == peer.render()
    same_step = gymnasium.make_vec(ENV_IDS[model], 2, render_mode="ansi_list", autoreset_mode="SameStep")
    assert same_step.autoreset_mode == AutoresetMode.SAME_STEP


@pytest.mark.parametrize("limit", [0, 2.5, "3"])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(InputError, match="max_episode_steps must be a whole number"):
        gymnasium.make_vec("StochMatch-v0", 2, max_episode_steps=limit)
