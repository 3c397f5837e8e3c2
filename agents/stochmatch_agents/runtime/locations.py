"""Where a checkpoint's manifest is."""

import os
import re
from pathlib import Path
from typing import TypeAlias

Checkpoint: TypeAlias = str | os.PathLike[str]

MANIFEST = "agent.json"
PRETRAINED = "pretrained"
SHIPPED = (
    Path(__file__).parent.parent / PRETRAINED
)  # It has a checkpoint for each model but screening, and one for turnover.
SHIPPED_FOR_TURNOVER = "turnover"
WEIGHTS_NAME = re.compile(r"weights-[0-9a-f]{12}\.safetensors")


def checkpoint_path(checkpoint: Checkpoint, name: str) -> Path:
    """A path as it is, or for "pretrained" the folder of the shipped weights of this name."""
    return SHIPPED / name if checkpoint == PRETRAINED else Path(checkpoint)


def manifest_of(path: Path) -> Path:
    """A checkpoint may be named by its folder or by either of its files."""
    if WEIGHTS_NAME.fullmatch(path.name) and path.is_file():
        path = path.parent
    return path / MANIFEST if path.is_dir() else path
