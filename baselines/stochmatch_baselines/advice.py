"""The best next probes for someone running a real process."""

from dataclasses import dataclass

import numpy as np

from stochmatch_env import Instance, MissingExtraError, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import whole
from stochmatch_env.files.history import History, replay_history
from stochmatch_env.rules.chance import Coins
from stochmatch_env.rules.commit import CommitGame
from stochmatch_env.rules.model import Model, new_game

from .bounds.kinds import bound
from .evaluation.defaults import MAX_LP_EDGES, default_episodes
from .evaluation.scores import evaluate
from .policies.base import Policy
from .policies.registry import make_policy

_MAX_STATES = 1_000_000
_MAX_EXACT_EDGES = 40  # In one component; past this the budget would nearly always run out.


@dataclass(frozen=True)
class Probe:
    """`value` is the expected final value if this probe is next and play is then optimal; None if not known."""

    u: str
    v: str
    p: float
    w: float
    value: float | None


@dataclass(frozen=True)
class Advice:
    """`probes` are alternatives for the next probe, best first: ask again after each outcome."""

    method: str  # "exact", "agent", or a baseline's name.
    probes: list[Probe]
    earned: float
    expected_final: float  # What is earned, plus what following `method` earns on average.
    half_width: float  # Of that figure's 95% interval; 0 if exact.
    remaining_bound: float  # No policy earns more than this from here on, on average.


def advise(
    instance: Instance,
    history: History = (),
    *,
    top: int = 5,
    episodes: int | None = None,
    seed: int = 0,
    encoding: str | None = None,
) -> Advice:
    """Advice in the commit model. `history` is a table with columns u, v and outcome, or (u, v, success) triples."""
    whole("top", top, 1)
    CommitGame.check(instance)
    game = replay_history(instance, history, encoding)
    earned = float(instance.w[game.outcome > 0].sum())
    live = (game.mask[:-1] != 0) & (instance.p * instance.w > 0)
    rest = instance.replace(edges=instance.edges[live], p=instance.p[live], w=instance.w[live], patience=game.patience)

    def probes(scores: Array, values: Array | None = None) -> list[Probe]:
        return [
            Probe(*rest.edge_ids(e), float(rest.p[e]), float(rest.w[e]), None if values is None else float(values[e]))  # type: ignore[call-arg, arg-type]
            for e in np.argsort(-scores, kind="stable")[:top]
        ]

    if (values := _exact_values(rest)) is not None:
        best = float(values.max())
        return Advice("exact", probes(values[:-1], earned + values), earned, earned + best, 0.0, best)
    episodes = default_episodes(rest, Model()) if episodes is None else episodes
    method, policy, scores = _best_available(rest, episodes, seed)
    score = evaluate(rest, policy, episodes=episodes, seed=seed)
    return Advice(method, probes(scores), earned, earned + score.mean, score.half_width, bound(rest, "best").value)


def _exact_values(instance: Instance) -> Array | None:
    from .exact.solver import ExactSolver
    from .graphs import components

    if any(len(part) > _MAX_EXACT_EDGES for part in components(instance.edges, np.arange(instance.num_edges))):
        return None
    try:
        return ExactSolver(instance, max_states=_MAX_STATES).action_values()
    except TooLargeError:
        return None


def _best_available(instance: Instance, episodes: int, seed: int) -> tuple[str, Policy, Array]:
    """The agent if it is installed, else the baseline that does best on a seed of its own; and its edge scores."""
    if instance.num_edges <= MAX_LP_EDGES:
        try:
            agent = make_policy("agent", instance)
            game = new_game(instance, Model())
            game.start(Coins(0))
            return "agent", agent, agent.scores(game.observe())[:-1]  # type: ignore[attr-defined]
        except MissingExtraError:
            pass
    names = ["greedy-expected", "greedy-weight", "greedy"]
    names += ["lp-order"] * (instance.num_edges <= MAX_LP_EDGES) + ["matching+greedy"] * (instance.num_edges <= 10_000)
    policies = {name: make_policy(name, instance) for name in names}
    name = max(names, key=lambda name: evaluate(instance, policies[name], episodes=10 * episodes, seed=seed + 1).mean)
    order = policies[name].orders(np.zeros(1, np.int64))[0]  # type: ignore[attr-defined]
    return name, policies[name], -np.unique(order, return_index=True)[1]
