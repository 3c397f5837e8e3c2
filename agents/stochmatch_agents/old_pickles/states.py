"""The states that earlier releases pickled, as they are today."""

from typing import Any

from stochmatch_env import Model
from stochmatch_env.old_pickles import generator_for
from stochmatch_env.pickling import State

from ..runtime.agent import Agent
from ..runtime.models.commit import EndGames


def upgrade_agent(agent: Any, state: State) -> State:
    """The first release's agents held a torch network."""
    if "network" not in state:
        return state
    from ..training.network.graph_network import GraphNetwork
    from ..training.network.inference import scorer_of

    instance, network = state["instance"], state["network"]
    if isinstance(network, GraphNetwork):
        old, network = network, GraphNetwork(network.model, network.embed.out_features, len(network.rounds))
        network.load_state_dict(old.state_dict())
    shortcuts = [EndGames(instance, state["exact"])] if "exact" in state else []
    return vars(Agent(instance, Model(network.model), scorer_of(network), state["stride"], shortcuts))


def upgrade_vec_env(envs: Any, state: State) -> State:
    if "_batch" in state and "_rng" not in state:
        state["_rng"] = generator_for(state["_batch"])
    return state
