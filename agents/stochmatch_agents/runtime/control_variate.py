"""A control variate from the network's value head."""

import numpy as np

from stochmatch_baselines.methods import ControlVariate, stack
from stochmatch_env import BaseInstance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.games import FLIP, Trace

from .models.adapter import first_observation
from .scorer import Scorer


class ValueControlVariate(ControlVariate):
    """Asks for the value after both outcomes of every probe. `known` has those that the agent met as it played."""

    def __init__(self, instance: BaseInstance, scorer: Scorer, known: dict[bytes, float]) -> None:
        self.instance, self.scorer, self.known = instance, scorer, known
        model = Model(scorer.model)
        self._first, self._after = first_observation(instance, model), model.spec.after_probes

    def of(self, trace: Trace) -> Array:
        assert self._after is not None
        flips = [events[events[:, 0] == FLIP] for events in np.split(trace.events, trace.start[1:-1])]
        terms, playing = np.zeros(len(flips)), np.arange(len(flips))
        batch = stack([self._first] * len(flips))
        for step in range(max(map(len, flips))):
            going_on = np.array([step < len(flips[episode]) for episode in playing])
            playing, batch = playing[going_on], {name: array[going_on] for name, array in batch.items()}
            _, edges, outcomes = np.transpose([flips[episode][step] for episode in playing])
            edges = np.ascontiguousarray(edges)
            failed, matched = (self._after(batch, edges, success) for success in (False, True))
            terms[playing] += (outcomes - self.instance.p[edges]) * (self._values(matched) - self._values(failed))
            for name in _changing(batch):
                batch[name] = np.where(outcomes[:, None], matched[name], failed[name])
        self.known.clear()
        return terms[:, None]

    def _values(self, batch: Observation) -> Array:
        keys = state_keys(batch)
        if new := {key: row for row, key in enumerate(keys) if key not in self.known}:
            values = self.scorer.score({name: array[list(new.values())] for name, array in batch.items()})[1]
            self.known.update(zip(new, values.tolist(), strict=True))
        return np.array([self.known[key] for key in keys])


def state_keys(batch: Observation) -> list[bytes]:
    states = np.hstack([batch[name].view(np.uint8) for name in _changing(batch)])
    return [state.tobytes() for state in states]


def _changing(batch: Observation) -> list[str]:
    return [name for name in ("action_mask", "patience", "capacity") if name in batch]
