"""How objects are pickled, and how the pickles of earlier releases reach each package's `compatibility` module.

That module is imported only when it is needed. It has two tables:

- `MOVED` maps an old module to the places of its names, separated by spaces. A place is a module, or else
  `Old=module:New` for one name.
- `UPGRADES` maps a class's name to a function of an object and its pickled state, which returns today's state.
"""

import importlib
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, ClassVar, Self, TypeAlias

from .errors import InputError

State: TypeAlias = dict[str, Any]

FORMAT = "stochmatch-pickle/1"
_packages: list[str] = []  # Those that have a `compatibility` module.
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


def compatibility_of(module: str) -> Any:
    return importlib.import_module(f"{module.partition('.')[0]}.compatibility")


def upgraded(thing: object, state: State) -> State:
    """Pickled state as it is today. Today's own is left as it is."""
    for cls in type(thing).__mro__:
        is_ours = cls.__module__.partition(".")[0] in _packages
        if is_ours and (upgrade := compatibility_of(cls.__module__).UPGRADES.get(cls.__name__)):
            state = upgrade(thing, dict(state))
    return state


class OpensOldPickles:
    """For a class that has an entry in `UPGRADES`."""

    def __setstate__(self, state: State) -> None:
        restore = getattr(super(), "__setstate__", vars(self).update)  # A subclass may mix in Gymnasium's EzPickle.
        restore(upgraded(self, state))


def _moved(module: str) -> dict[str, str]:
    package = module.partition(".")[0]
    return {f"{package}.{old}": places for old, places in compatibility_of(package).MOVED.items()}


def _find_moved(module: str, name: str) -> Any:
    package, places = module.partition(".")[0], "" if name.startswith("__") else _moved(module).get(module, "")
    for place in places.split():
        old, _, target = place.rpartition("=")
        home, _, new = target.partition(":")
        if old in ("", name) and hasattr(found := importlib.import_module(f"{package}.{home}"), new or name):
            return getattr(found, new or name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost names which pickles use."""
    return partial(_find_moved, module)


class _MovedModules:
    """A finder and loader, which Python asks only about modules that it has not found elsewhere."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if name.partition(".")[0] not in _packages:
            return None
        moved = _moved(name)
        is_folder = any(old.startswith(f"{name}.") for old in moved)
        if name in moved or is_folder:
            return ModuleSpec(name, self, is_package=is_folder)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's default serves."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_names(module.__name__)


def keep_importable(package: str) -> None:
    """Let the modules in the package's `MOVED` be imported, since pickles and saved models name classes by them."""
    if not _packages:
        sys.meta_path.append(_MovedModules())
    _packages.append(package)
