"""A hash table of values for states that are packed into two integers, the first of which is never 0."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stochmatch_env import TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import interruptibly, jit_leaf
from stochmatch_env.errors import check_int

ENTRY = np.dtype([("live", "i8"), ("budget", "i8"), ("value", "f8")])
# What a search may still spend. Once either is negative it has given up, and must store nothing.
ALLOWANCE = np.dtype([("room", "i8"), ("steps", "i8")])
MAX_LOAD = 0.75
MAX_STATES, _STEPS_PER_STATE = 3_000_000, 200
USE_BOUNDS = "use an upper bound instead (the kind best or lp)"
_FIRST_TABLE, _QUICK_STEPS = 2**12, 2_000_000


@jit_leaf
def find_slot(table: Array, live: int, budget: int) -> int:
    """The state's slot, or the empty one where it belongs. The table's length is a power of two."""
    mixed = np.uint64(live) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(budget) * np.uint64(0xC2B2AE3D27D4EB4F)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    slot = np.int64(mixed >> np.uint64(32)) & (len(table) - 1)
    while table[slot].live != 0 and (table[slot].live != live or table[slot].budget != budget):
        slot = (slot + 1) & (len(table) - 1)
    return slot  # type: ignore[return-value]


@jit_leaf
def rehash(old: Array, new: Array) -> None:
    for entry in old:
        if entry.live != 0:
            slot = find_slot(new, entry.live, entry.budget)
            new[slot].live, new[slot].budget, new[slot].value = entry.live, entry.budget, entry.value


@jit_leaf
def remember(allowance: Any, table: Array, live: int, budget: int, value: float) -> float:
    allowance.room -= 1
    if allowance.room >= 0 and allowance.steps >= 0:
        slot = find_slot(table, live, budget)
        table[slot].live, table[slot].budget, table[slot].value = live, budget, value
    return value


class Memo:
    """Runs searches that share a table, which grows as they need. `name` is what their errors call them."""

    def __init__(self, name: str, max_states: int) -> None:
        self.name, self.max_states = name, check_int("max_states", max_states, 1)
        self.max_steps = _STEPS_PER_STATE * self.max_states
        self.table, self.stored = np.zeros(_FIRST_TABLE, ENTRY), 0

    def run(self, search: Callable[[Any, Array], float]) -> float:
        """`search` takes an ALLOWANCE and the table. It is started again whenever it has run out of either."""
        steps_left, steps = self.max_steps, min(_QUICK_STEPS, self.max_steps)
        while True:
            capacity = min(int(MAX_LOAD * len(self.table)), self.max_states)
            allowance = np.array([(capacity - self.stored, steps)], ALLOWANCE)[0]
            attempt = partial(search, allowance, self.table)
            try:
                quick = steps <= _QUICK_STEPS
                value = attempt() if quick else interruptibly(attempt, partial(allowance.__setitem__, "steps", -1))
            finally:
                self.stored = capacity - max(int(allowance["room"]), 0)
            steps_left -= steps - max(int(allowance["steps"]), 0)
            if allowance["room"] >= 0 and allowance["steps"] >= 0:
                return value
            if steps_left <= 0:
                raise TooLargeError(f"{self.name} passed its budget of {self.max_steps:,} steps: {USE_BOUNDS}")
            if allowance["steps"] < 0 or not quick:
                steps = steps_left
            if allowance["room"] < 0:
                self._grow(capacity)

    def _grow(self, capacity: int) -> None:
        if capacity == self.max_states:
            raise TooLargeError(f"{self.name} passed its budget of {self.max_states:,} states: {USE_BOUNDS}")
        larger = np.zeros(4 * len(self.table), ENTRY)
        rehash(self.table, larger)
        self.table = larger
