"""Keeps the module paths of earlier releases importable, since pickles and saved models name classes by them."""

import importlib
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _MovedModules:
    """A finder and loader, which Python asks only about modules that it has not found elsewhere."""

    def __init__(self, homes: dict[str, list[str]]) -> None:
        self._homes = homes

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_folder = any(old.startswith(f"{name}.") for old in self._homes)
        if name in self._homes or is_folder:
            return ModuleSpec(name, self, is_package=is_folder)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's default serves."""

    def exec_module(self, module: ModuleType) -> None:
        for home in self._homes.get(module.__name__, ()):
            names = vars(importlib.import_module(home))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("__")})


def keep_importable(package: str, moved: Mapping[str, str]) -> None:
    """`moved` maps an old module of the package to those that now hold its names, separated by spaces."""
    homes = {f"{package}.{old}": [f"{package}.{home}" for home in new.split()] for old, new in moved.items()}
    sys.meta_path.append(_MovedModules(homes))
