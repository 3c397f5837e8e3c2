"""Where an environment's instances come from: one instance, a list, or a generator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ..errors import InputError, check_int
from ..games import Model, Padding, as_model
from ..generators.catalogue import Generator, make_generator
from ..generators.families import RandomGraphs
from ..instances.base import BaseInstance, as_instance
from ..instances.vertex_attributes import CAPACITY, WINDOWS
from ..pickling import PickledAsData, State
from ..randomness import below

_OBSERVED = {"capacities": {CAPACITY.name}, "windows": set(WINDOWS)}  # The attributes that add to an observation.


class InstanceSource(PickledAsData):
    """Maps a key to an instance that fits `padding`."""

    kind = "source"
    _recipe: tuple[str, dict[str, Any]] | None = None  # The generator's name and options, if it is one of ours.

    def __init__(
        self,
        model: Model | str,
        instance: BaseInstance | Sequence[BaseInstance] | None = None,
        instances: Sequence[BaseInstance] | None = None,
        generator: str | Generator | None = None,
        max_vertices: int | None = None,
        max_edges: int | None = None,
        **options: Any,
    ) -> None:
        model = as_model(model)
        if sum(choice is not None for choice in (instance, instances, generator)) > 1:
            raise InputError("give only one of instance, instances and generator")
        given = instances if instance is None else instance
        self.instances: list[BaseInstance] = []
        self.generator: Generator | None = None
        if options and (given is not None or callable(generator)):
            raise InputError(f"unknown option {next(iter(options))!r}: only a named generator takes further options")
        if given is not None:
            self.instances = list(given) if isinstance(given, list | tuple) else [given]  # type: ignore[list-item]
            if not self.instances:
                raise InputError("the list of instances is empty")
            for each in self.instances:
                model.check(as_instance(each))
            needed = Padding.of(*self.instances)
        else:
            if not callable(generator):
                self._recipe = generator or model.spec.generator, options
                generator = make_generator(self._recipe[0], **options)
            self.generator = generator
            sample = as_instance(generator(np.random.default_rng(0)))
            model.check(sample)
            size = getattr(generator, "padding", None) or Padding.of(sample)
            needed = size.with_attributes([*size.attributes, *sample.vertex_attributes])
        self.padding = Padding(
            needed.vertices if max_vertices is None else check_int("max_vertices", max_vertices),
            needed.edges if max_edges is None else check_int("max_edges", max_edges),
            needed.width,
        ).with_attributes(needed.attributes)
        for each in self.instances or [sample]:
            self._check_fit(each)

    def to_data(self) -> State:
        return {
            "instances": self.instances,
            "generator": self._recipe or self.generator,
            "padding": tuple(self.padding),
            "attributes": sorted(self.padding.attributes),
        }

    @classmethod
    def from_data(cls, data: State) -> Self:
        source = object.__new__(cls)
        source.instances = data["instances"]
        source.padding = Padding(*data["padding"]).with_attributes(data.get("attributes", ()))
        if isinstance(data["generator"], tuple):
            name, options = source._recipe = data["generator"]
            source.generator = make_generator(name, **options)
        else:
            source.generator = data["generator"]
        return source

    def draw(self, key: int) -> BaseInstance:
        if self.generator is None:
            return self.instances[below(key, 0, len(self.instances))]
        if isinstance(self.generator, RandomGraphs):
            return self.generator.from_key(key)
        return self._check_fit(as_instance(self.generator(np.random.default_rng(key))))

    def _check_fit(self, instance: BaseInstance) -> BaseInstance:
        if any(size > room for size, room in zip(Padding.of(instance), self.padding, strict=True)):
            vertices, edges, _ = self.padding
            raise InputError(f"{instance!r} does not fit: raise max_vertices ({vertices}) or max_edges ({edges})")
        for rule, names in _OBSERVED.items():
            if names & instance.vertex_attributes.keys() and not names & self.padding.attributes:
                cause = "the generator's first instance had none, so the observations have no room for them"
                raise InputError(f"{instance!r} has {rule}, but {cause}: give every instance some")
        return instance
