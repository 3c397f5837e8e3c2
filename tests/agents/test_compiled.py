"""The compiled scorer against the torch one, and its parts against their definitions."""

import gymnasium
import numba
import numpy as np
import pytest
import torch
from hypothesis import given

from helpers import ENV_IDS, graphs
from stochmatch_agents.runtime.architecture import MASKED
from stochmatch_agents.runtime.compiled import CompiledScorer
from stochmatch_agents.runtime.features import build_graph
from stochmatch_agents.runtime.inputs import Inputs
from stochmatch_agents.training.network.checkpoints import load_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import TorchScorer, scorer_of
from stochmatch_baselines.methods import stack
from stochmatch_baselines.pricing import elementary
from stochmatch_env import Instance

MEDIUM = {"vertices": 30, "edges": 90, "max_vertices": 33, "max_edges": 95}
CASES = [
    ("commit", MEDIUM),
    ("commit", {"generator": "heavy", "vertices": 300, "edges": 900}),
    ("commit", {"instance": Instance([(0, leaf) for leaf in range(1, 201)], np.linspace(0.01, 0.3, 200))}),
    ("commit", {"generator": "staffing", "seats": (1, 3)}),
    ("rounds", {"generator": "staffing", "seats": (1, 3)}),
    ("rounds", MEDIUM | {"round_size": 4}),
    ("online", MEDIUM),
    ("query", MEDIUM),
    ("query", {"generator": "saidman", "pairs": 10, "altruists": 1, "max_cycle": 3, "max_chain": 3, "patience": 3}),
]


def states(model, options):
    """Of several episodes under way, some of them at their end."""
    envs, rng = gymnasium.make_vec(ENV_IDS[model], 3, **options), np.random.default_rng(0)
    seen = [envs.reset(seed=0)[0]]
    for _ in range(40):
        mask = seen[-1]["action_mask"]
        seen.append(envs.step((mask * rng.random(mask.shape)).argmax(1))[0])
    return {name: np.concatenate([each[name] for each in seen[::4]]) for name in seen[0]}


def disturbed(model, width, depth):
    """A new network whose layer norms are not the identity either."""
    torch.manual_seed(0)
    network = GraphNetwork(model, width, depth)
    for weight in network.parameters():
        weight.data += 0.1 * torch.randn_like(weight)
    return network


@pytest.mark.parametrize("size", [None, (5, 2), (70, 1)])
@pytest.mark.parametrize(("model", "options"), CASES)
def test_the_compiled_scorer_agrees_with_torch(model, options, size):
    network, batch = disturbed(model, *size) if size else load_network("pretrained", model), states(model, options)
    assert isinstance(scorer_of(network), CompiledScorer)
    (logits, values), (wanted, wanted_values) = (s.score(batch) for s in (scorer_of(network), TorchScorer(network)))
    assert np.ptp(wanted[wanted > -1000]) > 0.01
    assert ((logits == MASKED) == (wanted == MASKED)).all()
    assert logits == pytest.approx(wanted, abs=0.02)
    assert values == pytest.approx(wanted_values, rel=1e-3, abs=1e-5)


def test_exp_and_log_are_accurate():
    @numba.njit
    def both(x):
        return [(elementary.exp(each), elementary.log(np.float32(np.exp(each)))) for each in x]

    x = np.linspace(-30, 30, 5001, dtype=np.float32)
    powers, logarithms = np.transpose(both(x))
    assert powers == pytest.approx(np.exp(x.astype(float)), rel=5e-6)
    assert logarithms == pytest.approx(x, abs=5e-6)


@pytest.mark.slow
@given(graphs())
def test_features_are_what_stored_networks_were_trained_on(instance):
    observation = gymnasium.make("StochMatch-v0", instance=instance).reset(seed=0)[0]
    graph = build_graph(stack([observation]), Inputs("commit"))
    live = np.flatnonzero(observation["action_mask"][:-1] * instance.p * instance.w)
    assert graph.slot.tolist() == live.tolist()
    for position, e in enumerate(live):
        weights = instance.w / instance.w[live].mean()
        p, w = instance.p[e], weights[e]
        for end, v in enumerate(instance.edges[e]):
            own = [f for f in live if v in instance.edges[f]]
            degree, left = len(own), min(instance.patience[v], len(own))
            wanted = [2 * p - 1, np.log(p + 0.01) / 2, np.log(1.01 - p) / 2, w - 1, 2 * p * w - 1, np.log(w + 0.01) / 2]
            wanted += [w / weights[own].max(), p * w / (instance.p * weights)[own].max()]
            wanted += [left == 1, left == 2, left == 3, left == degree, 1 / left, 1 / degree, np.log(degree) / 2]
            wanted += [np.exp(-instance.p[own].sum() * left / degree), (1 - p) ** left]
            assert graph.features[:, end, position] == pytest.approx(np.array(wanted, float), abs=1e-4)
