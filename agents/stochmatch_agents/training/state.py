"""What a killed run needs in order to go on."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from torch import Tensor, nn
from torch.optim import Optimizer

from stochmatch_env import InputError

from ..checkpoints import read_bundle, write_bundle


def save_state(folder: Path, progress: dict[str, Any], network: nn.Module, optimizers: Sequence[Optimizer]) -> None:
    tensors = {f"network/{name}": tensor for name, tensor in network.state_dict().items()}
    for number, optimizer in enumerate(optimizers):
        for index, moments in optimizer.state_dict()["state"].items():
            tensors |= {f"optimizer{number}/{index}/{name}": tensor for name, tensor in moments.items()}
    write_bundle(folder, {"progress": progress}, tensors)


def load_state(folder: Path, settings: Any, network: nn.Module, optimizers: Sequence[Optimizer]) -> dict[str, Any]:
    """Restore the network and optimizers in place, and return the progress."""
    manifest, tensors = read_bundle(folder)

    def section(prefix: str) -> dict[str, Tensor]:
        return {name.removeprefix(prefix): tensor for name, tensor in tensors.items() if name.startswith(prefix)}

    try:
        progress = manifest["progress"]
        changed = [f"{name} was {value!r}" for name, value in progress["settings"].items() if settings[name] != value]
        if changed:
            raise InputError(f"{folder.parent}: resume with the run's own settings: {'; '.join(changed)[:300]}")
        network.load_state_dict(section("network/"))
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
