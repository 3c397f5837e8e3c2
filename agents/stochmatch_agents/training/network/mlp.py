"""Stable-Baselines3's stock MLP under the graph network's interface, for comparison."""

from typing import Any

from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from torch import nn

from stochmatch_env import InputError, Model, Padding
from stochmatch_env.envs import observation_space
from stochmatch_env.games import model_spec

from ...runtime.architecture import MASKED
from .graph_network import Output, Tensors


class MlpNetwork(nn.Module):
    """It is tied to one padded size, and runs on graphs up to that size."""

    def __init__(self, model: str, padding: Padding) -> None:
        super().__init__()
        self.model, self.padding = model, padding
        space, actions = observation_space(Model(model), padding), spaces.Discrete(padding.edges + 1)
        self.policy = MaskableMultiInputActorCriticPolicy(space, actions, lambda _: 3e-4)

    def forward(self, obs: Tensors) -> Output:
        size = Padding(obs["patience"].shape[1], *obs["edges"].shape[1:])
        if any(have > room for have, room in zip(size, self.padding, strict=True)):
            raise InputError(f"this MLP takes up to {self.padding.vertices} vertices and {self.padding.edges} edges")
        padded = {}
        for name, field in model_spec(self.model).game.fields(self.padding, Model(self.model)).items():
            values = obs[name][:, :-1] if name == "action_mask" else obs[name]
            padded[name] = values.new_full((len(values), *field.shape), field.fill)
            padded[name][tuple(map(slice, values.shape))] = values
        padded["action_mask"][:, -1] = 1
        actor, critic = self.policy.mlp_extractor(self.policy.extract_features(padded))
        logits = self.policy.action_net(actor)[:, [*range(size.edges), -1]]
        return Output(logits.masked_fill(obs["action_mask"] == 0, MASKED), self.policy.value_net(critic)[:, 0])

    def describe(self) -> dict[str, Any]:
        return {"architecture": "mlp", "model": self.model, "padding": list(self.padding)}
