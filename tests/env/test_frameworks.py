"""What Gymnasium's `make_vec`, TorchRL, Tianshou and Minari ask of an environment."""

import gymnasium
import minari
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from gymnasium.wrappers import RecordEpisodeStatistics

from helpers import ALL_ENV_IDS
from stochmatch_env import InputError, KidneyPool, StochMatchVectorEnv, TianshouMaskWrapper, generate, load, save
from stochmatch_env.suites import PROTOCOLS

SCREENING = ALL_ENV_IDS["screening"]
POOL = KidneyPool([(0, 1), (1, 2), (2, 0), (1, 0)])
pytestmark = pytest.mark.filterwarnings("ignore:.*out of date")


@pytest.mark.parametrize("env_id", [*ALL_ENV_IDS.values(), *(f"stochmatch/{name}" for name in PROTOCOLS)])
def test_make_vec_takes_the_same_options_for_every_id(env_id):
    envs = gymnasium.make_vec(env_id, 2, autoreset_mode="SameStep", copy=False, max_episode_steps=1)
    observations, _ = envs.reset(seed=0)
    assert envs.autoreset_mode == AutoresetMode.SAME_STEP
    assert not observations["p"].flags.writeable
    assert envs.step(observations["action_mask"].argmax(1))[4]["_final_obs"].all()
    assert (
        type(gymnasium.make_vec(envs.spec)) is type(gymnasium.make_vec(env_id, 2, "vector_entry_point")) is type(envs)
    )


@pytest.mark.parametrize("env_id", [SCREENING, "stochmatch/screening-v1"])
def test_the_screening_ids_give_the_batch_unless_asked_to_loop(env_id):
    assert isinstance(gymnasium.make_vec(env_id, 2), StochMatchVectorEnv)
    wrapped = gymnasium.make_vec(env_id, 2, "sync", wrappers=[RecordEpisodeStatistics])
    assert (type(wrapped), type(wrapped.envs[0])) == (SyncVectorEnv, RecordEpisodeStatistics)


@pytest.mark.parametrize("model", ALL_ENV_IDS)
def test_an_environment_on_a_file_is_made_again_from_json_whatever_became_of_the_file(model, tmp_path):
    on_pool = model in ("query", "screening")
    save(POOL if on_pool else generate("market", seed=0), path := tmp_path / "instance.json")
    options = {"failure_rate": 0.25, "max_cycle": 3} if on_pool else {"patience": 1}
    spec = gymnasium.make(ALL_ENV_IDS[model], instance=str(path), **options).spec
    envs = gymnasium.make_vec(ALL_ENV_IDS[model], 1, copy=True, instances=[path], **options)
    read = load(path, model=model, **options)
    path.write_text("changed")
    env = gymnasium.make(EnvSpec.from_json(spec.to_json()))
    env.reset(), envs.reset()
    assert env.unwrapped.instance == envs.get_attr("instance")[0] == read


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        gymnasium.make("StochMatch-v0", instance=tmp_path / "absent.csv")


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
@pytest.mark.parametrize(
    "source",
    [{}, {"instance": POOL.to_screening(0.5)}, {"instance": POOL}, {"instance": "a.csv"}, {"generator": print}],
)
def test_an_unknown_keyword_gives_pythons_usual_error_and_ours(make, source):
    with pytest.raises(TypeError, match=r"unexpected keyword argument 'rewrad' \(did you mean 'reward'") as caught:
        make(SCREENING, rewrad="expected", **source)
    assert isinstance(caught.value, InputError)


@pytest.mark.slow
@pytest.mark.parametrize("env_id", ALL_ENV_IDS.values())
def test_torchrl_plays_legal_actions_by_id_and_in_a_batch(env_id):
    import torch
    from tensordict.nn import TensorDictModule
    from torchrl.envs import ActionMask, Compose, DTypeCastTransform, GymEnv, GymWrapper, TransformedEnv

    single = GymEnv(env_id, categorical_action_encoding=True, strict=True)
    as_booleans = DTypeCastTransform(torch.int8, torch.bool, in_keys=["action_mask"], in_keys_inv=[])
    rollout = TransformedEnv(single, Compose(as_booleans, ActionMask())).rollout(500)
    assert rollout["next", "terminated"][-1]

    first_legal = TensorDictModule(lambda mask: mask.argmax(1), in_keys=["action_mask"], out_keys=["action"])
    for mode in "Disabled", "SameStep":
        batch = gymnasium.make_vec(env_id, 3, autoreset_mode=mode)
        env = GymWrapper(batch, categorical_action_encoding=True)
        rollout = env.rollout(150, first_legal, break_when_any_done=False)
        assert rollout.shape == (3, 150)
        assert rollout["next", "terminated"].any(1).all()
        assert not rollout["next", "truncated"].any()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*is set to None")
@pytest.mark.parametrize("env_id", ALL_ENV_IDS.values())
def test_minaris_collector_keeps_infos(env_id, tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = minari.DataCollector(gymnasium.make(env_id), record_infos=True)
    masked = env.reset(seed=0)[0]["action_mask"]
    masked = env.step(masked.argmax())[0]["action_mask"].argmin()
    env.step(masked)
    (episode,) = env.create_dataset("mine-v0").iterate_episodes()
    assert np.array_equal(episode.infos["invalid_action"], [False, False, True])


@pytest.mark.parametrize(
    ("change", "cause"), [({"fingerprint": "0"}, "damaged"), ({"format": "stochmatch-instance-data/2"}, "upgrade")]
)
def test_a_stored_instance_that_is_damaged_or_newer_is_refused(change, cause, tmp_path):
    save(generate("k4"), path := tmp_path / "instance.json")
    stored = gymnasium.make("StochMatch-v0", instance=path).spec.kwargs["instance"]
    with pytest.raises(InputError, match=cause):
        gymnasium.make("StochMatch-v0", instance=stored | change)


@pytest.mark.slow
def test_tianshou_is_refused_a_masked_action_unless_it_is_shown_the_mask_or_told_to_do_without():
    from tianshou.env import DummyVectorEnv

    def repeats_a_probe(make):
        envs = DummyVectorEnv([make])
        envs.reset(seed=0), envs.step([0])
        return envs.step([0])[4][0]["invalid_action"]

    with pytest.raises(InputError, match="TianshouMaskWrapper"):
        repeats_a_probe(lambda: gymnasium.make("StochMatch-v0"))
    assert repeats_a_probe(lambda: gymnasium.make("StochMatch-v0", strict=False))
    assert repeats_a_probe(lambda: TianshouMaskWrapper(gymnasium.make("StochMatch-v0")))
    env = gymnasium.make("StochMatch-v0")
    env.reset(seed=0), env.step(0)
    assert env.step(0)[4]["invalid_action"]
