"""Masked PPO in one file, in the manner of CleanRL: plain PyTorch on the batched environment of any model.

One small network scores each edge from its own numbers and those of its vertices, so it runs on graphs of any size.
Train it, and then score the saved network:

    python examples/masked_ppo.py --env-id stochmatch/commit-tiny-v1 --out runs/ppo.safetensors
    stochmatch benchmark --suite commit-tiny-v1 --policy examples/masked_ppo.py:Trained:weights=runs/ppo.safetensors
"""

import argparse
from pathlib import Path

import gymnasium
import numpy as np
import torch
from safetensors.torch import load_file, save_file
from torch import Tensor, nn
from torch.distributions import Categorical

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("--env-id", default="StochMatch-v0")
parser.add_argument("--out", type=Path, default=Path("runs/ppo.safetensors"), help="where the network is saved")
parser.add_argument("--reward", choices=["realized", "expected"], default="expected")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--total-steps", type=int, default=40_000)
parser.add_argument("--num-envs", type=int, default=128)
parser.add_argument("--num-steps", type=int, default=16, help="of each environment in one rollout")
parser.add_argument("--learning-rate", type=float, default=3e-3)
parser.add_argument("--gae-lambda", type=float, default=0.9)
parser.add_argument("--epochs", type=int, default=2)
parser.add_argument("--minibatches", type=int, default=4)
parser.add_argument("--clip", type=float, default=0.2)
parser.add_argument("--entropy-weight", type=float, default=0.01)
parser.add_argument("--value-weight", type=float, default=0.5)

FEATURES, WIDTH, MASKED = 6, 32, -1e8


def features_of(obs: dict[str, np.ndarray]) -> Tensor:
    """(environments, edges, features). The first feature is whether the edge is legal."""
    ends = obs["edges"].clip(0).astype(np.int64)
    patience = np.take_along_axis(obs["patience"][:, :, None], ends, axis=1)
    last_chance = 1 / patience.clip(1)
    legal, p, w = obs["action_mask"][:, :-1], obs["p"], obs["w"]
    columns = [legal, p, w, p * w, last_chance.min(2), last_chance.max(2)]
    return torch.as_tensor(np.stack(columns, axis=2), dtype=torch.float32)


class Agent(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.actor = nn.Sequential(nn.Linear(FEATURES, WIDTH), nn.Tanh(), nn.Linear(WIDTH, 1))
        self.last_action = nn.Parameter(torch.tensor([-2.0]))
        self.critic = nn.Sequential(nn.Linear(FEATURES, WIDTH), nn.Tanh(), nn.Linear(WIDTH, WIDTH))
        self.value = nn.Sequential(nn.Tanh(), nn.Linear(WIDTH, 1))

    def logits(self, features: Tensor) -> Tensor:
        legal = features[..., 0] > 0
        edge_logits = self.actor(features)[..., 0].masked_fill(~legal, MASKED)
        return torch.cat([edge_logits, self.last_action.expand(len(features), 1)], dim=1)  # It is always legal.

    def forward(self, features: Tensor) -> tuple[Categorical, Tensor]:
        value = self.value(self.critic(features).mean(1))[:, 0]
        return Categorical(logits=self.logits(features)), value


class Trained:
    """A saved network as a policy for stochmatch. It plays its likeliest action."""

    batched = deterministic = True

    def __init__(self, weights: str) -> None:
        self.agent = Agent()
        self.agent.load_state_dict(load_file(weights))

    @torch.no_grad()
    def __call__(self, obs: dict[str, np.ndarray]) -> Tensor:
        return self.agent.logits(features_of(obs)).argmax(1)


def train(envs: gymnasium.vector.VectorEnv, args: argparse.Namespace) -> Agent:
    torch.manual_seed(args.seed)
    agent = Agent()
    optimizer = torch.optim.Adam(agent.parameters(), lr=args.learning_rate, eps=1e-5)

    state = features_of(envs.reset(seed=args.seed)[0])
    shape = (args.num_steps, args.num_envs)
    states = torch.zeros(shape + state.shape[1:])
    actions = torch.zeros(shape, dtype=torch.int64)
    log_probs, rewards, dones, values, advantages = (torch.zeros(shape) for _ in range(5))
    earned = np.zeros(args.num_envs)

    for _ in range(args.total_steps // (args.num_steps * args.num_envs)):
        # Play.
        finished = []
        for step in range(args.num_steps):
            with torch.no_grad():
                choice, values[step] = agent(state)
            states[step] = state
            actions[step] = choice.sample()
            log_probs[step] = choice.log_prob(actions[step])
            obs, reward, done, _, _ = envs.step(actions[step].numpy())  # Legal play is never truncated.
            state = features_of(obs)
            rewards[step] = torch.as_tensor(reward)
            dones[step] = torch.as_tensor(done)
            earned += reward
            finished += earned[done].tolist()
            earned[done] = 0
        if finished:
            print("mean return", np.mean(finished))

        # Estimate advantages, without discounting.
        with torch.no_grad():
            next_value = agent(state)[1]
        next_advantage = torch.zeros(args.num_envs)
        for step in reversed(range(args.num_steps)):
            goes_on = 1 - dones[step]
            surprise = rewards[step] + goes_on * next_value - values[step]
            advantages[step] = surprise + goes_on * args.gae_lambda * next_advantage
            next_value, next_advantage = values[step], advantages[step]
        returns = advantages + values

        # Learn.
        for _ in range(args.epochs):
            for batch in torch.randperm(args.num_steps * args.num_envs).chunk(args.minibatches):
                choice, value = agent(states.flatten(0, 1)[batch])
                ratio = (choice.log_prob(actions.flatten()[batch]) - log_probs.flatten()[batch]).exp()
                advantage = advantages.flatten()[batch]
                advantage = (advantage - advantage.mean()) / (advantage.std() + 1e-8)
                clipped = ratio.clamp(1 - args.clip, 1 + args.clip)
                policy_loss = -torch.minimum(ratio * advantage, clipped * advantage).mean()
                value_loss = (value - returns.flatten()[batch]).square().mean()
                loss = policy_loss + args.value_weight * value_loss - args.entropy_weight * choice.entropy().mean()
                optimizer.zero_grad()
                loss.backward()
                nn.utils.clip_grad_norm_(agent.parameters(), 0.5)
                optimizer.step()
    return agent


def main(args: argparse.Namespace) -> None:
    # With same-step resets, every step is a real one. `features_of` copies what it needs, so `copy` can be off.
    envs = gymnasium.make_vec(
        f"stochmatch_env:{args.env_id}",
        args.num_envs,
        autoreset_mode=gymnasium.vector.AutoresetMode.SAME_STEP,
        reward=args.reward,
        strict=True,
        copy=False,
    )
    args.out.parent.mkdir(parents=True, exist_ok=True)
    save_file(train(envs, args).state_dict(), args.out)
    print("saved", args.out)


if __name__ == "__main__":
    main(parser.parse_args())
