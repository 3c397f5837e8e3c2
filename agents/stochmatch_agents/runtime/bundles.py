"""A folder with `agent.json` and the safetensors file that it names. Reading one runs no code."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy

from stochmatch_env import InputError
from stochmatch_env.arrays import Array
from stochmatch_env.files import Document, JsonTree, write_atomically

from .locations import MANIFEST, WEIGHTS_NAME, manifest_of

# The second adds a network's `hints`, the third its `markets`, and the fourth its `turnover`.
FORMATS = FIRST_FORMAT, SECOND_FORMAT, _, FORMAT = tuple(f"stochmatch-agent/{version}" for version in (1, 2, 3, 4))


def write_bundle(folder: Path, manifest: dict[str, Any], arrays: Mapping[str, Array]) -> None:
    """The weights go first, under a new name, so that a kill at any moment leaves a whole checkpoint."""
    data = safetensors.numpy.save({name: np.array(array, order="C") for name, array in arrays.items()})
    digest = hashlib.sha256(data).hexdigest()
    name = f"weights-{digest[:12]}.safetensors"
    write_atomically(folder / name, data)
    write_atomically(folder / MANIFEST, json.dumps({"format": FORMAT, "sha256": digest} | manifest, indent=1) + "\n")
    for old in folder.iterdir():
        if WEIGHTS_NAME.fullmatch(old.name) and old.name != name:
            old.unlink()


def read_bundle(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    manifest_path = manifest_of(path)
    if manifest_path.suffix != ".json" or not manifest_path.is_file():
        raise InputError(f"{path}: not a stochmatch checkpoint, which is a folder that holds {MANIFEST}")
    manifest = JsonTree(Document(manifest_path)).root
    stated = str(manifest.get("format"))
    if stated not in FORMATS:
        ours = stated.startswith("stochmatch-agent/")
        cause = f"the format {stated!r} is newer than this release reads" if ours else "not a stochmatch checkpoint"
        raise InputError(f"{manifest_path}: {cause}")
    digest = str(manifest.get("sha256"))
    weights = manifest_path.parent / f"weights-{digest[:12]}.safetensors"
    if not (re.fullmatch("[0-9a-f]{64}", digest) and weights.is_file()):
        raise damaged(path, "its weights file is missing")
    data = weights.read_bytes()
    if hashlib.sha256(data).hexdigest() != digest:
        raise damaged(weights, "its checksum does not match")
    try:
        return manifest, safetensors.numpy.load(data)
    except (safetensors.SafetensorError, KeyError) as error:  # The second for a type that NumPy lacks.
        raise damaged(weights, f"its weights cannot be read ({error})") from None


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: the checkpoint is damaged: {cause}")
