"""What the earlier releases pickled goes on as it did there. `released.py` made the samples."""

import lzma
import pickle
import pickletools
import re

import gymnasium
import numpy as np
import pytest
from gymnasium.utils import EzPickle

from helpers import ROOT
from stochmatch_env import InputError, StochMatchEnv, generate

SAMPLES = {
    f"{release} {name}": sample
    for release in (1, 2, 3, 4)
    for name, sample in pickle.loads(
        lzma.decompress((ROOT / f"tests/stored/release-{release}.xz").read_bytes())
    ).items()
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_released_pickle_goes_on_as_it_would_have(name):
    content, use, released = SAMPLES[name]
    opened = pickle.loads(content)
    saved_again = pickle.loads(pickle.dumps(opened))
    assert use(opened) == pytest.approx(released, rel=1e-12)
    assert use(saved_again) == pytest.approx(released, rel=1e-12)


@pytest.mark.parametrize("release", [1, 2])
def test_a_released_batch_answers_for_its_environments(release):
    envs = pickle.loads(SAMPLES[f"{release} commit instance batch under-way"][0])
    assert envs.get_attr("instance") == (generate(seed=0, vertices=5, edges=5),) * 3
    assert envs.get_attr("np_random_seed") == (-1, -1, -1)
    assert envs.np_random_seed == 0


@pytest.mark.parametrize("name", ["1 online list bare new", "1 commit list batch new"])
def test_a_released_spec_makes_its_environment_again(name):
    old = pickle.loads(SAMPLES[name][0])
    new = gymnasium.make(old.spec) if isinstance(old, gymnasium.Env) else gymnasium.make_vec(old.spec)
    assert np.array_equal(new.reset(seed=0)[0]["p"], old.reset(seed=0)[0]["p"])


class Remade(StochMatchEnv, EzPickle):
    def __init__(self, **options):
        StochMatchEnv.__init__(self, **options)
        EzPickle.__init__(self, **options)


def test_a_subclass_may_still_be_pickled_by_its_arguments():
    assert pickle.loads(pickle.dumps(Remade(edges=7))).action_space.n == 8


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.startswith("2") and " batch " in name])
def test_a_new_pickle_of_a_batch_names_no_class_of_its_workings(name):
    content = pickle.dumps(pickle.loads(SAMPLES[name][0]))
    texts = [argument for _, argument, _ in pickletools.genops(content) if isinstance(argument, str)]
    modules = {text for text in texts if text.startswith("stochmatch_env.")}
    assert "stochmatch_env.pickling" in modules
    assert not [module for module in modules if re.search("transitions|rules|batched|source", module)]


def test_a_pickle_of_a_later_format_is_refused():
    content = pickle.dumps(gymnasium.make_vec("StochMatch-v0", 2)).replace(b"-pickle/1", b"-pickle/9")
    with pytest.raises(InputError, match="upgrade stochmatch"):
        pickle.loads(content)
