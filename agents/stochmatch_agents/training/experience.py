"""The network's own episodes on graphs of real size, with a look-ahead at each decision.

In each state the network draws a few candidate edges, and plays the first. A second network, the *critic*, values both
outcomes of every candidate. The played edge's *temporal difference* is its one-step value less the state's value. It
takes the mean over both outcomes, so the coins add almost no noise. Their discounted sum over the later steps says how
much better things went than the critic foresaw.
"""

from typing import Any, NamedTuple

import numpy as np

from stochmatch_baselines.evaluation import TOTALS, play_side_by_side
from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import draw_keys

from ..runtime.architecture import MASKED
from ..runtime.compiled import CompiledScorer
from ..runtime.inputs import shortlisted
from ..runtime.scorer import Scorer
from .labels import FEE

CANDIDATES = 3
TEMPERATURE = 0.5  # Divides the scores when candidates are drawn.
_DISCOUNT = 0.8  # Of each later temporal difference: λ in generalized advantage estimation.


class Experience(NamedTuple):
    """Each array has a row for each decision."""

    states: Observation  # With only the edges that the network saw.
    candidates: Array  # (decisions, CANDIDATES)
    one_step: Array  # The candidates' one-step values.
    value: Array  # The critic's.
    unit: Array  # The mean p·w of the state's edges.
    later: Array  # The discounted sum of the later temporal differences.
    outcome: Array  # What the rest of the episode earned, less the critic's control variate.


def outcomes(states: Observation, edges: Array) -> Observation:
    """The states after these edges' successes, and then those after their failures."""
    after_probes: Any = Model().spec.after_probes
    matched, failed = (after_probes(states, np.ascontiguousarray(edges), success) for success in (True, False))
    return {name: np.concatenate([matched[name], failed[name]]) for name in states}


def one_step_value(p: Any, w: Any, matched: Any, failed: Any) -> Any:
    """Of arrays or of tensors."""
    return p * (w + matched) + (1 - p) * failed - FEE * w


def gather(
    instance: BaseInstance, actor: CompiledScorer, critic: Scorer, episodes: int, rng: np.random.Generator
) -> list[Experience]:
    """An `Experience` for each step of so many episodes, which are played side by side."""
    steps: list[Experience] = []
    playing: list[Array] = []

    def plan(batch: Observation, numbers: Array) -> Array:
        actions = np.full((len(numbers), 1), instance.num_edges)
        states, edges = _compact(shortlisted(batch, actor.model) if actor.architecture.markets else batch)
        if len(rows := np.flatnonzero(states["action_mask"][:, :-1].any(1))):
            steps.append(_look_ahead({name: array[rows] for name, array in states.items()}, actor, critic, rng))
            playing.append(numbers[rows])
            actions[rows, 0] = edges[rows, steps[-1].candidates[:, 0]]
        return actions

    play_side_by_side(instance, Model(), plan, draw_keys(rng, episodes), np.zeros(episodes, TOTALS))
    _credit(steps, playing, episodes)
    return steps


def _compact(batch: Observation) -> tuple[Observation, Array]:
    """The batch without the edges that cannot be played or earn nothing, and where those that are left were."""
    useful = (batch["action_mask"][:, :-1] > 0) & (batch["p"] * batch["w"] > 0)
    edges = np.argsort(~useful, axis=1, kind="stable")[:, : useful.sum(1).max()]
    rows = np.arange(len(edges))[:, None]
    mask = np.ones((len(edges), edges.shape[1] + 1), np.int8)
    mask[:, :-1] = useful[rows, edges]
    kept = {name: batch[name][rows, edges] for name in ("edges", "p", "w")}
    return {"capacity": np.ones_like(batch["patience"])} | batch | kept | {"action_mask": mask}, edges


def _look_ahead(states: Observation, actor: Scorer, critic: Scorer, rng: np.random.Generator) -> Experience:
    logits = actor.score(states)[0][:, :-1]
    drawn = np.argsort(-(logits / TEMPERATURE + rng.gumbel(size=logits.shape)), axis=1)  # Without replacement.
    rows, choices = np.arange(len(logits))[:, None], np.count_nonzero(logits > MASKED, axis=1)[:, None]
    candidates = drawn[rows, np.arange(CANDIDATES) % choices]
    repeated = {name: array.repeat(CANDIDATES, 0) for name, array in states.items()}
    matched, failed = critic.score(outcomes(repeated, candidates.ravel()))[1].reshape(2, *candidates.shape)
    one_step = one_step_value(states["p"][rows, candidates], states["w"][rows, candidates], matched, failed)
    unit = (states["p"] * states["w"] * states["action_mask"][:, :-1]).sum(1) / choices[:, 0]
    value = critic.score(states)[1]
    return Experience(states, candidates, one_step, value, unit, np.zeros_like(value), np.zeros_like(value))


def _credit(steps: list[Experience], playing: list[Array], episodes: int) -> None:
    """Fill in `later` and `outcome`. A critic that misjudges the whole instance shifts every difference alike."""
    differences = [step.one_step[:, 0] - step.value for step in steps]
    shift = np.concatenate(differences).mean() if steps else 0.0
    discounted, whole = np.zeros(episodes), np.zeros(episodes)
    for step, numbers, difference in reversed(list(zip(steps, playing, differences, strict=True))):
        step.later[:] = discounted[numbers]
        discounted[numbers] = _DISCOUNT * (discounted[numbers] + difference - shift)
        whole[numbers] += difference
        step.outcome[:] = step.value + whole[numbers]


def joined(steps: list[Experience]) -> Experience:
    """All as one, with each state padded to the largest."""
    states = {}
    for name, first in steps[0].states.items():
        arrays = [step.states[name] for step in steps]
        states[name] = np.zeros((sum(map(len, arrays)), max(a.shape[1] for a in arrays), *first.shape[2:]), first.dtype)
        start = 0
        for array in arrays:
            own = array[:, :-1] if name == "action_mask" else array
            states[name][start : start + len(own), : own.shape[1]] = own
            start += len(own)
    states["action_mask"][:, -1] = 1
    return Experience(states, *map(np.concatenate, zip(*(step[1:] for step in steps), strict=True)))
