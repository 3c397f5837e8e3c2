"""What a killed run needs in order to go on."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from torch import Tensor, nn
from torch.optim import Optimizer

from stochmatch_env import InputError, Model

from ..runtime.bundles import read_bundle, write_bundle
from ..runtime.locations import MANIFEST
from .network.checkpoints import arrays_of, tensors_of
from .old_runs import first_format_of
from .settings import TrainSettings

RESUME = "resume"


class StoredRun(NamedTuple):
    settings: TrainSettings
    on_instances: bool  # Whether it trains on the user's own instances.
    origin: dict[str, Any]  # Where those came from, if known.
    began_under: str  # A format. The earlier ones had other presets and default stages.


def stored_run(out: Path) -> StoredRun | None:
    """How the run in this folder was started, if it has finished an iteration."""
    if not (out / RESUME / MANIFEST).exists():
        return None
    try:
        progress = _progress(read_bundle(out / RESUME)[0])
        fields = dict(progress["settings"])
        on_instances = fields.pop("instances") is not None
        settings = TrainSettings(Model(**fields.pop("model")), **fields)
        return StoredRun(settings, on_instances, dict(progress.get("origin", {})), str(progress["began_under"]))
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{out / RESUME}: the saved state is damaged ({str(error)[:200]})") from None


def _progress(manifest: dict[str, Any]) -> dict[str, Any]:
    return {"began_under": first_format_of(manifest)} | manifest["progress"]


def save_state(
    folder: Path, progress: dict[str, Any], networks: Mapping[str, nn.Module], optimizers: Sequence[Optimizer]
) -> None:
    tensors = {
        f"{role}/{name}": tensor for role, each in networks.items() for name, tensor in each.state_dict().items()
    }
    for number, optimizer in enumerate(optimizers):
        for index, moments in optimizer.state_dict()["state"].items():
            tensors |= {f"optimizer{number}/{index}/{name}": tensor for name, tensor in moments.items()}
    write_bundle(folder, {"progress": progress}, arrays_of(tensors))


def load_state(
    folder: Path, settings: Any, networks: Mapping[str, nn.Module], optimizers: Sequence[Optimizer]
) -> dict[str, Any]:
    """Restore the networks and optimizers in place, and return the progress."""
    manifest, arrays = read_bundle(folder)
    tensors = tensors_of(arrays)

    def section(prefix: str) -> dict[str, Tensor]:
        return {name.removeprefix(prefix): tensor for name, tensor in tensors.items() if name.startswith(prefix)}

    try:
        progress = _progress(manifest)
        changed = [f"{name} was {value!r}" for name, value in progress["settings"].items() if settings[name] != value]
        if changed:
            raise InputError(f"{folder.parent}: resume with the run's own settings: {'; '.join(changed)[:300]}")
        for role, network in networks.items():
            if role == "network" or section(f"{role}/"):  # A critic is stored from its stage on.
                network.load_state_dict(section(f"{role}/"))
        for number, optimizer in enumerate(optimizers):
            moments: dict[int, dict[str, Tensor]] = {}
            for key, tensor in section(f"optimizer{number}/").items():
                index, name = key.split("/")
                moments.setdefault(int(index), {})[name] = tensor
            optimizer.load_state_dict(optimizer.state_dict() | {"state": moments})
        return progress | {
            "done": int(progress["done"]),
            "seconds": float(progress["seconds"]),
            "curve": [*progress["curve"]],
        }
    except (KeyError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(f"{folder}: the saved state is damaged ({str(error)[:200]})") from None
