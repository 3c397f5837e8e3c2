"""Keeps `make_vec` as it was released for the ids that had no compiled batch.

Gymnasium refuses `wrappers=` and `vector_kwargs=` once an id has a vector entry point. Without one, it hands
`autoreset_mode=` and `copy=` to the single environments. It has no hook for choosing by the arguments, so these
specs watch the options as `make_vec` gathers them, and show their entry point only to a call that needs it.
"""

import copy
import dataclasses
from typing import Any

import gymnasium
from gymnasium.envs.registration import EnvSpec

_RELEASED_WITHOUT_BATCH = "StochMatchScreening-v0", "stochmatch/screening-v1"
_BATCH_OPTIONS = {"autoreset_mode", "copy"}


class _WatchedOptions(dict[str, Any]):
    spec: EnvSpec
    vector_entry_point: Any

    def pop(self, name: str, *default: Any) -> Any:
        if name == "vectorization_mode" and any(default):  # The caller has chosen.
            self._show_batch()
        return super().pop(name, *default)

    def update(self, *given: Any, **more: Any) -> None:
        super().update(*given, **more)
        if _BATCH_OPTIONS & self.keys():
            self._show_batch()

    def _show_batch(self) -> None:
        self.spec.vector_entry_point = self.vector_entry_point


class _LoopingSpec(EnvSpec):
    held_back: Any = None  # The vector entry point.

    def __deepcopy__(self, memo: dict[int, Any]) -> EnvSpec:
        """`make_vec` works on a copy."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if field.init}
        spec = EnvSpec(**copy.deepcopy(fields, memo))
        spec.kwargs = options = _WatchedOptions(spec.kwargs)
        options.spec, options.vector_entry_point = spec, self.held_back
        return spec


def loop_by_default() -> None:
    """Call this once the ids are registered."""
    for env_id in _RELEASED_WITHOUT_BATCH:
        plain = gymnasium.registry[env_id]
        spec = _LoopingSpec(env_id, plain.entry_point, kwargs=plain.kwargs)
        spec.held_back = plain.vector_entry_point
        gymnasium.registry[env_id] = spec
