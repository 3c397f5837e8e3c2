"""Writing a Minari dataset so that it is either whole or absent."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import gymnasium
import minari
import numpy as np
from gymnasium import spaces
from minari.data_collector import EpisodeBuffer
from minari.dataset.minari_dataset import parse_dataset_id
from minari.namespace import create_namespace, list_local_namespaces
from minari.storage import get_dataset_path

from stochmatch_env import InputError, __version__
from stochmatch_env.envs import storable_spec

FORMAT = "stochmatch-dataset/2"
_ROOT = "MINARI_DATASETS_PATH"


def write_dataset(dataset_id: str, env: gymnasium.Env, episodes: Iterable[dict[str, Any]], **metadata: str) -> Path:
    """Each episode has the fields of Minari's `EpisodeBuffer`. They go to a hidden folder, which is then moved."""
    try:
        namespace = parse_dataset_id(dataset_id)[0]
    except (TypeError, ValueError):
        raise InputError(f"the dataset's id must have the form NAME-v0 or GROUP/NAME-v0, not {dataset_id!r}") from None
    try:
        folder = get_dataset_path(dataset_id)
        if folder.exists():
            raise InputError(f"the dataset {dataset_id} already exists, in {folder}: choose another name or version")
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=get_dataset_path()) as hidden:
            with _datasets_in(hidden):
                storage = _empty_dataset(dataset_id, env).storage
            storage.update_metadata(metadata | {"stochmatch_format": FORMAT})
            storage.update_episodes(EpisodeBuffer(**episode) for episode in episodes)
            if namespace and namespace not in list_local_namespaces():
                create_namespace(namespace)
            Path(hidden, dataset_id).rename(folder)
    except OSError as error:
        raise InputError(f"the dataset {dataset_id} cannot be written: {error}") from None
    return folder


def _empty_dataset(dataset_id: str, env: gymnasium.Env) -> minari.MinariDataset:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"`\w+` is set to None")  # Minari asks for an author and a link.
        return minari.create_dataset_from_buffers(
            dataset_id,
            [],
            storable_spec(env),
            observation_space=_widened(env.observation_space),
            action_space=env.action_space,
            requirements=[f"stochmatch>={__version__}"],
        )


def _widened(space: Any) -> spaces.Dict:
    """TorchRL cannot read a space of int8 or int16. The stored arrays keep those types, which int32 contains."""
    boxes = dict(space.spaces)
    for name, box in boxes.items():
        if box.dtype in (np.int8, np.int16):
            boxes[name] = spaces.Box(box.low, box.high, box.shape, np.int32)
    return spaces.Dict(boxes)


@contextmanager
def _datasets_in(folder: str) -> Iterator[None]:
    """Minari takes its folder from the environment alone."""
    usual, os.environ[_ROOT] = os.environ.get(_ROOT), os.path.abspath(folder)
    try:
        yield
    finally:
        if usual is None:
            del os.environ[_ROOT]
        else:
            os.environ[_ROOT] = usual
