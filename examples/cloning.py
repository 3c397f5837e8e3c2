"""Clone a recorded policy with a small graph network, and score the clone on a suite. Record the dataset first:

stochmatch record --suite commit-tiny-v1 --policy optimal --episodes 2000 --dataset mine/tiny-v1
python examples/cloning.py mine/tiny-v1
"""

import argparse

import minari
import numpy as np
import torch
from torch import Tensor, nn

from stochmatch_baselines import run_benchmark
from stochmatch_env import Observation

FEATURES, WIDTH, LAYERS, MASKED = 6, 32, 2, -1e8
MINIBATCH, LEARNING_RATE = 256, 1e-2


class GraphNetwork(nn.Module):
    """In each layer, an edge hears the sum and the maximum of the legal edges' states at each of its two ends."""

    def __init__(self) -> None:
        super().__init__()
        self.embed, self.score = nn.Linear(FEATURES, WIDTH), nn.Linear(WIDTH, 1)
        self.messages = nn.ModuleList(nn.Linear(3 * WIDTH + 1, WIDTH) for _ in range(LAYERS))

    def forward(self, batch: Observation) -> Tensor:
        """A logit for each action. The last action has 0."""
        p, w = torch.as_tensor(batch["p"]).float(), torch.as_tensor(batch["w"]).float()
        legal = torch.as_tensor(batch["action_mask"][:, :-1]).float()
        w = w / (p * w * legal).amax(1, keepdim=True).clamp(min=1e-6)
        ends = torch.as_tensor(batch["edges"]).long().clamp(min=0)
        owners = ends.flatten(1)[..., None].expand(-1, -1, WIDTH)
        graphs = torch.arange(len(ends))[:, None]
        patience = torch.as_tensor(batch["patience"])
        last_chance = 1 / patience[..., None].clamp(min=1)
        features = torch.stack([p, w, p * w, p * p, w.log1p(), (p * w) ** 2], -1)
        edges = self.embed(features * legal[..., None]).relu()
        for message in self.messages:
            sent = (edges * legal[..., None]).repeat_interleave(2, 1)
            empty = torch.zeros(*patience.shape, WIDTH)
            pooled = [empty.scatter_reduce(1, owners, sent, kind) for kind in ("sum", "amax")]
            vertices = torch.cat([*pooled, last_chance], -1)
            heard = [message(torch.cat([edges, vertices[graphs, ends[..., end]]], -1)).relu() for end in range(2)]
            edges = edges + heard[0] + heard[1]
        return nn.functional.pad(self.score(edges)[..., 0].masked_fill(legal == 0, MASKED), (0, 1))


def decisions(dataset: minari.MinariDataset) -> tuple[Observation, np.ndarray]:
    """Every observation with its action. An episode's last observation has none."""
    episodes = list(dataset.iterate_episodes())
    names = episodes[0].observations
    observations = {name: np.concatenate([each.observations[name][:-1] for each in episodes]) for name in names}
    return observations, np.concatenate([each.actions for each in episodes])


def train(observations: Observation, actions: np.ndarray, steps: int) -> GraphNetwork:
    network, rng = GraphNetwork(), np.random.default_rng(0)
    optimizer = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, total_steps=steps)
    for _ in range(steps):
        rows = rng.integers(len(actions), size=MINIBATCH)
        logits = network({name: array[rows] for name, array in observations.items()})
        optimizer.zero_grad()
        nn.functional.cross_entropy(logits, torch.as_tensor(actions[rows])).backward()
        optimizer.step()
        schedule.step()
    return network


class Clone:
    batched = deterministic = True

    def __init__(self, network: GraphNetwork) -> None:
        self.network = network

    @torch.no_grad()
    def __call__(self, batch: Observation) -> Tensor:
        return self.network(batch).argmax(1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("dataset", help="its id in Minari")
    parser.add_argument("--suite", default="commit-tiny-v1")
    parser.add_argument("--steps", type=int, default=800, help="of gradient descent")
    args = parser.parse_args()
    torch.manual_seed(0)
    clone = Clone(train(*decisions(minari.load_dataset(args.dataset)), args.steps))
    line = "{policy} {share:.3f} of the yardstick, with a 95% interval of {ci_low:.3f} to {ci_high:.3f}"
    for row in run_benchmark(args.suite, {"clone": clone, "greedy-expected": "greedy-expected"}).rows():
        if row["family"] == "all":
            print(line.format(**row))
