"""The agents' entries in the policy registry. Importing this needs no torch."""

from typing import Any

from stochmatch_baselines import Policy, PolicySpec
from stochmatch_env.digests import file_digest
from stochmatch_env.errors import has_extra, require_extra
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.rules.model import GAMES

from .locations import PRETRAINED, checkpoint_path, manifest_of


def _weights(options: dict[str, Any]) -> str:
    """The manifest describes the network and holds the weights' checksum."""
    return file_digest(manifest_of(checkpoint_path(str(options.get("checkpoint", PRETRAINED)))))


def _agent(instance: BaseInstance, model: str, **options: Any) -> Policy:
    require_extra("agents", "an agent")
    return PolicySpec("agent", "stochmatch_agents.players.agent:Agent").build(instance, model, options)


def _search(instance: BaseInstance, **options: Any) -> Policy:
    require_extra("agents", "an agent")
    return PolicySpec("agent-search", "stochmatch_agents.players.search:SearchAgent").build(instance, "commit", options)


AGENT = PolicySpec(
    "agent",
    _agent,
    tuple(GAMES),
    "A graph network: pretrained for commit; for any model, give a checkpoint's path as the policy",
    default=has_extra("agents"),
    fingerprint=_weights,
)
AGENT_SEARCH = PolicySpec(
    "agent-search", _search, summary="The agent, with small components solved and a look ahead", fingerprint=_weights
)
