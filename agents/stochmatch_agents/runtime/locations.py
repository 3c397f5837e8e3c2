"""Where a checkpoint's manifest is."""

import os
import re
from pathlib import Path
from typing import TypeAlias

Checkpoint: TypeAlias = str | os.PathLike[str]

MANIFEST = "agent.json"
PRETRAINED = "pretrained"
SHIPPED = Path(__file__).parent.parent / PRETRAINED  # It has a checkpoint for each model but screening.
WEIGHTS_NAME = re.compile(r"weights-[0-9a-f]{12}\.safetensors")


def checkpoint_path(checkpoint: Checkpoint, model: str) -> Path:
    """A path as it is, or the folder of the model's shipped weights for "pretrained"."""
    return SHIPPED / model if checkpoint == PRETRAINED else Path(checkpoint)


def manifest_of(path: Path) -> Path:
    """A checkpoint may be named by its folder or by either of its files."""
    if WEIGHTS_NAME.fullmatch(path.name) and path.is_file():
        path = path.parent
    return path / MANIFEST if path.is_dir() else path
