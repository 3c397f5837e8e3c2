"""Opens the pickles of earlier releases, which name each class by its module and hold its attributes of that time.

Each package's `old_pickles` folder has a `Migration`. The live classes know nothing of it: it attaches itself to a
module when that is imported.
"""

import importlib
import pkgutil
import sys
from dataclasses import dataclass
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from wrapt import register_post_import_hook

from .pickling import State


@dataclass(frozen=True)
class Migration:
    """What has changed in a package. A name is a pair of a module within the package and an attribute of it."""

    package: str
    moved: dict[str, list[str]]  # For an old module, those in which its names are now.
    renamed: dict[tuple[str, str], tuple[str, str]]  # For an old name, today's.
    upgraded: dict[tuple[str, str], str]  # For a class, the function in `old_pickles.states` that updates its state.

    def install(self) -> None:
        old_modules = {*self.moved, *(module for module, _ in self.renamed)}
        sys.meta_path.append(_EmptyModules({f"{self.package}.{module}" for module in old_modules}))
        for module in old_modules:
            register_post_import_hook(partial(self._add_old_names, module), f"{self.package}.{module}")
        for (module, name), function in self.upgraded.items():
            register_post_import_hook(partial(self._add_upgrade, name, function), f"{self.package}.{module}")

    def _add_old_names(self, old: str, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(self._find, old)

    def _find(self, old: str, name: str) -> Any:
        places = [(module, name) for module in self.moved.get(old, []) if not name.startswith("__")]
        for home, new in [self.renamed[old, name]] if (old, name) in self.renamed else places:
            if hasattr(module := importlib.import_module(f"{self.package}.{home}"), new):
                return getattr(module, new)
        raise AttributeError(f"module '{self.package}.{old}' has no attribute {name!r}")

    def _add_upgrade(self, name: str, function: str, module: ModuleType) -> None:
        """An upgrade takes the object and its state, and leaves today's own state as it is."""
        cls = getattr(module, name)
        own = vars(cls).get("__setstate__")

        def set_state(thing: Any, state: State) -> None:
            upgrade = pkgutil.resolve_name(f"{self.package}.old_pickles.states:{function}")
            inherited = getattr(super(cls, thing), "__setstate__", vars(thing).update)
            restore = partial(own, thing) if own else inherited
            restore(upgrade(thing, dict(state)))

        cls.__setstate__ = set_state


class _EmptyModules:
    """A finder and loader of modules that are gone. Python asks it only about those that it has not found elsewhere."""

    def __init__(self, names: set[str]) -> None:
        self.names = names

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_folder = any(old.startswith(f"{name}.") for old in self.names)
        if name in self.names or is_folder:
            return ModuleSpec(name, self, is_package=is_folder)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's default serves."""

    def exec_module(self, module: ModuleType) -> None:
        """It has nothing of its own."""
