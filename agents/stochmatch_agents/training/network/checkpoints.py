"""Checkpoints: a folder with `agent.json` and the safetensors file that it names. Loading one runs no code."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any, TypeAlias

import safetensors.torch
import torch
from torch import Tensor

from stochmatch_env import InputError, Model, Padding
from stochmatch_env.core import whole
from stochmatch_env.files import Document, JsonTree, write_atomically

from ...runtime.locations import MANIFEST, WEIGHTS_NAME, checkpoint_path, manifest_of
from .graph_network import GraphNetwork
from .mlp import MlpNetwork

FORMAT = "stochmatch-agent/1"
_MAX_MLP_SIZE = 100_000

Network: TypeAlias = GraphNetwork | MlpNetwork


def write_bundle(folder: Path, manifest: dict[str, Any], tensors: dict[str, Tensor]) -> None:
    """The weights go first, under a new name, so that a kill at any moment leaves a whole checkpoint."""
    data = safetensors.torch.save(
        {name: tensor.detach().cpu().clone().contiguous() for name, tensor in tensors.items()}
    )
    digest = hashlib.sha256(data).hexdigest()
    name = f"weights-{digest[:12]}.safetensors"
    write_atomically(folder / name, data)
    write_atomically(folder / MANIFEST, json.dumps({"format": FORMAT, "sha256": digest} | manifest, indent=1) + "\n")
    for old in folder.iterdir():
        if WEIGHTS_NAME.fullmatch(old.name) and old.name != name:
            old.unlink()


def read_bundle(path: Path) -> tuple[dict[str, Any], dict[str, Tensor]]:
    manifest_path = manifest_of(path)
    if manifest_path.suffix != ".json" or not manifest_path.is_file():
        raise InputError(f"{path}: not a stochmatch checkpoint, which is a folder that holds {MANIFEST}")
    manifest = JsonTree(Document(manifest_path)).root
    stated = str(manifest.get("format"))
    if stated != FORMAT:
        ours = stated.startswith("stochmatch-agent/")
        cause = f"the format {stated!r} is newer than this release reads" if ours else "not a stochmatch checkpoint"
        raise InputError(f"{manifest_path}: {cause}")
    digest = str(manifest.get("sha256"))
    weights = (
        manifest_path.parent / f"weights-{digest[:12]}.safetensors" if re.fullmatch("[0-9a-f]{64}", digest) else None
    )
    if weights is None or not weights.is_file():
        raise InputError(f"{path}: the checkpoint is damaged: its weights file is missing")
    data = weights.read_bytes()
    try:
        if hashlib.sha256(data).hexdigest() == digest:
            return manifest, safetensors.torch.load(data)
    except safetensors.SafetensorError as error:
        raise InputError(f"{weights}: the checkpoint is damaged: {error}") from None
    raise InputError(f"{weights}: the checkpoint is damaged: its checksum does not match")


def save_network(network: Network, folder: Path, **notes: Any) -> None:
    write_bundle(folder, {"network": network.describe(), **notes}, network.state_dict())


def load_network(checkpoint: str | os.PathLike[str], model: str | None = None) -> Network:
    """`checkpoint` is a path, or "pretrained" for the shipped weights. It must play `model`, if given."""
    path = checkpoint_path(checkpoint)
    manifest, tensors = read_bundle(path)
    try:
        with torch.random.fork_rng(devices=[]):
            network = _build(manifest["network"])
        network.load_state_dict(tensors)
    except (KeyError, TypeError, ValueError, RuntimeError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{path}: the checkpoint is damaged: it does not describe its weights ({cause})") from None
    if not all(tensor.isfinite().all() for tensor in tensors.values()):
        raise InputError(f"{path}: the checkpoint is damaged: some weights are not finite")
    if model not in (None, network.model):
        raise InputError(
            f"{checkpoint}: this agent plays the {network.model} model: run stochmatch train --model {model}"
        )
    return network.eval()


def _build(description: dict[str, Any]) -> Network:
    model = Model(description["model"]).name
    if description["architecture"] not in ("graph", "mlp"):
        raise ValueError("unknown architecture")
    if description["architecture"] == "mlp":
        vertices, edges, width = (whole("padding", size, 0, _MAX_MLP_SIZE) for size in description["padding"])
        whole("padding", edges * width, 0, _MAX_MLP_SIZE)
        return MlpNetwork(model, Padding(vertices, edges, width))
    return GraphNetwork(model, description["width"], description["depth"])
