"""Whether the steady reward helps a learner: examples/masked_ppo.py under each reward, scored on the suites."""

import io
import runpy
import tempfile
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import gymnasium
import joblib
import numpy as np

from stochmatch_baselines import run_benchmark
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_baselines.models.commit.control_variate import StarControlVariate
from stochmatch_env import Model, suite
from stochmatch_env.games import FLIP, Trace

from .markdown import print_table, with_margin

_EXAMPLE = Path(__file__).parents[2] / "examples/masked_ppo.py"
_SUITES, _REWARDS, _SEEDS = ("commit-tiny-v1", "commit-medium-v1"), ("realized", "expected", "steady"), range(3)
_SEEDS_APART = 1000  # A run's environments take consecutive seeds.


class SteadyReward(gymnasium.Wrapper):
    """For the commit model under the realized reward. It pays p·w, less the probe's term of the control variate."""

    def reset(self, **arguments: Any) -> Any:
        first = super().reset(**arguments)
        self._instance = self.get_wrapper_attr("instance")
        self._variate, self._flips, self._luck = StarControlVariate(self._instance, Model()), list[Any](), 0.0
        return first

    def step(self, action: Any) -> Any:
        observation, realized, *rest = super().step(action)
        if action >= self._instance.num_edges:
            return observation, 0.0, *rest
        self._flips.append((FLIP, action, float(realized) > 0))
        before, self._luck = self._luck, self._variate.of(Trace.of([self._flips])).item()
        return observation, self._instance.p[action] * self._instance.w[action] - (self._luck - before), *rest


def _share(name: str, reward: str, seed: int) -> float:
    from safetensors.torch import save_file  # The other studies need no torch.

    example, is_steady = runpy.run_path(str(_EXAMPLE)), reward == "steady"
    settings = example["parser"].parse_args(["--seed", str(seed * _SEEDS_APART)])
    envs = gymnasium.make_vec(
        suite(name).env_id,
        settings.num_envs,
        "sync",
        {"autoreset_mode": "SameStep"},
        [SteadyReward] if is_steady else [],
        reward="realized" if is_steady else reward,
    )
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        save_file(example["train"](envs, settings).state_dict(), weights := Path(folder, "ppo.safetensors"))
        (shares,) = run_benchmark(name, [example["Trained"](weights)]).shares.values()
    return float(shares.mean())


def run(arguments: Namespace) -> None:
    """A margin covers the seeds of training, and not the suite's instances, which all runs share."""
    rows = []
    for name in _SUITES:
        runs = (joblib.delayed(_share)(name, reward, seed) for reward in _REWARDS for seed in _SEEDS)
        shares = np.reshape(joblib.Parallel(arguments.jobs)(runs), (len(_REWARDS), len(_SEEDS)))
        for reward, own in zip(_REWARDS, shares, strict=True):
            mean, _, half_width = estimate(own)
            rows.append((name, reward, with_margin(mean, half_width), ", ".join(f"{share:.3f}" for share in own)))
    print_table("Masked PPO by its reward", ("Suite", "Reward", "Share", "By seed"), rows)
