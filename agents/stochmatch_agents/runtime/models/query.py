"""The query model's agent. It is told whether untested edges may be used, and makes at once any test that is free."""

from functools import partial

import numpy as np

from stochmatch_baselines.common import quick_up_to
from stochmatch_env import BaseInstance, Model, Observation, View
from stochmatch_env.core import Array, every, model_spec
from stochmatch_env.models.query import uses_untested

from .round_hints import round_hints
from .support import Shortcut, Sight, Support, if_tiny


def _with_facts(observation: Observation, instance: BaseInstance, model: Model) -> Observation:
    return observation | {"untested": np.array([uses_untested(instance, model)], np.int8)}


def _tests_wanted(batch: Observation) -> Array:
    """How many legal edges each vertex has."""
    rows, vertices = batch["patience"].shape
    row, edge = np.nonzero(batch["action_mask"][:, :-1])
    members = batch["edges"][row, edge].astype(np.intp)
    positions = (members + row[:, None] * vertices)[members >= 0]
    return np.bincount(positions, minlength=rows * vertices).reshape(rows, vertices)


def _sight(batch: Observation) -> Sight:
    """A bare observation does not say whether untested edges may be used, and is taken to forbid it."""
    plain, patience = model_spec("query").view(batch), batch["patience"]
    untested = batch.get("untested", np.zeros((len(patience), 1), np.float32))
    legal, selected, confirmed, size = plain.edge_extras
    present = (batch["edges"][..., 0] >= 0) & (legal + selected + confirmed + untested > 0)
    of_edges, of_state = round_hints(batch, plain.p * batch["w"])
    of_vertices = [patience == 0, patience >= _tests_wanted(batch)]
    return Sight(View(present, plain.p, [*of_edges, confirmed, size], of_vertices, [*of_state, untested]), patience)


def _free_tests(instance: BaseInstance, observation: Observation) -> list[int]:
    """Edges that compete with no other for a vertex's tests, nor for room in the round."""
    legal = observation["action_mask"][:-1] != 0
    if np.count_nonzero(legal) + np.count_nonzero(observation["selected"]) > observation["round_size"][0]:
        return []
    edges = np.flatnonzero(legal)
    members = instance.edges[edges]
    wanted = np.bincount(members[members >= 0], minlength=instance.num_vertices)
    has_enough = np.append(observation["patience"][: len(wanted)] >= wanted, True)
    is_possible = every(observation["revealed"][edges] >= 0) & (instance.p[edges] * instance.w[edges] > 0)
    return edges[every(has_enough[members]) & is_possible].tolist()


def _shortcuts(instance: BaseInstance, model: Model) -> list[Shortcut]:
    return [partial(_free_tests, instance), *if_tiny(instance, model)]


def _unrefuted_edges(batch: Observation) -> int:
    return int(np.count_nonzero((batch["revealed"][..., 0] >= 0) & (batch["w"] > 0)))


SUPPORT = Support(_sight, _with_facts, _shortcuts, strides=True, edges_seen=_unrefuted_edges, cost=quick_up_to(3000))
