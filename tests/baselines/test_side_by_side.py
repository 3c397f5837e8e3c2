"""Episodes that the evaluator plays in a batch are those that it would play one after another."""

import numpy as np
import pytest

from stochmatch_baselines import Policy, evaluate, make_policy, policy_specs
from stochmatch_baselines.evaluation import simulator
from stochmatch_env import InputError, Model, ModelSpec, generate, register_model
from stochmatch_env.transitions import batch, compiled_game

GRAPH = generate(seed=3, vertices=14, edges=24)
MARKET = generate("market", seed=3, vertices=12, edges=20)
POOL = generate("saidman", seed=3, pairs=12, max_cycle=3)


class OneAtATime(Policy):
    """Hides that a policy can batch."""

    def __init__(self, policy):
        self.policy = policy

    def reset(self, rng):
        self.policy.reset(rng)

    def act(self, observation):
        return self.policy.act(observation)


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("instance", "model", "name", "options"),
    [
        (GRAPH, Model("commit"), "agent", {"solve": False}),
        (GRAPH, Model("rounds", 2, 3), "agent", {"solve": False}),
        (GRAPH, Model("query", 2, 4), "greedy-expected", {}),
        (POOL, Model("query", 2, 4), "greedy-expected", {}),
        (GRAPH, Model("rounds", 3, 2), "round-greedy", {}),
        (GRAPH, Model("query", 3, 4), "adaptive", {}),
        (POOL, Model("query", 3, 2), "adaptive", {}),
        (GRAPH, Model("query", 3, 2), "nonadaptive", {}),
        (GRAPH, Model("query"), "agent", {"solve": False}),
        (MARKET, Model("online"), "greedy-expected", {}),
        (MARKET, Model("online"), "priced", {}),
        (MARKET, Model("online"), "agent", {"solve": False}),
    ],
)
@pytest.mark.parametrize("reward", ["realized", "expected"])
def test_a_batch_plays_the_same_episodes(instance, model, name, options, reward, monkeypatch):
    policy, settings = make_policy(name, instance, model=model, **options), {"model": model, "reward": reward}
    alone = evaluate(instance, OneAtATime(policy), episodes=50, **settings)
    monkeypatch.delattr(simulator, "play_recorded")
    together = evaluate(instance, policy, episodes=50, **settings)
    assert together.returns == pytest.approx(alone.returns, rel=1e-12)
    assert alone.returns.std() > 0


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("name", "model"),
    [(spec.name, model) for spec in policy_specs() for model in spec.models if model in ("rounds", "online", "query")],
)
def test_no_policy_with_randomness_or_memory_is_batched(name, model):
    instance = generate("market", seed=1, vertices=7, edges=9, w=1)
    policy, settings = make_policy(name, instance, model=model), {"model": model, "reward": "realized", "episodes": 20}
    alone = evaluate(instance, OneAtATime(policy), **settings)
    assert evaluate(instance, policy, **settings).returns == pytest.approx(alone.returns, rel=1e-12)


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("instance", "model", "name"),
    [(GRAPH, "rounds", "round-greedy"), (GRAPH, "query", "adaptive"), (MARKET, "online", "priced")],
)
def test_a_full_log_of_outcomes_loses_none(instance, model, name, monkeypatch):
    """Steady scores are computed from the log."""
    policy = make_policy(name, instance, model=model)
    roomy = evaluate(instance, policy, model=model, episodes=20)
    monkeypatch.setattr(batch, "_LOGGED_AT_ONCE", 3)
    monkeypatch.setattr(compiled_game, "_DRAWN_AT_ONCE", 1)
    for player in policy, OneAtATime(policy):
        assert evaluate(instance, player, model=model, episodes=20).returns == pytest.approx(roomy.returns, rel=1e-12)


def test_an_illegal_action_in_a_batch_is_refused():
    policy = make_policy("priced", MARKET, model="online")
    policy.plan = lambda batch: batch["action_mask"].argmin(axis=1)[:, np.newaxis]
    with pytest.raises(InputError, match="not a legal action"):
        evaluate(MARKET, policy, model="online", episodes=5)


@pytest.mark.usefixtures("clean_tables")
def test_a_subclass_of_a_compiled_game_keeps_its_own_rules():
    class OneProbe(Model().spec.game):
        def _choose(self, edge, chance):
            payoff = super()._choose(edge, chance)
            self.over = True
            return payoff

    register_model(ModelSpec("one-probe", "OneProbe-v0", OneProbe))
    score = evaluate(GRAPH, make_policy("greedy-expected", GRAPH), model="one-probe", episodes=5, reward="expected")
    assert score.mean == pytest.approx((GRAPH.p * GRAPH.w).max())
