"""The query model's agent. It is told whether untested edges may be used, and makes at once any test that is free."""

from functools import partial

import numpy as np

from stochmatch_baselines.methods import quick_up_to
from stochmatch_env import BaseInstance, Model, Observation, View
from stochmatch_env.arrays import Array, all_by_row
from stochmatch_env.compilation import jit
from stochmatch_env.games import model_spec
from stochmatch_env.models.query import uses_untested

from .adapter import Exact, ModelAdapter, NetworkInput, if_tiny
from .round_hints import round_hints


def _with_facts(batch: Observation, instance: BaseInstance, model: Model) -> Observation:
    return batch | {"untested": np.full((len(batch["w"]), 1), uses_untested(instance, model), np.int8)}


def _tests_wanted(batch: Observation) -> Array:
    """How many legal edges each vertex has."""
    rows, vertices = batch["patience"].shape
    row, edge = np.nonzero(batch["action_mask"][:, :-1])
    members = batch["edges"][row, edge].astype(np.intp)
    positions = (members + row[:, None] * vertices)[members >= 0]
    return np.bincount(positions, minlength=rows * vertices).reshape(rows, vertices)


def _hinted_input(batch: Observation) -> NetworkInput:
    """The agent and `GraphPolicy` add `untested` to the batch wherever untested edges may be used."""
    plain, patience = model_spec("query").view(batch), batch["patience"]
    untested = batch.get("untested", np.zeros((len(patience), 1), np.float32))
    legal, selected, confirmed, size = plain.edge_extras
    present = (batch["edges"][..., 0] >= 0) & (legal + selected + confirmed + untested > 0)
    of_edges, of_state = round_hints(batch, plain.p * batch["w"])
    of_vertices = [patience == 0, patience >= _tests_wanted(batch)]
    return NetworkInput(
        View(present, plain.p, [*of_edges, confirmed, size], of_vertices, [*of_state, untested]), patience
    )


def _free_tests(instance: BaseInstance, observation: Observation) -> list[int]:
    """Edges that compete with no other for a vertex's tests, nor for room in the round."""
    legal = np.flatnonzero(observation["action_mask"][:-1])
    if len(legal) + np.count_nonzero(observation["selected"]) > observation["round_size"][0]:
        return []
    free = _without_rivals(instance.edges, legal, observation["patience"])
    if len(free) == 0:
        return []
    is_possible = all_by_row(observation["revealed"][free] >= 0) & (instance.p[free] * instance.w[free] > 0)
    return free[is_possible].tolist()


@jit
def _without_rivals(edges: Array, legal: Array, patience: Array) -> Array:
    """The legal edges whose vertices all have the patience to test every legal edge of theirs."""
    spare = patience.astype(np.int64)
    for e in legal:
        for v in edges[e]:
            if v >= 0:
                spare[v] -= 1
    is_free = np.ones(len(legal), np.bool_)
    for position, e in enumerate(legal):
        for v in edges[e]:
            if v >= 0 and spare[v] < 0:
                is_free[position] = False
    return legal[is_free]


def _exact(instance: BaseInstance, model: Model) -> Exact:
    tiny, free = if_tiny(instance, model), partial(_free_tests, instance)
    tests_everything = model.rounds > 0 and not model.spec.choices_matter(instance, model)
    return Exact([free, *tiny.shortcuts], tiny.is_complete or tests_everything)


def _unrefuted_edges(batch: Observation) -> int:
    return int(np.count_nonzero((batch["revealed"][..., 0] >= 0) & (batch["w"] > 0)))


ADAPTER = ModelAdapter(
    _hinted_input,
    with_facts=_with_facts,
    exact=_exact,
    strides=True,
    edges_seen=_unrefuted_edges,
    cost=quick_up_to(3000),
    attributes=(),
    rivals=("optimistic", "adaptive", "nonadaptive", "greedy-expected"),
)
