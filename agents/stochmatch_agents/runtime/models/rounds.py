"""The rounds model's agent. Its last round is a heaviest matching."""

from functools import partial

import numpy as np

from stochmatch_baselines.methods import quick_up_to
from stochmatch_env import BaseInstance, Model, Observation, View
from stochmatch_env.packing import max_weight_matching

from .adapter import MAX_MATCHING_EDGES, ModelAdapter, NetworkInput, Shortcut, if_tiny
from .round_hints import round_hints


def _hinted_input(batch: Observation) -> NetworkInput:
    of_edges, of_state = round_hints(batch, batch["p"] * batch["w"])
    left, patience = batch["rounds_left"], batch["patience"]
    present = np.where(left > 1, batch["live"], batch["action_mask"][:, :-1]) > 0
    return NetworkInput(View(present, batch["p"], of_edges, [patience >= left], of_state), np.minimum(patience, left))


def _last_round(instance: BaseInstance, observation: Observation) -> list[int]:
    legal = observation["action_mask"][: instance.num_edges]
    if observation["rounds_left"][0] > 1 or np.count_nonzero(legal) > MAX_MATCHING_EDGES:
        return []
    room = int(observation["round_size"][0]) - np.count_nonzero(observation["selected"])
    return max_weight_matching(instance.edges, instance.p * instance.w * legal, int(room)).tolist()


def _shortcuts(instance: BaseInstance, model: Model) -> list[Shortcut]:
    return [*if_tiny(instance, model), partial(_last_round, instance)]


def _live_edges(batch: Observation) -> int:
    return int(np.count_nonzero(batch["live"]))


ADAPTER = ModelAdapter(
    _hinted_input, shortcuts=_shortcuts, strides=True, edges_seen=_live_edges, cost=quick_up_to(10_000)
)
