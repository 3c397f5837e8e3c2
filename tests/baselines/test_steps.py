"""Bounds that come from a descent have the same bits on every processor."""

import os
import subprocess
import sys

import numpy as np
import pytest

from stochmatch_baselines import bound
from stochmatch_baselines.relaxations.steps import geometric_steps
from stochmatch_env import generate

BOUNDS = "[bound(generate('weighted', seed=seed)).value for seed in range(4)]"


@pytest.mark.parametrize("count", [0, 1, 2, 400])
def test_steps_fall_geometrically(count):
    assert geometric_steps(0.5, 0.005, count) == pytest.approx(np.geomspace(0.5, 0.005, count), rel=1e-12)


@pytest.mark.slow
def test_the_best_bound_is_the_same_without_the_processors_vector_instructions():
    features = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    code = f"from stochmatch_baselines import bound; from stochmatch_env import generate; print({BOUNDS})"
    plain = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"NPY_DISABLE_CPU_FEATURES": features}
    )
    assert plain.decode().strip() == str(eval(BOUNDS, {"bound": bound, "generate": generate}))
