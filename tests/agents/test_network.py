import shutil

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.vec_env import VecNormalize

from helpers import ENV_IDS, ROOT, assert_mean, play
from stochmatch_agents import GraphPolicy, StochMatchVecEnv
from stochmatch_agents.runtime.scorer import stack
from stochmatch_agents.training.network.checkpoints import load_network, save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import TorchScorer
from stochmatch_agents.training.validation import returns
from stochmatch_baselines import bound, evaluate, make_policy
from stochmatch_env import InputError, Instance, Model, generate
from stochmatch_env.core import Coins, new_game


def outputs(network, instance, **padding):
    observation = gymnasium.make(ENV_IDS[network.model], instance=instance, **padding).reset(seed=0)[0]
    logits, values = TorchScorer(network).score(stack([observation]))
    return logits[0, : instance.num_edges], values[0]


@pytest.mark.parametrize("model", ["commit", "rounds", "query"])
def test_order_padding_and_scale_do_not_matter(model):
    torch.manual_seed(0)
    network, rng = load_network("pretrained") if model == "commit" else GraphNetwork(model), np.random.default_rng(0)
    instance, edges, vertices = generate(seed=0), rng.permutation(20), rng.permutation(10)
    ends = rng.permuted(vertices[instance.edges[edges]], axis=1)
    shuffled = Instance(ends, instance.p[edges], 1e6 * instance.w[edges], instance.patience[vertices.argsort()])
    (logits, value), (other_logits, other_value) = (
        outputs(network, instance),
        outputs(network, shuffled, max_vertices=15, max_edges=33),
    )
    assert np.ptp(logits) > 0.01 and other_logits == pytest.approx(logits[edges], abs=2e-3)
    assert other_value == pytest.approx(1e6 * value, rel=1e-4)


def test_graphs_in_a_batch_do_not_affect_each_other():
    network, env = load_network("pretrained"), gymnasium.make("StochMatch-v0")
    observations = [env.reset(seed=seed)[0] for seed in range(200)]
    assert TorchScorer(network).score(stack(observations))[0][[0, -1]] == pytest.approx(
        np.vstack([TorchScorer(network).score(stack([observations[i]]))[0] for i in (0, -1)]), abs=1e-3
    )


@pytest.mark.parametrize("family", ["weighted", "unweighted", "heavy", "unlikely", "patient"])
def test_the_shipped_agent_is_nearly_optimal_and_knows_its_value(family):
    instances = [generate(family, seed=seed) for seed in range(4)]
    optima = np.array([bound(instance, "optimum").value for instance in instances])
    shares = [evaluate(instance, "agent", exact=True).mean for instance in instances] / optima
    assert shares.mean() > 0.995 and shares.max() <= 1 + 1e-9
    assert [outputs(load_network("pretrained"), instance)[1] for instance in instances] == pytest.approx(
        optima, rel=0.03
    )
    assert evaluate(instances[0], "agent-search", exact=True).mean == pytest.approx(optima[0])


def test_search_looks_ahead_without_losing_value():
    instance = generate(seed=0, vertices=12, edges=22)
    assert evaluate(instance, "agent-search:exact=0", exact=True).mean > 0.99 * bound(instance, "optimum").value


def test_on_a_large_graph_one_pass_serves_several_probes():
    instance, passes = generate(seed=0, vertices=400, edges=1200), []
    agent = make_policy("agent", instance)
    agent.scorer.network.register_forward_hook(lambda *_: passes.append(1))
    actions, rewards = play(
        gymnasium.make("StochMatch-v0", instance=instance, strict=True, reward="expected"), agent, 0
    )
    assert len(passes) < len(actions) / 2 and sum(rewards) > 0.92 * bound(instance, "star").value


def test_removing_luck_keeps_the_mean_and_cuts_the_noise():
    instance = generate("unweighted", seed=1)
    steady = returns(
        TorchScorer(load_network("pretrained")),
        [new_game(instance, Model()) for _ in range(400)],
        [Coins(key) for key in range(400)],
    )
    assert_mean(steady, evaluate(instance, "agent", exact=True).mean)
    assert steady.std() < evaluate(instance, "agent", episodes=400, reward="expected").returns.std() / 3


@pytest.mark.parametrize("model", ENV_IDS)
def test_the_policy_works_in_plain_stable_baselines3_code(model, tmp_path):
    env = gymnasium.make(ENV_IDS[model], strict=True)
    learner = MaskablePPO(GraphPolicy, env, n_steps=64, n_epochs=1, seed=0, policy_kwargs={"width": 8, "depth": 2})
    before = learner.policy.network.embed.weight.clone()
    learner.learn(64).save(tmp_path / "model")
    assert isinstance(learner.policy, MaskableActorCriticPolicy) and not torch.equal(
        before, learner.policy.network.embed.weight
    )
    observation, _ = env.reset(seed=0)
    action = MaskablePPO.load(tmp_path / "model").predict(observation, deterministic=True)[0]
    learner.policy.save_checkpoint(tmp_path / "ours")
    assert action == make_policy(tmp_path / "ours", env.unwrapped.instance, model=model).act(observation)


@pytest.mark.parametrize("fate", ["deleted", "replaced"])
def test_a_saved_model_needs_nothing_of_the_checkpoint_that_it_started_from(tmp_path, fate):
    save_network(GraphNetwork(width=6, depth=2), start := tmp_path / "start")
    env = StochMatchVecEnv(2)
    learner = MaskablePPO(GraphPolicy, env, n_steps=8, batch_size=16, policy_kwargs={"network": start})
    learner.learn(16).save(tmp_path / "model")
    shutil.rmtree(start)
    with pytest.raises(InputError, match="not a stochmatch checkpoint"):
        MaskablePPO(GraphPolicy, env, policy_kwargs={"network": start})
    if fate == "replaced":
        save_network(GraphNetwork(width=4, depth=3), start)
    loaded = MaskablePPO.load(tmp_path / "model", env)
    saved = learner.policy.network.embed.weight
    assert torch.equal(loaded.policy.network.embed.weight, saved) and loaded.policy.optimizer.state
    assert not torch.equal(loaded.learn(16).policy.network.embed.weight, saved)


@pytest.mark.parametrize("keys", [None, ["w"], ["edges"], ["patience"], ["action_mask"]])
def test_normalized_observations_are_refused_and_normalized_rewards_are_not(keys):
    def learn(**options):
        return MaskablePPO(GraphPolicy, VecNormalize(StochMatchVecEnv(4), **options), n_steps=16, n_epochs=1).learn(64)

    with pytest.raises(InputError, match="norm_obs=False"):
        learn(norm_obs_keys=keys)
    assert keys or learn(norm_obs=False).num_timesteps == 64


def test_the_agent_plays_its_best_score_and_search_corrects_it(monkeypatch):
    instance = generate(seed=0)
    start = gymnasium.make("StochMatch-v0", instance=instance).reset(seed=0)[0]
    first, second = np.argsort(-outputs(load_network("pretrained"), instance)[0])[:2]
    assert make_policy("agent", instance).act(start) == first
    monkeypatch.setattr(
        "stochmatch_agents.runtime.search.outcome_values",
        lambda network, batch, actions: [1e3 * (actions == second)] * 2,
    )
    assert make_policy("agent-search:exact=0", instance).act(start) == second
    untrained = str(ROOT / "tests/stored/agent-1")
    alone, solving = (
        evaluate(instance, make_policy(name, instance, checkpoint=untrained), exact=True).mean
        for name in ("agent", "agent-search")
    )
    assert alone < 0.99 * solving and solving == pytest.approx(bound(instance, "optimum").value)
