"""The graph network's forward pass in compiled code. `training.network.graph_network` is its readable twin.

The edges are cut into tiles that fit in a core's cache. A tile is a matrix with a row for each channel and a column
for each end: the first ends of its edges, then their second ends, and so on. So every step but the sum at the
vertices is a matrix product or a loop along rows. A matrix's last column is its bias, which meets a row of ones.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_baselines.pricing import exp, f32, log, vectorised
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

from .architecture import MESSAGE_RANGE

_NORM_EPSILON = 1e-5


class Matrices(NamedTuple):
    """Each layer norm's gain and bias, and every constant factor, are folded into the next matrix."""

    embed: Array
    speak: Array  # This and the next two have a matrix for each round.
    listen: Array
    update: Array
    hidden: Array
    out: Array


@vectorised
def _normalise(states: Array, scale: Array, own: Array) -> None:
    """The matrices that write to `states` are centred, so its columns already have mean 0."""
    width, columns = states.shape
    for i in range(columns):
        scale[i] = 0
    for channel in range(width):
        for i in range(columns):
            scale[i] += states[channel, i] * states[channel, i]
    for i in range(columns):
        scale[i] = f32(1) / np.sqrt(scale[i] / f32(width) + f32(_NORM_EPSILON))
    for channel in range(width):
        for i in range(columns):
            own[channel, i] = states[channel, i] * scale[i]


@vectorised
def _send(messages: Array, vertex: Array, totals: Array) -> None:
    """Turn logarithms into messages, and add them up at the vertices."""
    flat = messages.reshape(messages.size)
    for i in range(len(flat)):
        flat[i] = exp(min(max(flat[i], f32(MESSAGE_RANGE[0])), f32(MESSAGE_RANGE[1])))
    for i in range(len(vertex)):
        for channel in range(len(messages)):
            totals[vertex[i], channel] += messages[channel, i]


@vectorised
def _hear(messages: Array, vertex: Array, totals: Array, heard: Array) -> None:
    for i in range(len(vertex)):
        for channel in range(len(messages)):
            heard[channel, i] = totals[vertex[i], channel]
    flat, own = heard.reshape(heard.size), messages.reshape(messages.size)
    for i in range(len(flat)):
        flat[i] = log(f32(1) + max(flat[i] - own[i], f32(0)))


@vectorised
def _sum_ends(values: Array, real: Array, sums: Array) -> None:
    """For each edge, the sum over its real ends."""
    edges = sums.shape[1]
    for channel in range(len(values)):
        total = sums[channel]
        for i in range(edges):
            total[i] = values[channel, i] * real[i]
        for first in range(edges, len(real), edges):
            part, counts = values[channel, first:], real[first:]
            for i in range(edges):
                total[i] += part[i] * counts[i]


@vectorised
def _tell(kept: Array, told: Array, sums: Array, mixed: Array) -> None:
    """Each end gets what it kept, and what the other ends of its edge told."""
    edges = sums.shape[1]
    for channel in range(len(kept)):
        for first in range(0, kept.shape[1], edges):
            result, own, said = mixed[channel, first:], kept[channel, first:], told[channel, first:]
            for i in range(edges):
                result[i] = own[i] + sums[channel, i] - said[i]


@vectorised
def _silu(values: Array) -> None:
    flat = values.reshape(values.size)
    for i in range(len(flat)):
        flat[i] /= f32(1) + exp(-flat[i])


@vectorised
def _add(total: Array, change: Array) -> None:
    for channel in range(len(total)):
        for i in range(total.shape[1]):
            total[channel, i] += change[channel, i]


class Memory(NamedTuple):
    """Working memory. Each input of a matrix ends with its row of ones."""

    states: Array  # This and `messages` have a matrix for each tile.
    messages: Array
    totals: Array  # (vertices, width)
    scale: Array
    own: Array
    inputs: Array  # Of `listen`: an end's own state, then what it heard.
    outputs: Array  # Of `listen`: what it keeps, then what it tells.
    mixed: Array
    change: Array
    sums: Array  # From here on there is a column for each edge. Below the ends' ones, summed, is a row of ones.
    hidden: Array


def new_memory(width: int, tiles: int, ends: int, edges: int, vertices: int) -> Memory:
    columns = ends * edges
    return Memory(
        states=np.empty((tiles, width, columns), f32),
        messages=np.empty((tiles, width, columns), f32),
        totals=np.empty((vertices, width), f32),
        scale=np.empty(columns, f32),
        own=np.ones((width + 1, columns), f32),
        inputs=np.ones((2 * width + 1, columns), f32),
        outputs=np.ones((2 * width, columns), f32),
        mixed=np.ones((width + 1, columns), f32),
        change=np.ones((width, columns), f32),
        sums=np.ones((width + 2, edges), f32),
        hidden=np.ones((2 * width + 1, edges), f32),
    )


@jit
def forward(matrices: Matrices, features: Array, vertex: Array, real: Array, m: Memory, results: Array) -> None:
    """Each argument after the first is by tile. `results` receives the head's two outputs for every edge."""
    tiles, width, _ = m.states.shape
    for tile in range(tiles):
        np.dot(matrices.embed, features[tile], m.states[tile])
    for layer in range(len(matrices.speak)):
        m.totals.fill(0)
        for tile in range(tiles):
            _normalise(m.states[tile], m.scale, m.own)
            np.dot(matrices.speak[layer], m.own, m.messages[tile])
            _send(m.messages[tile], vertex[tile], m.totals)
        for tile in range(tiles):
            _normalise(m.states[tile], m.scale, m.inputs)
            _hear(m.messages[tile], vertex[tile], m.totals, m.inputs[width : 2 * width])
            np.dot(matrices.listen[layer], m.inputs, m.outputs)
            _sum_ends(m.outputs[width:], real[tile], m.sums)
            _tell(m.outputs[:width], m.outputs[width:], m.sums, m.mixed)
            _silu(m.mixed[:width])
            np.dot(matrices.update[layer], m.mixed, m.change)
            _add(m.states[tile], m.change)
    for tile in range(tiles):
        _normalise(m.states[tile], m.scale, m.own)
        _sum_ends(m.own, real[tile], m.sums)
        np.dot(matrices.hidden, m.sums, m.hidden[:-1])
        _silu(m.hidden[:-1])
        np.dot(matrices.out, m.hidden, results[tile])
