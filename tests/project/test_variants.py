"""Variants of our models: what they borrow, and what is refused."""

import copy
import dataclasses
import pickle
from functools import cached_property

import gymnasium
import numpy as np
import pytest

from helpers import assert_mean
from stochmatch_agents import TrainSettings, train
from stochmatch_agents.training.settings import PRESETS
from stochmatch_baselines import (
    Experiment,
    OutsideModelError,
    PolicySpec,
    bound,
    evaluate,
    make_policy,
    register_method,
)
from stochmatch_baselines.catalogue import policies_of
from stochmatch_env import (
    Field,
    InputError,
    Instance,
    Model,
    ModelSpec,
    Payoff,
    VertexAttribute,
    generate,
    register_model,
)

pytestmark = pytest.mark.usefixtures("clean_tables")
COMMIT = Model().spec
APART = Instance([(0, 1), (2, 3), (4, 5)], p=[0.5, 0.4, 0.3])  # `greedy` probes these in order.


def add(game, original=COMMIT, name="variant", **options):
    register_model(original.variant(name, f"{name}-v0", game, **options))
    return Model(name)


def scaled(payoff, factor):
    return Payoff(*(float(factor) * each for each in payoff))


def table(model, instance):
    experiment = Experiment(model, episodes=4)
    experiment.add(instance)
    (comparison,) = experiment.run()
    assert not comparison.failures()
    return set(comparison.scores), set(comparison.bounds)


class Halving(COMMIT.game):
    @classmethod
    def fields(cls, padding, model):
        return super().fields(padding, model) | {"worth": Field((1,), np.float32, 0, 1)}

    def _start(self, chance):
        super()._start(chance)
        self.worth = self.state["worth"]  # A view is part of the state.
        self.worth[0] = 1

    def _flip(self, edge, coin, chance):
        success, payoff = super()._flip(edge, coin, chance)
        self.state["worth"] /= 2
        return success, scaled(payoff, 2 * self.state["worth"][0])


class Unlucky(COMMIT.game):
    """Every edge is half as likely as it looks."""

    def _flip(self, edge, coin, chance):
        p, w = self.instance.p[edge] / 2, self.instance.w[edge]
        success = chance.flip(coin, p)
        return success, Payoff(w * success, p * w)


@pytest.mark.parametrize("cost", [0, 0.125])
def test_a_variants_flip_decides_what_a_probe_pays(cost):
    add(Halving)
    model, value = Model("variant", probe_cost=cost), 0.5 + 0.4 / 2 + 0.3 / 4 - 3 * cost
    assert evaluate(APART, "greedy", model=model, exact=True).mean == pytest.approx(value)
    assert_mean(evaluate(APART, "greedy", model=model, episodes=400, reward="realized").returns, value)


@pytest.mark.parametrize("name", ["commit", "rounds", "online"])
def test_flip_is_called_wherever_a_probe_pays(name):
    class Double(Model(name).spec.game):
        def _flip(self, edge, coin, chance):
            success, payoff = super()._flip(edge, coin, chance)
            return success, scaled(payoff, 2)

    market, models = generate("market", seed=0, vertices=6, edges=6), (name, add(Double, Model(name).spec))
    policy = "round-greedy" if name == "rounds" else "greedy"
    plain, double = (evaluate(market, policy, model=each, episodes=20, reward="realized") for each in models)
    assert plain.mean > 0
    assert double.returns == pytest.approx(2 * plain.returns)


@pytest.mark.parametrize("name", ["query", "screening"])
def test_a_flip_that_would_go_unused_is_refused(name):
    with pytest.raises(InputError, match="would go unused"):
        type("Mine", (Model(name).spec.game,), {"_flip": lambda *_: None})


def test_a_borrowed_agents_score_is_not_biased_by_its_own_values():
    graph, model = generate("weighted", seed=1, vertices=8, edges=10), add(Unlucky)
    exact = evaluate(graph, "agent", model=model, exact=True).mean
    assert_mean(evaluate(graph, "agent", model=model, episodes=600).returns, exact)


@pytest.mark.parametrize("name", ["commit", "rounds", "online", "query", "screening"])
def test_a_variant_has_the_originals_default_policies_but_optimal_and_no_bound(name):
    original = Model(name, **({"round_size": 2} if name in ("query", "screening") else {}))
    add(type("Same", (original.spec.game,), {"__module__": __name__}), original.spec)
    size = {"pairs": 8} if name == "screening" else {"vertices": 6, "edges": 6}
    instance = generate("programme" if name == "screening" else "market", seed=0, **size)
    policies = table(original, instance)[0] - {"optimal"}
    assert table(dataclasses.replace(original, name="variant"), instance) == (policies | {"random"}, set())
    assert not any(spec.guarantee for spec in policies_of("variant").values())


def test_bounds_and_optimal_are_borrowed_only_where_they_are_said_to_hold():
    model = add(Halving, holds=("lp",))
    assert bound(APART, "lp", model=model).value == pytest.approx(1.2)
    with pytest.raises(InputError, match="optimum"):
        bound(APART, "optimum", model=model)
    with pytest.raises(OutsideModelError, match="optimal does not play"):
        make_policy("optimal", APART, model=model)
    same = add(COMMIT.game, name="same", holds=("optimal",))
    assert evaluate(APART, "optimal", model=same).mean == pytest.approx(1.2)
    with pytest.raises(InputError, match="to borrow"):
        bound(APART, "lp", model=add(Halving, name="misspelt", holds=("lpp",)))


