"""All that this package keeps only for what earlier releases stored. `stochmatch_env.pickling` explains the tables."""

import dataclasses
from typing import Any

from stochmatch_env import Model
from stochmatch_env.compatibility import generator_for
from stochmatch_env.pickling import State

from .runtime.agent import Agent
from .runtime.bundles import FIRST_FORMAT, SECOND_FORMAT
from .runtime.models.commit import EndGames

MOVED = {
    # The first release.
    "network.graph_network": "training.network.graph_network",
    "network.mlp": "training.network.mlp",
    "network.policy": "training.network.policy",
    "players.agent": "runtime.agent",
    "players.search": "SearchAgent=runtime.agent:Agent",
    "vec_env": "training.vec_env",
    # The second.
    "runtime.models.support": "runtime.models.adapter",
    "training.pickled": "runtime.agent",
}

# What a training run of the format `stochmatch-agent/1` did where its settings were left open.
_FIRST_PRESETS = {
    "quick": {"graphs": 3200, "steps": 8000, "scratch_steps": 100_000},
    "shipped": {"graphs": 28_000, "steps": 50_000, "scratch_steps": 10**6},
}
_FIRST_IMITATED_MODELS = ("commit",)
# The second format had no look-ahead, and its shipped preset had these graphs.
_SECOND_SHIPPED_GRAPHS = {"commit": 80_000, "rounds": 20_000}


def as_it_began(settings: Any, stored_format: str) -> Any:
    """The `TrainSettings` of a run that began under this format, with any stages and budgets that differ spelt out."""
    spell_out = {FIRST_FORMAT: _with_first_defaults, SECOND_FORMAT: _with_second_defaults}.get(stored_format)
    return spell_out(settings) if spell_out else settings


def _with_second_defaults(settings: Any) -> Any:
    if not settings.imitates:
        return dataclasses.replace(settings, stage="rl")
    usual = _SECOND_SHIPPED_GRAPHS.get(settings.model.name) if settings.preset == "shipped" else None
    stage = "both" if settings.reinforces else "imitation"
    return dataclasses.replace(settings, stage=stage, graphs=settings.graphs or usual)


def _with_first_defaults(settings: Any) -> Any:
    stage = settings.stage or ("both" if settings.imitates and settings.model.name in _FIRST_IMITATED_MODELS else "rl")
    staged, preset = dataclasses.replace(settings, stage=stage), _FIRST_PRESETS[settings.preset]
    steps = staged.steps or preset["steps" if staged.fine_tunes else "scratch_steps"]
    graphs = staged.graphs or preset["graphs"]
    return dataclasses.replace(
        staged, steps=steps if staged.reinforces else None, graphs=graphs if staged.imitates else None
    )


def _agent(agent: Any, state: State) -> State:
    """The first release's agents held a torch network."""
    if "network" not in state:
        return state
    from .training.network.graph_network import GraphNetwork
    from .training.network.inference import scorer_of

    instance, network = state["instance"], state["network"]
    if isinstance(network, GraphNetwork):
        old, network = network, GraphNetwork(network.model, network.embed.out_features, len(network.rounds))
        network.load_state_dict(old.state_dict())
    shortcuts = [EndGames(instance, state["exact"])] if "exact" in state else []
    return vars(Agent(instance, Model(network.model), scorer_of(network), state["stride"], shortcuts))


def _vec_env(envs: Any, state: State) -> State:
    if "_batch" in state and "_rng" not in state:
        state["_rng"] = generator_for(state["_batch"])
    return state


UPGRADES = {"Agent": _agent, "StochMatchVecEnv": _vec_env}
