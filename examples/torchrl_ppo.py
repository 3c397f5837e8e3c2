"""TorchRL's PPO on the batched environment. `strict` would raise if it ever chose a masked action."""

import gymnasium
import torch
from tensordict.nn import TensorDictModule
from torch import Tensor, nn
from torchrl.collectors import Collector
from torchrl.envs import Compose, DTypeCastTransform, GymWrapper, RewardSum, TransformedEnv
from torchrl.modules import MaskedCategorical, ProbabilisticActor, ValueOperator
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

ENVS, STEPS, UPDATES, EPOCHS = 64, 16, 12, 4


class Actor(nn.Module):
    """A linear score of each edge's p and w. It stops only when nothing is left."""

    def __init__(self) -> None:
        super().__init__()
        self.score = nn.Linear(2, 1)

    def forward(self, p: Tensor, w: Tensor) -> Tensor:
        return nn.functional.pad(self.score(torch.stack([p, w], -1))[..., 0], (0, 1), value=-100)


class Critic(nn.Module):
    """A linear function of the expected weight of the legal edges."""

    def __init__(self) -> None:
        super().__init__()
        self.value = nn.Linear(1, 1)

    def forward(self, p: Tensor, w: Tensor, mask: Tensor) -> Tensor:
        return self.value((p * w * mask[..., :-1]).sum(-1, keepdim=True).sqrt())


torch.manual_seed(0)
# TorchRL resets finished episodes itself, and wants the mask as booleans.
batch = gymnasium.make_vec(
    "stochmatch_env:StochMatch-v0", ENVS, autoreset_mode="Disabled", reward="expected", strict=True
)
as_booleans = DTypeCastTransform(torch.int8, torch.bool, in_keys=["action_mask"], in_keys_inv=[])
env = TransformedEnv(GymWrapper(batch, categorical_action_encoding=True), Compose(as_booleans, RewardSum()))
env.set_seed(0)

actor = ProbabilisticActor(
    TensorDictModule(Actor(), in_keys=["p", "w"], out_keys=["logits"]),
    in_keys={"logits": "logits", "mask": "action_mask"},
    distribution_class=MaskedCategorical,
    return_log_prob=True,
)
critic = ValueOperator(Critic(), in_keys=["p", "w", "action_mask"])
add_advantages, ppo = GAE(gamma=1.0, lmbda=0.9, value_network=critic), ClipPPOLoss(actor, critic, entropy_bonus=False)
optimizer = torch.optim.Adam(ppo.parameters(), lr=0.15)

frames = ENVS * STEPS
collector = Collector(
    env, actor, frames_per_batch=frames, total_frames=UPDATES * frames, auto_register_policy_transforms=False
)
for rollout in collector:
    print("mean return", rollout["next", "episode_reward"][rollout["next", "done"]].mean().item())
    with torch.no_grad():
        add_advantages(rollout)
    for _ in range(EPOCHS):
        losses = ppo(rollout)
        optimizer.zero_grad()
        (losses["loss_objective"] + losses["loss_critic"]).backward()
        optimizer.step()
