"""Choosing among ways to play an instance, by a few simulated episodes of each.

The first way is the default. Another replaces it only if a paired test on the same coins shows that it earns more.
Those coins come from the planning stream, which no evaluation uses.
"""

from collections.abc import Sequence

import numpy as np

from stochmatch_baselines.estimation import ROUNDING
from stochmatch_baselines.evaluation import ReturnEstimator, simulate
from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import Purpose, draw_keys, stream

from .agent import Agent

_STAGES = (24, 3.0), (72, 2.0)  # The further episodes of each, and the standard errors that a lead must then exceed.


def best_in_pilot(agents: Sequence[Agent], instance: BaseInstance, model: Model) -> Agent:
    """The agent whose lead over the first is surest to be great. Those that surely have none leave after a stage."""
    default, *challengers = agents
    if not challengers:
        return default
    rng, estimator = stream(0, Purpose.PLANNING), ReturnEstimator(instance, default, model, "steady")

    def returns(agent: Agent, keys: Array) -> Array:
        return estimator.returns(simulate(instance, agent, model, keys, rng, estimator.control_variates))

    leads = {agent: np.zeros(0) for agent in challengers}
    for episodes, standard_errors in _STAGES:
        keys = draw_keys(rng, episodes)
        earned = returns(default, keys)
        leads = {agent: np.append(lead, returns(agent, keys) - earned) for agent, lead in leads.items()}
        margins = {agent: standard_errors * lead.std(ddof=1) / np.sqrt(len(lead)) for agent, lead in leads.items()}
        best = max(leads, key=lambda agent: leads[agent].mean() - margins[agent])
        noise = ROUNDING * np.abs(earned).max()  # Equal ways of playing may add up their rewards in another order.
        if leads[best].mean() > margins[best] + noise:
            return best
        if not (leads := {agent: lead for agent, lead in leads.items() if lead.mean() + margins[agent] > noise}):
            break
    return default
