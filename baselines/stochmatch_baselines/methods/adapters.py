"""Plain functions and Stable-Baselines3 models as policies."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model, Observation, Padding
from stochmatch_env.arrays import Array

from .policy import BatchPolicy, Policy, as_policy, illegal_action

_PREDICTION_WORK = 20_000  # For one observation of a batch.


class FunctionPolicy(Policy):
    """Setting the function's attribute `deterministic` allows exact evaluation."""

    def __init__(self, function: Callable[[Observation], Any]) -> None:
        self.function, self.deterministic = function, bool(getattr(function, "deterministic", False))

    def act(self, observation: Observation) -> int:
        return self.function(observation)


class BatchedPolicy(BatchPolicy):
    """A user's function, or object with `act`, whose attribute `batched` is set: it takes stacked observations."""

    def __init__(self, own: Any) -> None:
        self.own, self.deterministic = own, bool(getattr(own, "deterministic", False))

    def reset(self, rng: np.random.Generator) -> None:
        if hasattr(self.own, "reset"):
            self.own.reset(rng)

    def plan(self, batch: Observation) -> Array:
        count = len(batch["action_mask"])
        chosen = getattr(self.own, "act", self.own)(batch)
        actions = np.asarray(chosen.tolist() if hasattr(chosen, "tolist") else chosen)  # A tensor may be on a GPU.
        if actions.shape != (count,) or actions.dtype.kind not in "iu":
            found = f"{actions.dtype} of the shape {actions.shape}"
            raise InputError(
                f"a batched policy must return a whole number for each of {count} observations, not {found}"
            )
        if (is_unknown := (actions < 0) | (actions >= batch["action_mask"].shape[1])).any():
            raise illegal_action(actions[is_unknown.argmax()])
        return actions[:, None]


class LearnerPolicy(BatchPolicy):
    """Plays a Stable-Baselines3 model's likeliest legal action, on observations padded to its own size."""

    is_learned = True

    def __init__(self, learner: Any, instance: BaseInstance, model: Model) -> None:
        boxes, game = getattr(learner.observation_space, "spaces", {}), model.spec.game
        needed = Padding.of(instance)
        if not isinstance(boxes, dict) or boxes.keys() != game.fields(needed, model).keys():
            raise InputError(
                f"this learner was not trained on the {model.name} model's own observations: choose its model, or "
                "give a function that transforms an observation and calls its predict"
            )
        self.learner, self.padding = (
            learner,
            Padding(*boxes["patience"].shape, *boxes["edges"].shape).with_attributes(needed.attributes),
        )
        if any(size > room for size, room in zip(needed, self.padding, strict=True)):
            room = f"{self.padding.vertices} vertices and {self.padding.edges} edges"
            raise InputError(f"{instance!r} does not fit a learner for {room}: train with max_vertices and max_edges")
        self.fields = game.fields(self.padding, model)

    def plan(self, batch: Observation) -> Array:
        count, actions = batch["action_mask"].shape
        self._work += _PREDICTION_WORK * count
        batch = self._padded(batch)
        chosen = self._predict(batch, batch["action_mask"] > 0)
        return np.where(chosen == self.padding.edges, actions - 1, chosen)[:, None]

    def _padded(self, observations: Observation) -> Observation:
        """An environment may have padded them further than the learner's size."""
        batch = {}
        for name, field in self.fields.items():
            given = observations[name]
            given = given[:, :-1] if name == "action_mask" else given
            corner = (slice(None), *map(slice, np.minimum(given.shape[1:], field.shape)))
            batch[name] = np.full((len(given), *field.shape), field.fill, field.dtype)
            batch[name][corner] = given[corner]
        batch["action_mask"][:, -1] = 1
        return batch

    def _predict(self, batch: Observation, legal: Array) -> Array:
        if "action_masks" in inspect.signature(self.learner.predict).parameters:
            return self.learner.predict(batch, action_masks=legal, deterministic=True)[0]
        network = getattr(self.learner, "policy", self.learner)
        network.set_training_mode(False)
        tensors = network.obs_to_tensor(batch)[0]
        scores = (
            network.q_net(tensors)
            if hasattr(network, "q_net")
            else network.get_distribution(tensors).distribution.logits
        )
        return np.where(legal, scores.detach().cpu().numpy(), -np.inf).argmax(1)


def is_learner(value: Any) -> bool:
    return not isinstance(value, type) and hasattr(value, "predict") and hasattr(value, "observation_space")


def adapt_if_batched(value: Any) -> Any:
    if getattr(value, "batched", False) is True and not isinstance(value, type):
        return BatchedPolicy(value if callable(value) else as_policy(value))
    return value


def adapt(value: Any, instance: BaseInstance, model: Model) -> Policy:
    """A policy as it is; and a learner, a function of the observation or anything `batched`, as a policy."""
    value = adapt_if_batched(value)
    if not hasattr(value, "act") and not isinstance(value, type):
        if is_learner(value):
            return LearnerPolicy(value, instance, model)
        if callable(value):
            return FunctionPolicy(value)
    return as_policy(value)
