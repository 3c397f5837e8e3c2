"""Users' own policies, named as FILE.py:NAME or MODULE:NAME."""

import hashlib
import importlib
import inspect
import os
import re
import sys
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from stochmatch_env import BaseInstance, InputError, Model
from stochmatch_env.compilation import file_digest, source_digest
from stochmatch_env.errors import unknown
from stochmatch_env.games import as_model
from stochmatch_env.options import parse_options

from .adapters import adapt, is_learner
from .files_read import noting_files
from .import_path import allow_imports_from
from .policy import Policy
from .spec import PolicySpec

_REFERENCE = re.compile(r"(?P<place>.+?\.py|[^\W\d][\w.]*):(?P<name>[^\W\d]\w*)(:(?P<options>.*))?")
_INSTANCE_NAMES = "instance", "graph", "pool"  # A function whose first parameter is one of these makes the policy.


@dataclass(frozen=True)
class Reference(PolicySpec):
    """`factory` is whatever the user named, and `origin` the module that holds it."""

    origin: ModuleType | None = None

    def is_deterministic(self, instance: BaseInstance) -> bool:
        return bool(getattr(self.factory, "deterministic", False))

    def unsupported(self, instance: BaseInstance, model: Model) -> list[str]:
        """A user who names her own policy knows what it is for."""
        return []

    def identity(self, options: dict[str, Any]) -> str:
        """Of the module's package, or else of the Python files beside it; and of a learner's weights."""
        assert self.origin is not None
        if self.origin.__package__:
            parts = [source_digest(self.origin.__package__.partition(".")[0])]
        else:
            parts = [file_digest(path) for path in sorted(Path(self.origin.__file__ or ".").parent.glob("*.py"))]
        for learner in filter(is_learner, vars(self.origin).values()):
            parts.append(hashlib.sha256(getattr(learner, "policy", learner).parameters_to_vector()).hexdigest())
        return " ".join([*parts, *(file_digest(value) for value in options.values() if isinstance(value, str))])

    def build(self, instance: BaseInstance, model: Model | str, options: dict[str, Any]) -> Policy:
        named: Any = self.factory
        parameters = (
            list(inspect.signature(named).parameters) if inspect.isclass(named) or inspect.isroutine(named) else None
        )
        if parameters is None:
            made = named
        elif parameters[:1] and parameters[0] in _INSTANCE_NAMES:
            made, options = super().build(instance, model, options), {}
        elif inspect.isclass(named):
            made, options = self._bound(named, options, 0)(), {}
        else:
            made, options = self._bound(named, options, 1), {}
            made.deterministic = self.is_deterministic(instance)
            made.batched = getattr(named, "batched", False)
        if options:
            raise unknown(f"option of {self.name}", next(iter(options)), ())
        return adapt(made, instance, as_model(model))

    def _bound(self, function: Any, options: dict[str, Any], positional: int) -> Any:
        try:
            inspect.signature(function).bind(*[None] * positional, **options)
        except TypeError as error:
            takes = "an observation" if positional else "no argument"
            raise InputError(f"{self.name} must take {takes}, or first one called instance: {error}") from None
        return partial(function, **options)


def is_reference(text: str) -> bool:
    return bool(_REFERENCE.fullmatch(text))


def find_reference(text: str) -> tuple[Reference, dict[str, Any]] | None:
    """None if the text is no reference. Errors of the user's own module pass through, with their traceback."""
    if text.endswith(".py"):
        names = ", ".join(_own_names(_load_file(text))) or "none"
        raise InputError(f"{text}: say which of its policies to play, as {text}:NAME; it has: {names}")
    if not (match := _REFERENCE.fullmatch(text)):
        return None
    place, name = match["place"], match["name"]
    with noting_files():
        module = _load_file(place) if place.endswith(".py") else _import(place)
    if not hasattr(module, name):
        raise unknown(f"policy in {place}", name, _own_names(module))
    spec = Reference(f"{place}:{name}", getattr(module, name), origin=module, any_model=True)
    if isinstance(spec.factory, str):
        raise InputError(f"{spec.name} is text, and no policy")
    return spec, parse_options(match["options"].split(",") if match["options"] else [])


def _own_names(module: ModuleType) -> list[str]:
    return [
        name
        for name, value in vars(module).items()
        if name[0] != "_" and (is_learner(value) or getattr(value, "__module__", None) == module.__name__)
    ]


def _import(name: str) -> ModuleType:
    allow_imports_from(os.getcwd())
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise InputError(f"there is no policy or module called {name!r}") from None
        raise


def _load_file(path: str) -> ModuleType:
    if not (digest := file_digest(path)):
        raise InputError(f"{path}: there is no such file, or it cannot be read")
    return _run_file(os.path.abspath(path), digest)


@cache
def _run_file(path: str, digest: str) -> ModuleType:
    """Once for each content. The module has a name of its own, so `if __name__ == "__main__"` does not run."""
    allow_imports_from(os.path.dirname(path))
    module = ModuleType(f"{Path(path).stem}_{digest[:8]}")
    module.__file__, sys.modules[module.__name__] = path, module
    exec(compile(Path(path).read_bytes(), path, "exec"), vars(module))
    return module
