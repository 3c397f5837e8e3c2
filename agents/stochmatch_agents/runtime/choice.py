"""What `agent` plays: the optimum where that is quick, and else the best of the network and the baselines."""

from stochmatch_baselines import Policy
from stochmatch_baselines.evaluation import Maker, baselines_for, best_of
from stochmatch_env import BaseInstance, Model

from .agent import Agent
from .models import adapter_for
from .scorer import Scorer

_OPTIMAL, _NETWORK = "optimal", "network"


def choose_policy(instance: BaseInstance, model: Model, scorer: Scorer, stride: int | None) -> Policy:
    """The network plays only what its model's exact shortcuts leave."""
    adapter = adapter_for(model.name)
    exact = adapter.exact(instance, model)

    def network(part: BaseInstance, settings: Model) -> Policy:
        own = exact if part is instance else adapter.exact(part, settings)
        return Agent(part, settings, scorer, stride, own.shortcuts)

    if exact.is_complete:
        name, policy = _OPTIMAL, network(instance, model)
    else:
        # Unless one pass serves many actions, an episode's cost grows with the square of the instance.
        is_affordable = adapter.strides or adapter.cost(instance, model) <= 1
        makers: dict[str, Maker] = {_NETWORK: network} if is_affordable else {}
        name, policy = best_of(makers | baselines_for(adapter.rivals, instance, model), instance, model)
    policy.played = name
    return policy
