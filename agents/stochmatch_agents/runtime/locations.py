"""Where a checkpoint's manifest is."""

import os
import re
from pathlib import Path

MANIFEST = "agent.json"
PRETRAINED = "pretrained"
WEIGHTS_NAME = re.compile(r"weights-[0-9a-f]{12}\.safetensors")


def checkpoint_path(checkpoint: str | os.PathLike[str]) -> Path:
    """A path as it is, or the shipped weights' folder for "pretrained"."""
    return Path(__file__).parent.parent / PRETRAINED if checkpoint == PRETRAINED else Path(checkpoint)


def manifest_of(path: Path) -> Path:
    """A checkpoint may be named by its folder or by either of its files."""
    if WEIGHTS_NAME.fullmatch(path.name) and path.is_file():
        path = path.parent
    return path / MANIFEST if path.is_dir() else path
