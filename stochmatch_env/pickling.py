"""How internal objects are pickled."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self, TypeAlias

from .errors import InputError

State: TypeAlias = dict[str, Any]

FORMAT = "stochmatch-pickle/1"
_kinds: dict[str, type["PickledAsData"]] = {}


class PickledAsData(ABC):
    """An internal object whose pickle holds options and arrays, so that its class is free to change."""

    kind: ClassVar[str]  # What pickles call it.

    def __init_subclass__(cls) -> None:
        _kinds.setdefault(cls.kind, cls)

    @abstractmethod
    def to_data(self) -> State:
        """Plain values, arrays and public objects."""

    @classmethod
    @abstractmethod
    def from_data(cls, data: State) -> Self:
        """The inverse of `to_data`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (FORMAT, self.kind, self.to_data())


def unpickle(format: str, kind: str, data: State) -> PickledAsData:
    """Pickles name this function, so it must stay here."""
    if format != FORMAT or kind not in _kinds:
        raise InputError(f"this pickle's format {format!r} is newer than this release reads: upgrade stochmatch")
    return _kinds[kind].from_data(data)
