"""REINFORCE in plain PyTorch on the batched environment: a linear score of each edge's p and w."""

import gymnasium
import numpy as np
import torch

torch.manual_seed(0)
envs = gymnasium.make_vec("stochmatch_env:StochMatch-v0", 256, reward="expected")
scorer = torch.nn.Linear(2, 1)
optimizer = torch.optim.Adam(scorer.parameters(), lr=0.3)

for update in range(40):
    obs, _ = envs.reset(seed=256 * update)
    playing, returns, log_prob = np.ones(256, bool), np.zeros(256), torch.zeros(256)
    while playing.any():
        scores = scorer(torch.as_tensor(np.stack([obs["p"], obs["w"]], 2)))[..., 0]
        logits = torch.nn.functional.pad(scores, (0, 1), value=-1e4)  # Stop only when nothing is left.
        choice = torch.distributions.Categorical(
            logits=logits.masked_fill(torch.as_tensor(obs["action_mask"] == 0), -1e8)
        )
        actions = choice.sample()
        log_prob = log_prob + choice.log_prob(actions) * torch.as_tensor(playing)
        obs, reward, terminated, truncated, _ = envs.step(actions.numpy())
        returns += reward * playing
        playing = playing & ~(terminated | truncated)
    optimizer.zero_grad()
    (-log_prob * torch.as_tensor(returns - returns.mean())).mean().backward()
    optimizer.step()
    if update in (0, 39):
        print("mean return", returns.mean())
