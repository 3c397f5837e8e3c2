"""The graph network as a Stable-Baselines3 policy."""

import os
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.policies import BaseModel
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from stochmatch_env import InputError
from stochmatch_env.games import model_spec

from ...runtime.inputs import model_of
from ...runtime.models import adapter_for, is_for_turnover
from .checkpoints import load_network, save_network
from .graph_network import DEPTH, WIDTH, GraphNetwork, Tensors


def _is_normalized(obs: Tensors) -> bool:
    """Subtracting a mean leaves negative entries, fractional vertices, or a last action that is not legal."""
    signed = ("edges", "revealed")
    negative = any((values < 0).any() for name, values in obs.items() if name not in signed)
    fractional = any((obs[name] % 1).any() for name in (*signed, "patience") if name in obs)
    return negative or fractional or not (obs["action_mask"][:, -1] == 1).all()


def _is_being_loaded() -> bool:
    """Stable-Baselines3 loads a model by making its policy again with the first arguments, and does not say so."""
    loaders = BaseAlgorithm.load.__code__, BaseModel.load.__code__
    return any(frame.f_code in loaders for frame, _ in traceback.walk_stack(None))


def _check_knows_untested(space: spaces.Dict, network: GraphNetwork) -> None:
    """A network with hints must be told whether untested edges may be used: by the observation, or by its space."""
    is_told = "untested" in space.spaces or getattr(space, "untested", None) is not None
    if network.hints and "untested" in model_spec(network.model).options and not (is_told or _is_being_loaded()):
        raise InputError(
            "this network must know whether untested edges may be used, and the observation space does not say: give "
            "the environment untested=True or untested=False, and use no wrapper that replaces its space"
        )


class _Extractor(BaseFeaturesExtractor):
    """The whole network, whose "features" are the logits followed by the value."""

    untested: bool | None = None  # As the space has it. A pickled extractor may have no word on it.

    def __init__(self, space: spaces.Dict, network: GraphNetwork) -> None:
        super().__init__(space, spaces.flatdim(space["action_mask"]) + 1)
        self.network, self.untested = network, getattr(space, "untested", None)

    def forward(self, obs: Tensors) -> Tensor:
        if _is_normalized(obs):
            raise InputError("GraphPolicy needs the observations as they are: give VecNormalize norm_obs=False")
        if self.untested:
            obs = {**obs, "untested": torch.ones_like(obs["rounds_left"])}
        logits, value = self.network(obs)
        return torch.cat([logits, value[:, None]], 1)


class _Split(nn.Module):
    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        return self.forward_actor(features), self.forward_critic(features)

    def forward_actor(self, features: Tensor) -> Tensor:
        return features[:, :-1]

    def forward_critic(self, features: Tensor) -> Tensor:
        return features[:, -1:]


class GraphPolicy(MaskableActorCriticPolicy):
    """The graph network for `MaskablePPO(GraphPolicy, env)`, on any of our environments.

    A pass takes time linear in the live edges. The arguments after the third go in `policy_kwargs`.

    Args:
        observation_space: the environment's.
        action_space: the environment's.
        lr_schedule: the algorithm's.
        width: of a new network.
        depth: its rounds of message passing.
        network: a checkpoint's path, or "pretrained", to start from instead.
        optimizer_class: as in Stable-Baselines3.
        optimizer_kwargs: as in Stable-Baselines3.
        hints: whether a new network gets the further inputs that the shipped ones have, such as the LP's prices.
        markets: whether a new network sees capacities and windows, and of a dense graph only a shortlist of edges. By
            default it does if the observation has capacities or windows.
        turnover: whether a new network for the rounds model corrects the prices of `priced`, and sees who comes and
            goes. By default it does if the observation has `presence`.

    Raises:
        InputError: if the checkpoint is damaged or plays another model, or if observations are normalized. In the query
            model, also if a network with hints cannot be told whether untested edges may be used.

    Examples:
        >>> from sb3_contrib import MaskablePPO
        >>> from stochmatch_agents import StochMatchVecEnv
        >>> model = MaskablePPO(GraphPolicy, StochMatchVecEnv(4), n_steps=16, policy_kwargs={"depth": 1})
        >>> model.learn(64).policy.save_checkpoint("mine")
    """

    _awaits_weights = False

    def __init__(
        self,
        observation_space: Any,
        action_space: spaces.Space,
        lr_schedule: Schedule,
        width: int = WIDTH,
        depth: int = DEPTH,
        network: GraphNetwork | str | os.PathLike[str] | None = None,
        optimizer_class: type[torch.optim.Optimizer] = torch.optim.Adam,
        optimizer_kwargs: dict[str, Any] | None = None,
        hints: bool = False,
        markets: bool | None = None,
        turnover: bool | None = None,
    ) -> None:
        model = model_of(observation_space.spaces)
        # A saved model holds its own weights. The checkpoint that it started from may be gone, or another by now.
        self._awaits_weights = isinstance(network, str | os.PathLike) and _is_being_loaded()
        if network is None or self._awaits_weights:
            has_attributes = any(name in observation_space.spaces for name in adapter_for(model).attributes or ())
            markets = has_attributes if markets is None else markets
            turnover = is_for_turnover(model, observation_space.spaces) if turnover is None else turnover
            network = GraphNetwork(model, width, depth, hints, markets or turnover, turnover)
        elif not isinstance(network, GraphNetwork):
            loaded = load_network(network, model, observation_space.spaces)
            if not isinstance(loaded, GraphNetwork):
                raise InputError(f"{network}: this checkpoint holds an MLP, not a graph network")
            network = loaded
        _check_knows_untested(observation_space, network)
        super().__init__(
            observation_space,
            action_space,
            lr_schedule,
            features_extractor_class=_Extractor,
            features_extractor_kwargs={"network": network},
            optimizer_class=optimizer_class,
            optimizer_kwargs=optimizer_kwargs,
        )

    @property
    def network(self) -> GraphNetwork:
        """The torch module that scores the actions and values the state."""
        return self.features_extractor_kwargs["network"]

    def save_checkpoint(self, folder: str | os.PathLike[str]) -> None:
        """Write the network as a checkpoint that `stochmatch evaluate --policy FOLDER` scores."""
        save_network(self.network, Path(folder))

    def load_state_dict(self, state_dict: Mapping[str, Any], *args: Any, **kwargs: Any) -> Any:
        """As torch's. While a saved model loads, the network first takes the size of the saved weights."""
        if self._awaits_weights:
            prefix = "features_extractor.network."
            own = {name.removeprefix(prefix): value for name, value in state_dict.items() if name.startswith(prefix)}
            network = GraphNetwork.fitting(self.network.model, own).to(self.device)
            self.features_extractor.network = self.features_extractor_kwargs["network"] = network
            self._build(lambda _: 0.0)  # The saved optimizer, with its learning rate, is loaded next.
            self._awaits_weights = False
        return super().load_state_dict(state_dict, *args, **kwargs)

    def _build(self, lr_schedule: Schedule) -> None:
        self.mlp_extractor = _Split()  # type: ignore[assignment]
        self.action_net = self.value_net = nn.Identity()  # type: ignore[assignment]
        self.optimizer = self.optimizer_class(self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs)  # type: ignore[call-arg]

    def _get_constructor_parameters(self) -> dict[str, Any]:
        kept = "observation_space", "action_space", "lr_schedule", "optimizer_class", "optimizer_kwargs"
        stock = super()._get_constructor_parameters()
        own = {name: getattr(self.network, name) for name in ("width", "depth", "hints", "markets", "turnover")}
        return {name: stock[name] for name in kept} | own
