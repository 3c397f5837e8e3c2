"""The best next probes for someone running a real process."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stochmatch_env import Instance, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.games import Coins, new_game
from stochmatch_env.models.commit import History, replay_history

from ..catalogue import bound, find_bound, make_policy, resolve
from ..evaluation.certificate import Certificate, certify
from ..evaluation.defaults import DefaultMethods
from ..evaluation.scores import evaluate
from ..graphs.structure import components
from ..methods.policy import Policy

DEFAULT_TOP = 5
_MAX_STATES = 1_000_000
_MAX_EXACT_EDGES = 40  # In one component; past this the budget would nearly always run out.
_TRIAL_PRECISION = 0.01
_FALLBACKS = "greedy-expected", "greedy-weight", "greedy", "lp-order", "matching+greedy"


@dataclass(frozen=True)
class Probe:
    """One candidate for the next probe.

    Attributes:
        u: the id of one end.
        v: the id of the other.
        p: the edge's probability.
        w: its weight.
        value: the expected final value if this probe is next and play is then optimal; None if not known.

    Examples:
        >>> from stochmatch_baselines import advise
        >>> from stochmatch_env import generate
        >>> advise(generate("path")).probes[-1]
        Probe(u='b', v='c', p=1.0, w=1.0, value=1.0)
    """

    u: str
    v: str
    p: float
    w: float
    value: float | None


@dataclass(frozen=True)
class Advice:
    """What to probe next, and what to expect.

    Attributes:
        method: "exact", "agent", or a baseline's name.
        probes: alternatives for the next probe, best first: ask again after each outcome.
        earned: the weight matched so far.
        expected_final: that, plus what following `method` earns on average.
        half_width: of that figure's 95% interval; 0 if exact.
        remaining_bound: no policy earns more than this from here on, on average.
        certificate: how much any policy could add to `method`, as a share of what is still to be earned.

    Examples:
        >>> from stochmatch_baselines import advise
        >>> from stochmatch_env import generate
        >>> advice = advise(generate("path"), [("a", "b", True)])
        >>> advice.method, advice.earned, advice.expected_final
        ('exact', 1.0, 1.9)
    """

    method: str
    probes: list[Probe]
    earned: float
    expected_final: float
    half_width: float
    remaining_bound: float
    certificate: Certificate | None = None


def next_probes(
    instance: Instance,
    model: Model,
    history: History,
    *,
    top: int = DEFAULT_TOP,
    episodes: int | None = None,
    seed: int = 0,
    report: Callable[[int, int, str], None],
) -> Advice:
    """The commit model's advice. `advise` describes the options."""
    check_int("top", top, 1)
    game = replay_history(instance, history)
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
        certificate = Certificate("this advice", "optimum", 0.0, 1.0)
        return Advice("exact", probes(values[:-1], earned + values), earned, earned + best, 0.0, best, certificate)
    defaults = DefaultMethods(rest, model)
    method, policy, scores = _best_available(defaults, seed)
    report(0, 3, method)
    score = evaluate(rest, policy, episodes=episodes, seed=seed)
    bounds = {}
    for done, kind in enumerate(("best", "hindsight"), 1):
        if defaults.is_quick(find_bound(kind, defaults.model)):
            report(done, 3, kind)
            bounds[kind] = bound(rest, kind, seed=seed)
    expected = earned + score.mean, score.half_width
    return Advice(method, probes(scores), earned, *expected, bounds["best"].value, certify({method: score}, bounds))


def _exact_values(instance: Instance) -> Array | None:
    from ..models.commit.exact.solver import ExactSolver

    if any(len(part) > _MAX_EXACT_EDGES for part in components(instance.edges, np.arange(instance.num_edges))):
        return None
    try:
        return ExactSolver(instance, max_states=_MAX_STATES).action_values()
    except TooLargeError:
        return None


def _best_available(defaults: DefaultMethods, seed: int) -> tuple[str, Policy, Array]:
    """The agent if it is quick, else the baseline that does best on a seed of its own; and its edge scores."""
    instance = defaults.instance
    quick = [name for name in ("agent", *_FALLBACKS) if defaults.is_quick(resolve(name, defaults.model.name)[0])]
    if "agent" in quick:
        agent, game = make_policy("agent", instance), new_game(instance, Model())
        game.start(Coins(0))
        return "agent", agent, agent.scores(game.observe())[:-1]  # type: ignore[attr-defined]
    names = [name for name in quick if name in _FALLBACKS]
    policies = {name: make_policy(name, instance) for name in names}
    name = max(
        names, key=lambda name: evaluate(instance, policies[name], precision=_TRIAL_PRECISION, seed=seed + 1).mean
    )
    order = policies[name].orders(np.zeros(1, np.int64))[0]  # type: ignore[attr-defined]
    return name, policies[name], -np.unique(order, return_index=True)[1]
