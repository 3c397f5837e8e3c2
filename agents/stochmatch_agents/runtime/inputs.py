"""What a network sees of a model: the model's own view, or that view with hints."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from stochmatch_env import Field, InputError, Model, Observation, Padding
from stochmatch_env.games import SPECS, model_spec

from .models import NetworkInput, adapter_for

_SAMPLE_SIZE = Padding(2, 1)


def network_input(batch: Observation, model: str, hints: bool) -> NetworkInput:
    floats = {name: array.astype(np.float32, copy=False) for name, array in batch.items()}
    hinted = adapter_for(model).hinted_input
    return hinted(floats) if hints and hinted else NetworkInput(model_spec(model).view(floats), floats["patience"])


@cache
def input_size(model: str, hints: bool) -> tuple[int, int]:
    """How many further inputs there are for an edge's end, and how many of those are about the whole state."""
    fields = _fields(model)
    view = network_input({name: np.full((1, *f.shape), f.fill) for name, f in fields.items()}, model, hints).view
    return len(view.edge_extras) + len(view.vertex_extras) + len(view.context), len(view.context)


def model_of(fields: Mapping[str, object]) -> str:
    """The model that explains most of an observation, or of its space. Of equal ones, the first."""
    fitting = [name for name in SPECS if _fields(name).keys() <= fields.keys()]
    if not fitting:
        raise InputError(f"no model has an observation of just {', '.join(fields)}")
    return max(fitting, key=lambda name: len(_fields(name)))


def _fields(model: str) -> dict[str, Field]:
    return model_spec(model).game.fields(_SAMPLE_SIZE, Model(model))
