"""The agents' entries in the policy registry. Importing this needs no torch."""

import json
import os
from typing import Any, TypeAlias

from stochmatch_baselines import Policy, PolicySpec
from stochmatch_baselines.common import quick_up_to
from stochmatch_env import BaseInstance, Model
from stochmatch_env.core import SPECS, file_digest, has_extra, require_extra

from .runtime.agent import STRIDE, Agent
from .runtime.locations import PRETRAINED, checkpoint_path, manifest_of
from .runtime.scorer import Scorer

Checkpoint: TypeAlias = str | os.PathLike[str]


def _weights(options: dict[str, Any]) -> str:
    """The manifest describes the network and holds the weights' checksum."""
    return file_digest(manifest_of(checkpoint_path(str(options.get("checkpoint", PRETRAINED)))))


def _scorer(checkpoint: Checkpoint, model: str) -> Scorer:
    require_extra("agents", "an agent")
    from .training.network.checkpoints import load_network
    from .training.network.inference import TorchScorer

    return TorchScorer(load_network(checkpoint, model))


def _agent(
    instance: BaseInstance, model: str, checkpoint: Checkpoint = PRETRAINED, stride: int | None = STRIDE
) -> Policy:
    return Agent(instance, _scorer(checkpoint, model), stride)


def _search(
    instance: BaseInstance, model: str, checkpoint: Checkpoint = PRETRAINED, exact: int = 22, top: int = 3
) -> Policy:
    from .runtime.search import SearchAgent

    return SearchAgent(instance, _scorer(checkpoint, model), exact, top)


def _has_shipped_weights(instance: BaseInstance, model: Model) -> bool:
    manifest = json.loads(manifest_of(checkpoint_path(PRETRAINED)).read_bytes())
    return model.name == manifest["network"]["model"]


AGENT = PolicySpec(
    "agent",
    _agent,
    tuple(SPECS),
    "A graph network: pretrained for commit; for any model, give a checkpoint's path as the policy",
    default=has_extra("agents"),
    fingerprint=_weights,
    deterministic=True,
    cost=quick_up_to(50_000),
    suits=_has_shipped_weights,
)
AGENT_SEARCH = PolicySpec(
    "agent-search",
    _search,
    summary="The agent, with small components solved and a look ahead",
    fingerprint=_weights,
    deterministic=True,
)