def test_a_further_variant_does_not_inherit_what_held():
    spec = add(Halving, holds=("lp",)).spec
    register_model(dataclasses.replace(spec, name="copy", env_id="Copy-v0", game=Unlucky))
    assert table("copy", APART) == ({"random"}, set())
    policies, bounds = table(add(Unlucky, spec, name="further"), APART)
    assert ("greedy" in policies, bounds) == (True, set())


def test_a_variants_own_policy_and_attribute_stand_beside_borrowed_ones():
    model = add(Halving, attributes=(VertexAttribute("tip", 0),))
    register_method(PolicySpec("greedy", lambda instance: make_policy("lp-order", instance), ("variant",)))
    assert policies_of("variant")["greedy"].models == ("variant",)
    for name in "greedy-expected", "agent":
        assert evaluate(APART.replace(tip=1), name, model=model, exact=True).mean > 0.5


def test_any_model_has_the_random_policy():
    register_model(ModelSpec("plain", "Plain-v0", Halving))
    assert_mean(evaluate(APART, "random", model="plain", episodes=200).returns, 0.4 * (1 + 1 / 2 + 1 / 4))


@pytest.mark.slow
@pytest.mark.parametrize("start", [{"width": 4, "depth": 1}, {"init": "pretrained"}])
def test_a_variant_is_trained_without_a_bound(start, tmp_path, monkeypatch):
    monkeypatch.setitem(PRESETS, "quick", PRESETS["quick"] | {"validation": 1, "confirmation": 1})
    model = add(Halving)
    train(tmp_path / "run", TrainSettings(model, steps=1, generator="k4", **start))
    assert 0.62 <= evaluate(APART, str(tmp_path / "run"), model=model, exact=True).mean <= 0.78  # Any order of all.


class Counting(COMMIT.game):
    def _start(self, chance):
        super()._start(chance)
        self.seen = []

    def _flip(self, edge, coin, chance):
        self.seen.append(edge)
        return super()._flip(edge, coin, chance)


class Marking(COMMIT.game):
    seen = False

    def _choose(self, edge, chance):
        self.seen = True
        return super()._choose(edge, chance)


class Secretive(COMMIT.game):
    def _start(self, chance):
        super()._start(chance)
        self.seen = chance.flip(99, 0.5)


@pytest.mark.parametrize("game", [Counting, Marking, Secretive])
@pytest.mark.parametrize("how", [{"exact": True}, {"episodes": 20}])
def test_state_outside_the_observation_is_refused(game, how):
    with pytest.raises(InputError, match=rf"{game.__name__}\.seen changes during play"):
        evaluate(APART, "greedy", model=add(game), **how)


class Harmless(Counting):
    not_state = ("seen",)

    def _start(self, chance):
        super()._start(chance)
        self.names, self.rule = {*self.instance.ids}, max

    @cached_property
    def factor(self):
        return 1.0

    def _choose(self, edge, chance):
        return scaled(super()._choose(edge, chance), self.factor)


def test_constants_and_declared_caches_are_not_refused_even_in_a_copy():
    assert evaluate(APART, "greedy", model=add(Harmless), exact=True).mean == pytest.approx(1.2)
    env = gymnasium.make("variant-v0", instance=APART, reward="expected").unwrapped
    env.reset(seed=0)
    for each in env, env.fork(0), copy.deepcopy(env), pickle.loads(pickle.dumps(env)):
        assert each.step(0)[1] == 0.5


def test_an_exact_score_follows_rules_that_read_past_outcomes():
    class Streak(COMMIT.game):
        """A match pays once more for each earlier one."""

        def _choose(self, edge, chance):
            earlier = self.count_matches()
            return scaled(super()._choose(edge, chance), 1 + earlier)

    value = 0.5 + 0.4 * (1 + 0.5) + 0.3 * (1 + 0.5 + 0.4)
    assert evaluate(APART, "greedy", model=add(Streak), exact=True).mean == pytest.approx(value)


class Double(Model().spec.game):
    def _choose(self, edge, chance):
        return Payoff(*(2 * each for each in super()._choose(edge, chance)))


@pytest.mark.parametrize(("changes", "paid"), [({"game": Double}, 2), ({"generator": "heavy"}, 1)])
def test_a_variant_of_a_model_is_played_as_itself_everywhere(changes, paid):
    register_model(dataclasses.replace(Model().spec, name="variant", env_id="Variant-v0", **changes))
    edge = Instance([(0, 1)], p=1)
    env, envs = gymnasium.make("Variant-v0", instance=edge), gymnasium.make_vec("Variant-v0", 1, instance=edge)
    env.reset(), envs.reset()
    assert env.step(0)[1] == envs.step([0])[1][0] == paid
    assert env.unwrapped.model == envs.get_attr("model")[0] == Model("variant")
    assert evaluate(edge, make_policy("greedy", edge), model="variant", episodes=2).mean == paid


def test_a_variant_needs_an_id_of_its_own():
    with pytest.raises(InputError, match="an env_id of its own"):
        register_model(dataclasses.replace(Model().spec, name="variant", game=Double))
