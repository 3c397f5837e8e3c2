"""The agents' entries in the policy registry. Only an MLP's checkpoint needs torch."""

from typing import Any

from stochmatch_baselines import Policy, PolicySpec
from stochmatch_baselines.methods import every_rule
from stochmatch_env import BaseInstance, Model
from stochmatch_env.compilation import file_digest
from stochmatch_env.errors import check_int, require_extra, wrong_type
from stochmatch_env.games import SPECS, as_played_in, lineage

from .runtime.agent import STRIDE, Agent
from .runtime.architecture import check_sees
from .runtime.checkpoints import Stored, read_checkpoint
from .runtime.compiled import CompiledScorer
from .runtime.locations import PRETRAINED, SHIPPED, Checkpoint, checkpoint_path, manifest_of
from .runtime.models import adapter_for
from .runtime.pilot import best_in_pilot
from .runtime.scorer import Scorer

_MAX_EXACT = 62  # The exact solver's limit.


def _weights(options: dict[str, Any]) -> str:
    """A manifest describes its network and holds the weights' checksum."""
    checkpoint = str(options.get("checkpoint", PRETRAINED))
    paths = {checkpoint_path(checkpoint, folder.name) for folder in SHIPPED.iterdir() if folder.name in SPECS}
    return " ".join(file_digest(manifest_of(path)) for path in sorted(paths))


def _load(checkpoint: Checkpoint, instance: BaseInstance, model: Model) -> tuple[BaseInstance, Model, Scorer]:
    """The network, and what it plays. In a variant, one that was trained on the original plays as it would there."""
    stored = read_checkpoint(checkpoint, model.name)
    instance, model = as_played_in(stored.description["model"], instance, model)
    check_sees(stored.architecture, model.name, instance.vertex_attributes)
    return instance, model, _scorer(stored)


def _scorer(stored: Stored) -> Scorer:
    if stored.architecture:
        return CompiledScorer(stored.architecture, stored.weights)
    require_extra("agents", "an MLP's checkpoint")
    from .training.network.checkpoints import network_of
    from .training.network.inference import TorchScorer

    return TorchScorer(network_of(stored))


def _solves(checkpoint: Checkpoint, solve: bool | None) -> bool:
    """A checkpoint of the user's own solves nothing unless asked, so that its score is the network's."""
    return checkpoint == PRETRAINED if solve is None else solve


def _agent(
    instance: BaseInstance,
    model: Model,
    checkpoint: Checkpoint = PRETRAINED,
    stride: int | None = STRIDE,
    solve: bool | None = None,
) -> Policy:
    if solve not in (None, False, True):
        raise wrong_type("solve", solve, "true or false")
    instance, model, scorer = _load(checkpoint, instance, model)
    adapter = adapter_for(model.name)
    if not _solves(checkpoint, solve):
        return Agent(instance, model, scorer, stride)
    ways = adapter.rivals(instance, model) or [adapter.shortcuts(instance, model)]
    return best_in_pilot([Agent(instance, model, scorer, stride, shortcuts) for shortcuts in ways], instance, model)


def _search(instance: BaseInstance, model: Model, checkpoint: Checkpoint = PRETRAINED, exact: int = 22) -> Policy:
    instance, model, scorer = _load(checkpoint, instance, model)
    adapter = adapter_for(model.name)
    assert adapter.end_games is not None
    end_games = adapter.end_games(instance, check_int("exact", exact, 0, _MAX_EXACT))
    easy = adapter.shortcuts(instance, model) if exact else []
    return Agent(instance, model, scorer, shortcuts=[*easy, end_games])


def _describe(options: dict[str, Any]) -> str:
    checkpoint = options.get("checkpoint", PRETRAINED)
    network = "Our trained neural network" if checkpoint == PRETRAINED else "A neural network from your checkpoint"
    if _solves(checkpoint, options.get("solve")):
        return f"{network} chooses the edges, except where an exact method or a simple rule does better"
    return f"{network} chooses every edge by itself"


def _describe_search(options: dict[str, Any]) -> str:
    if options.get("exact") == 0:
        return _describe(options | {"solve": False})
    return f"{_describe(options | {'solve': True})}. It also solves each part that play has made small"


def _suits(instance: BaseInstance, model: Model) -> bool:
    return (SHIPPED / lineage(model.name)[-1]).is_dir() and model.spec.choices_matter(instance, model)


def _supports(model: Model) -> list[str]:
    """A network that was trained on a registered model sees its rules through that model's view."""
    if (attributes := adapter_for(model.name).attributes) is not None:
        return list(attributes)
    return every_rule(model)


def _cost(instance: BaseInstance, model: Model) -> float:
    original = lineage(model.name)[-1]
    return adapter_for(original).cost(*as_played_in(original, instance, model))


AGENT = PolicySpec(
    "agent",
    _agent,
    tuple(SPECS),
    f"{_describe({})}. In the screening model it needs a checkpoint of your own",
    describe=_describe,
    default=True,
    fingerprint=_weights,
    deterministic=True,
    cost=_cost,
    suits=_suits,
    supports=_supports,
    any_model=True,
)
AGENT_SEARCH = PolicySpec(
    "agent-search",
    _search,
    tuple(name for name in SPECS if adapter_for(name).end_games),
    summary=_describe_search({}),
    describe=_describe_search,
    fingerprint=_weights,
    deterministic=True,
    supports=_supports,
)
