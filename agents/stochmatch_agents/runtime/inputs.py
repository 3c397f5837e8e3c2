"""What a network sees of a model: the model's own view, or that view with hints, and of which edges."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from stochmatch_env import Field, InputError, Model, Observation, Padding
from stochmatch_env.games import SPECS, model_spec

from .models import NetworkInput, adapter_for

_SAMPLE_SIZE = Padding(2, 1)
SHORTLISTED = "is_shortlist"  # A batch that has this key is not cut down again.


class Inputs(NamedTuple):
    model: str
    hints: bool = False  # Whether it sees the model through `ModelAdapter.hinted_input`, or through the model's view.
    markets: bool = False  # Whether it sees capacities and windows, and of a dense state only a shortlist.
    turnover: bool = False  # Whether it is for people who come and go between rounds. It overrides the two above.


def shortlisted(batch: Observation, model: str) -> Observation:
    """What a network for markets is shown of a batch."""
    cut_down = adapter_for(model).shortlisted
    if cut_down is None or SHORTLISTED in batch:
        return batch
    return cut_down(batch) | {SHORTLISTED: np.ones((len(batch["w"]), 1), np.int8)}


def network_input(batch: Observation, inputs: Inputs) -> NetworkInput:
    adapter = adapter_for(inputs.model)
    if inputs.turnover and adapter.turnover_input:
        return adapter.turnover_input(batch)
    batch = shortlisted(batch, inputs.model) if inputs.markets else batch
    floats = {name: array if name == "edges" else array.astype(np.float32, copy=False) for name, array in batch.items()}
    hinted = (inputs.markets and adapter.market_input) or adapter.hinted_input
    if inputs.hints and hinted:
        return hinted(floats)
    return NetworkInput(model_spec(inputs.model).view(floats), floats["patience"])


@cache
def input_size(inputs: Inputs) -> tuple[int, int]:
    """How many inputs the model adds for an edge's end, and how many of those are about the whole state."""
    sample = {
        name: np.full((1, *field.shape), field.fill, field.dtype) for name, field in _fields(inputs.model).items()
    }
    view = network_input(sample | {SHORTLISTED: np.ones((1, 1), np.int8)}, inputs).view
    return len(view.edge_extras) + len(view.vertex_extras) + len(view.context), len(view.context)


def model_of(fields: Mapping[str, object]) -> str:
    """The model that explains most of an observation, or of its space. Of equal ones, the first."""
    fitting = [name for name in SPECS if _fields(name).keys() <= fields.keys()]
    if not fitting:
        raise InputError(f"no model has an observation of just {', '.join(fields)}")
    return max(fitting, key=lambda name: len(_fields(name)))


def _fields(model: str) -> dict[str, Field]:
    return model_spec(model).game.fields(_SAMPLE_SIZE, Model(model))
