"""The query model's agent. It is told whether untested edges may be used, and makes at once any test that is free."""

from functools import partial

import numpy as np

from stochmatch_baselines.methods import quick_up_to
from stochmatch_env import BaseInstance, Instance, Model, Observation, SetInstance, View
from stochmatch_env.arrays import Array, all_by_row
from stochmatch_env.compilation import jit
from stochmatch_env.games import model_spec
from stochmatch_env.models.query import uses_untested

from .adapter import AsShortcut, ModelAdapter, NetworkInput, Shortcut, if_tiny, is_worth_a_pilot
from .optimistic_tests import where_it_beats_the_network
from .round_hints import round_hints

_MAX_PILOT_SETS, _MAX_PILOT_TESTS = 200, 40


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


def _shortcuts(instance: BaseInstance, model: Model) -> list[Shortcut]:
    return [partial(_free_tests, instance), *if_tiny(instance, model), *where_it_beats_the_network(instance, model)]


def _rivals(instance: BaseInstance, model: Model) -> list[list[Shortcut]]:
    """Where no rule helps the network, it must beat the papers' policies. Packing sets is slow unless they are few.

    On a kidney pool the network is the default, since it mostly leads and a pilot there is too noisy to show it.
    """
    if isinstance(instance, Instance):
        is_doubtful = uses_untested(instance, model)
    else:
        tests = model.rounds * (model.round_size or instance.num_edges)
        is_doubtful = tests <= _MAX_PILOT_TESTS and instance.num_edges <= _MAX_PILOT_SETS
    if not (is_doubtful and is_worth_a_pilot(instance, model)):
        return []
    names = ["nonadaptive"] if isinstance(instance, SetInstance) else ["adaptive", "nonadaptive"]
    baselines: list[list[Shortcut]] = [[AsShortcut(name, instance, model)] for name in names]
    ours = _shortcuts(instance, model)
    return [ours, *baselines] if instance.kidney else [*baselines, ours]


def _unrefuted_edges(batch: Observation) -> int:
    return int(np.count_nonzero((batch["revealed"][..., 0] >= 0) & (batch["w"] > 0)))


ADAPTER = ModelAdapter(
    _hinted_input,
    with_facts=_with_facts,
    shortcuts=_shortcuts,
    strides=True,
    edges_seen=_unrefuted_edges,
    cost=quick_up_to(3000),
    attributes=(),
    rivals=_rivals,
)
