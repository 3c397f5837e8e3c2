import shutil

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.vec_env import VecNormalize

from helpers import ENV_IDS, assert_mean
from stochmatch_agents import GraphPolicy, StochMatchVecEnv
from stochmatch_agents.runtime.models import adapter_for
from stochmatch_agents.training.network.checkpoints import load_network, save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import TorchScorer, scorer_of
from stochmatch_agents.training.validation import Case
from stochmatch_agents.training.vec_env import UntestedShown
from stochmatch_baselines import bound, evaluate, make_policy
from stochmatch_baselines.methods import stack
from stochmatch_env import InputError, Instance, Model, generate


def outputs(network, instance, **padding):
    observation = gymnasium.make(ENV_IDS[network.model], instance=instance, **padding).reset(seed=0)[0]
    logits, values = TorchScorer(network).score(stack([observation]))
    return logits[0, : instance.num_edges], values[0]


@pytest.mark.parametrize("shipped", [True, False])
@pytest.mark.parametrize("model", ["commit", "rounds", "query"])
def test_order_padding_and_scale_do_not_matter(model, shipped):
    torch.manual_seed(0)
    network, rng = load_network("pretrained", model) if shipped else GraphNetwork(model), np.random.default_rng(0)
    instance, edges, vertices = generate(seed=0), rng.permutation(20), rng.permutation(10)
    ends = rng.permuted(vertices[instance.edges[edges]], axis=1)
    shuffled = Instance(ends, instance.p[edges], 1e6 * instance.w[edges], instance.patience[vertices.argsort()])
    (logits, value), (other_logits, other_value) = (
        outputs(network, instance),
        outputs(network, shuffled, max_vertices=15, max_edges=33),
    )
    assert np.ptp(logits) > 0.01
    assert other_logits == pytest.approx(logits[edges], abs=2e-3)
    assert other_value == pytest.approx(1e6 * value, rel=1e-4)


def test_graphs_in_a_batch_do_not_affect_each_other():
    network, env = load_network("pretrained"), gymnasium.make("StochMatch-v0")
    observations = [env.reset(seed=seed)[0] for seed in range(200)]
    assert TorchScorer(network).score(stack(observations))[0][[0, -1]] == pytest.approx(
        np.vstack([TorchScorer(network).score(stack([observations[i]]))[0] for i in (0, -1)]), abs=1e-3
    )


@pytest.mark.parametrize("family", ["weighted", "unweighted", "heavy", "unlikely", "patient"])
def test_the_shipped_network_is_nearly_optimal_and_knows_its_value(family):
    instances = [generate(family, seed=seed) for seed in range(4)]
    optima = np.array([bound(instance, "optimum").value for instance in instances])
    shares = [evaluate(instance, "network", exact=True).mean for instance in instances] / optima
    assert shares.mean() > 0.995
    assert shares.max() <= 1 + 1e-9
    assert [outputs(load_network("pretrained"), instance)[1] for instance in instances] == pytest.approx(
        optima, rel=0.03
    )


def test_the_control_variate_keeps_the_mean_and_cuts_the_noise():
    instance = generate("unweighted", seed=1)
    steady = Case(instance, Model(), np.arange(400), []).play(TorchScorer(load_network("pretrained")))[0]
    assert_mean(steady, evaluate(instance, "network", exact=True).mean)
    assert steady.std() < evaluate(instance, "agent", episodes=400, reward="expected").returns.std() / 3


@pytest.mark.slow
@pytest.mark.parametrize("model", ENV_IDS)
def test_the_policy_works_in_plain_stable_baselines3_code(model, tmp_path):
    env = gymnasium.make(ENV_IDS[model], strict=True)
    learner = MaskablePPO(GraphPolicy, env, n_steps=64, n_epochs=1, seed=0, policy_kwargs={"width": 8, "depth": 2})
    before = learner.policy.network.embed.weight.clone()
    learner.learn(64).save(tmp_path / "model")
    assert isinstance(learner.policy, MaskableActorCriticPolicy)
    assert not torch.equal(before, learner.policy.network.embed.weight)
    observation, _ = env.reset(seed=0)
    action = MaskablePPO.load(tmp_path / "model").predict(observation, deterministic=True)[0]
    learner.policy.save_checkpoint(tmp_path / "ours")
    assert action == make_policy(tmp_path / "ours", env.unwrapped.instance, model=model).act(observation)


@pytest.mark.slow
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
    assert torch.equal(loaded.policy.network.embed.weight, saved)
    assert loaded.policy.optimizer.state
    assert not torch.equal(loaded.learn(16).policy.network.embed.weight, saved)


@pytest.mark.parametrize("keys", [None, ["w"], ["edges"], ["patience"], ["action_mask"]])
def test_normalized_observations_are_refused_and_normalized_rewards_are_not(keys):
    def learn(**options):
        return MaskablePPO(GraphPolicy, VecNormalize(StochMatchVecEnv(4), **options), n_steps=16, n_epochs=1).learn(64)

    with pytest.raises(InputError, match="norm_obs=False"):
        learn(norm_obs_keys=keys)
    assert keys or learn(norm_obs=False).num_timesteps == 64


@pytest.mark.slow
@pytest.mark.parametrize("model", ["rounds", "online", "query"])
def test_a_shipped_network_with_hints_trains_saves_and_loads_in_stable_baselines3(model, tmp_path):
    env = StochMatchVecEnv(4, model=model)
    learner = MaskablePPO(
        GraphPolicy, env, n_steps=8, batch_size=32, n_epochs=1, policy_kwargs={"network": "pretrained"}
    )
    learner.learn(32).save(tmp_path / "model")
    loaded = MaskablePPO.load(tmp_path / "model").policy.network
    assert loaded.hints
    assert torch.equal(loaded.embed.weight, learner.policy.network.embed.weight)


def query_policy(env):
    return GraphPolicy(env.observation_space, env.action_space, lambda _: 0.0, network="pretrained")


@pytest.mark.parametrize(
    "options",
    [{"untested": True}, {}, {"generator": "saidman"}, {"instance": generate("saidman", seed=0), "untested": False}],
)
def test_the_policy_is_told_of_untested_edges_what_the_agent_is_told(options, tmp_path):
    env = gymnasium.make("StochMatchQuery-v0", round_size=2, **options).unwrapped
    query_policy(env).save(tmp_path / "policy")
    policy, observation = GraphPolicy.load(tmp_path / "policy"), env.reset(seed=0)[0]
    informed = adapter_for("query").informed(observation, env.instance, env.model)
    value = policy.predict_values(policy.obs_to_tensor(observation)[0]).item()
    assert value == pytest.approx(scorer_of(policy.network).score(stack([informed]))[1][0], rel=1e-4)


def test_where_untested_edges_are_usable_in_some_episodes_only_each_observation_must_say_so():
    with pytest.raises(InputError, match="untested=True or untested=False"):
        query_policy(gymnasium.make("stochmatch/query-v1"))
    graphs = [generate("saidman", seed=0), generate(seed=0)]
    envs = UntestedShown(20, model="query", instances=graphs)
    envs.seed(0), query_policy(envs)
    seen = envs.reset()
    is_pool = np.count_nonzero(seen["p"], axis=1) == graphs[0].num_edges
    assert 0 < is_pool.sum() < 20
    assert np.array_equal(seen["untested"][:, 0], is_pool)
