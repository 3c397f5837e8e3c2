"""A model's view of its observations, as tensors."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import torch
from torch import Tensor

from stochmatch_env import Field, InputError, Model, ModelSpec, Padding, View
from stochmatch_env.core import SPECS, model_spec

Tensors: TypeAlias = Mapping[str, Tensor]
_SAMPLE_SIZE = Padding(2, 1)


def view_of(obs: Tensors, model: str) -> Any:
    """The model's `View`, with tensors in place of arrays."""
    device = obs["w"].device
    view = model_spec(model).view({name: values.detach().float().cpu().numpy() for name, values in obs.items()})
    present, p = (torch.as_tensor(array, device=device) for array in view[:2])
    lists = ([torch.as_tensor(array, device=device).float() for array in arrays] for arrays in view[2:])
    tensors: list[Any] = [present, p.float(), *lists]
    return View(*tensors)


def _fields(spec: ModelSpec) -> dict[str, Field]:
    return spec.game.fields(_SAMPLE_SIZE, Model(spec.name))


def view_size(model: str) -> tuple[int, int]:
    """How many further inputs the view gives for an edge's end, and how many of those are about the whole state."""
    spec = model_spec(model)
    view = spec.view({name: np.zeros((1, *field.shape), np.float32) for name, field in _fields(spec).items()})
    return len(view.edge_extras) + len(view.vertex_extras) + len(view.context), len(view.context)


def model_of(fields: Mapping[str, object]) -> str:
    """The model that explains most of an observation, or of its space. Of equal ones, the first."""
    fitting = [spec for spec in SPECS.values() if _fields(spec).keys() <= fields.keys()]
    if not fitting:
        raise InputError(f"no model has an observation of just {', '.join(fields)}")
    return max(fitting, key=lambda spec: len(_fields(spec))).name
