"""The terms in which a model helps its agent."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stochmatch_baselines import Policy, make_policy, policy_specs
from stochmatch_baselines.methods import one_of, quick_up_to, stack
from stochmatch_env import BaseInstance, Model, Observation, TooLargeError, View
from stochmatch_env.arrays import Array, frozen
from stochmatch_env.games import PROBE_COST, Coins, new_game

Shortcut: TypeAlias = Callable[[Observation], list[int]]
"""Actions that are optimal or beat the network's, to play in turn while legal; none if it has nothing to say."""

STRIDE = 100  # By default, one pass serves an action for so many legal edges.
LEAST_SHARED_EDGES = 2 * STRIDE  # On a smaller graph each action is chosen alone, so that exact scores are possible.
TIE_FEE = 1e-9  # Too little to matter, except between equal values.
_LEAST_CHANCE = 0.05  # The fee of a less likely edge is less, so that no edge stops paying.
LIKELY = 0.7  # Above this mean p, a matching rule may do better than a network.
MAX_MATCHING_EDGES = 10_000  # A heaviest matching of more takes longer than the network would.
_MAX_PILOT_SIZE = 100_000  # Vertices × edges, which is about what a matching costs.


class NetworkInput(NamedTuple):
    """All that a network reads of a batch, beside its `edges` and `w`."""

    view: View
    patience: Array


def _legal_edges(batch: Observation) -> int:
    return int(np.count_nonzero(batch["action_mask"]))


class ModelAdapter(NamedTuple):
    """What a model does for its agent.

    `with_facts` takes a batch of one instance's observations. It adds what `hinted_input` reads, but would be slow to
    work out again, or cannot. `attributes` names the vertex attributes that a network for markets sees. It is None for
    a model that shows its rules through its own view.
    """

    hinted_input: Callable[[Observation], NetworkInput] | None = None  # Of a float32 batch, for a network with hints.
    shortlisted: Callable[[Observation], Observation] | None = None  # The batch with only its `shortlist` of edges.
    market_input: Callable[[Observation], NetworkInput] | None = None  # `hinted_input`, if markets need another.
    with_facts: Callable[[Observation, BaseInstance, Model], Observation] = lambda batch, *_: batch
    shortcuts: Callable[[BaseInstance, Model], list[Shortcut]] = lambda instance, model: []
    strides: bool = False  # Whether edges that are far apart can be chosen from the same pass.
    edges_seen: Callable[[Observation], int] = _legal_edges  # About how many a pass over a batch has.
    cost: Callable[[BaseInstance, Model], float] = quick_up_to(50_000)
    attributes: tuple[str, ...] | None = None
    end_games: Callable[[BaseInstance, int], Shortcut] | None = None  # What `agent-search` adds, given its `exact`.
    # Lists of shortcuts for a `pilot` to choose from, with the default first. If there are none, `shortcuts` serves.
    rivals: Callable[[BaseInstance, Model], list[list[Shortcut]]] = lambda instance, model: []

    def informed(self, observation: Observation, instance: BaseInstance, model: Model) -> Observation:
        """`with_facts` for one observation."""
        return one_of(self.with_facts(stack([observation]), instance, model), 0)


def solving_cost(instance: BaseInstance, model: Model) -> float:
    """The cost of the model's `optimal`, where 1 is about a second."""
    (optimal,) = (spec for spec in policy_specs() if spec.name == "optimal" and model.name in spec.models)
    assert optimal.cost is not None
    return optimal.cost(instance, model)


class Optimally:
    """The model's `optimal` as a shortcut. It falls silent for good if the solver passes its budget."""

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        self.policy: Policy | None = None
        with suppress(TooLargeError):
            self.policy = make_policy("optimal", instance, model=model)

    def __call__(self, observation: Observation) -> list[int]:
        try:
            return [self.policy.act(observation)] if self.policy else []
        except TooLargeError:
            self.policy = None
            return []


class AsShortcut:
    """A baseline that has a plan for every state."""

    def __init__(self, name: str, instance: BaseInstance, model: Model) -> None:
        self.policy: Any = make_policy(name, instance, model=model)

    def __call__(self, observation: Observation) -> list[int]:
        return self.policy.plan(stack([observation]))[0].tolist()


def first_observation(instance: BaseInstance, model: Model) -> Observation:
    """In a model where that is no matter of chance."""
    game = new_game(instance, model)
    game.start(Coins(0))
    return game.observe()


def is_worth_a_pilot(instance: BaseInstance, model: Model) -> bool:
    """A tiny instance is solved, and a pilot on a large one would delay the first decision."""
    return 0 < instance.num_vertices * instance.num_edges <= _MAX_PILOT_SIZE and solving_cost(instance, model) > 1


def if_tiny(instance: BaseInstance, model: Model) -> list[Shortcut]:
    if solving_cost(instance, model) > 1:
        return []
    return [Optimally(with_fee(instance, model, TIE_FEE), model)]


def net_of_fee(p: Array, w: Array, fee: float) -> Array:
    """The net weights if each probe cost this share of its edge's weight. They favour fewer probes."""
    return w * (1 - fee / p.clip(_LEAST_CHANCE))


def with_fee(instance: BaseInstance, model: Model, fee: float) -> BaseInstance:
    """The instance under `net_of_fee`, in a model where a cost is the same as a lower weight."""
    if PROBE_COST not in model.spec.settings:
        return instance
    return instance._with(w=frozen(net_of_fee(instance.p, instance.w, fee), float))
