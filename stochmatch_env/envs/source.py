"""Where an environment's instances come from: one instance or file, a list of them, or a generator."""

import dataclasses
import inspect
import os
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from gymnasium.envs.registration import EnvSpec

from ..errors import InputError, check_int, check_keywords
from ..files.building.options import LoadOptions
from ..files.loading import load
from ..files.truth import as_truth
from ..games import Model, Padding, as_model
from ..generators.attributes import WithAttributes
from ..generators.catalogue import Generator, make_generator, options_of
from ..generators.families import RandomGraphs
from ..generators.mixtures import MixedFamilies
from ..instances.base import BaseInstance, as_instance
from ..instances.pool import KidneyPool
from ..instances.vertex_attributes import CAPACITY, TURNOVER
from ..pickling import PickledAsData, State
from ..randomness import below
from .plain_data import as_plain_data, from_plain_data

Given: TypeAlias = BaseInstance | KidneyPool | str | os.PathLike[str] | Mapping[str, Any]

_FILE_OPTIONS = [name for name in inspect.signature(load).parameters if name not in ("path", "model")]
_POOL_OPTIONS = [name for name in inspect.signature(KidneyPool.to_screening).parameters if name != "self"]
_GIVEN = "instance", "instances", "truth"
# The attributes that add to an observation.
_OBSERVED = {"capacities": {CAPACITY.name}, "windows or chances of coming and going": set(TURNOVER)}


class InstanceSource(PickledAsData):
    """Maps a key to an instance that fits `padding`."""

    kind = "source"
    truths: Sequence[BaseInstance] = ()  # One for each of the instances, or none at all.
    _recipe: tuple[str, dict[str, Any]] | None = None  # The generator's name and options, if it is one of ours.

    def __init__(
        self,
        model: Model | str,
        instance: Given | Sequence[Given] | None = None,
        instances: Sequence[Given] | None = None,
        generator: str | Generator | None = None,
        max_vertices: int | None = None,
        max_edges: int | None = None,
        truth: Given | Sequence[Given] | None = None,
        **options: Any,
    ) -> None:
        model = as_model(model)
        if sum(choice is not None for choice in (instance, instances, generator)) > 1:
            raise InputError("give only one of instance, instances and generator")
        given = instances if instance is None else instance
        self.instances: list[BaseInstance] = []
        self.generator: Generator | None = None
        if given is not None:
            self.instances = _as_instances(_listed(given), model, options)
            self.truths = [] if truth is None else _as_truths(self.instances, _listed(truth), model, options)
            needed = Padding.of(*self.instances)
        elif truth is not None:
            raise InputError("a truth belongs to an instance: give instance= too, and no generator")
        else:
            if callable(generator):
                check_keywords("an environment with a function as its generator", options, _own_options(model))
            else:
                name = generator or model.spec.generator
                known = [*options_of(name), *_own_options(model)]
                check_keywords(f"an environment with the {name} generator", options, known)
                self._recipe, generator = (name, options), make_generator(name, **options)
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
            "truths": list(self.truths),
            "generator": self._recipe or self.generator,
            "padding": tuple(self.padding),
            "attributes": sorted(self.padding.attributes),
        }

    @classmethod
    def from_data(cls, data: State) -> Self:
        source = object.__new__(cls)
        source.instances, source.truths = data["instances"], data.get("truths", [])
        source.padding = Padding(*data["padding"]).with_attributes(data.get("attributes", ()))
        if isinstance(data["generator"], tuple):
            name, options = source._recipe = data["generator"]
            source.generator = make_generator(name, **options)
        else:
            source.generator = data["generator"]
        return source

    @property
    def kidney(self) -> bool | None:
        """Whether the instances are kidney pools; None if they may differ in that, as a function's may."""
        kinds = self.instances
        if self._recipe:
            generator = self.generator.graphs if isinstance(self.generator, WithAttributes) else self.generator
            families = generator.generators.values() if isinstance(generator, MixedFamilies) else [generator]
            kinds = [family(np.random.default_rng(0)) for family in families]  # type: ignore[misc]
        found = {instance.kidney for instance in kinds}
        return found.pop() if len(found) == 1 else None

    def draw(self, key: int) -> BaseInstance:
        if self.generator is None:
            return self.instances[below(key, 0, len(self.instances))]
        if isinstance(self.generator, RandomGraphs):
            return self.generator.from_key(key)
        return self._check_fit(as_instance(self.generator(np.random.default_rng(key))))

    def draw_truth(self, key: int) -> BaseInstance | None:
        """Of the instance that the same key draws."""
        return self.truths[below(key, 0, len(self.truths))] if self.truths else None

    def truth_of(self, instance: BaseInstance) -> BaseInstance | None:
        """Of the first that is this instance."""
        return self.truths[self.instances.index(instance)] if self.truths else None

    def _check_fit(self, instance: BaseInstance) -> BaseInstance:
        if any(size > room for size, room in zip(Padding.of(instance), self.padding, strict=True)):
            vertices, edges, _ = self.padding
            raise InputError(f"{instance!r} does not fit: raise max_vertices ({vertices}) or max_edges ({edges})")
        for rule, names in _OBSERVED.items():
            if names & instance.vertex_attributes.keys() and not names & self.padding.attributes:
                cause = "the generator's first instance had none, so the observations have no room for them"
                raise InputError(f"{instance!r} has {rule}, but {cause}: give every instance some")
        return instance


def names_files(spec: EnvSpec) -> bool:
    return any(isinstance(each, str | os.PathLike) for name in _GIVEN for each in _listed(spec.kwargs.get(name)))


def _listed(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]


def self_contained(spec: EnvSpec, source: InstanceSource, model: Model) -> EnvSpec:
    """The spec with the source's own instances as plain data, and without the options by which they were read."""
    if not source.instances:
        return spec
    spent = {*_FILE_OPTIONS, *_POOL_OPTIONS} - {*model.spec.options}
    kwargs = {name: value for name, value in spec.kwargs.items() if name not in spent}
    for name, held in zip(_GIVEN, (source.instances, source.instances, source.truths), strict=True):
        if kwargs.get(name) is not None:
            data = [as_plain_data(instance) for instance in held]
            kwargs[name] = data if isinstance(kwargs[name], list | tuple) else data[0]
    return dataclasses.replace(spec, kwargs=kwargs)


def _own_options(model: Model) -> list[str]:
    """Those that the environment has already taken. They are listed in case one of them was misspelt."""
    return [*model.spec.options, "reward", "strict", "render_mode", "max_vertices", "max_edges", "truth"]


def _as_instances(given: Sequence[Any], model: Model, options: dict[str, Any]) -> list[BaseInstance]:
    """Files are loaded, and pools are prepared for a model that plays their arcs. The options are for those."""
    if not given:
        raise InputError("the list of instances is empty")
    from_pool, instances = model.spec.from_pool, []
    taker, known = "an environment with a given instance", _own_options(model)
    if from_pool and any(isinstance(each, KidneyPool) for each in given):
        taker, known = "an environment with a kidney pool", [*_POOL_OPTIONS, *known]
    elif any(isinstance(each, str | os.PathLike) for each in given):
        taker, known = "an environment with a file", [*_FILE_OPTIONS, *known]
    check_keywords(taker, options, known)
    for each in given:
        if isinstance(each, str | os.PathLike):
            each = load(each, model=model, **options)
        elif isinstance(each, Mapping) and "fingerprint" in each:
            each = from_plain_data(each)
        elif from_pool and isinstance(each, KidneyPool):
            each = from_pool(each, **options)
        model.check(as_instance(each))
        instances.append(each)
    return instances


def _as_truths(
    instances: Sequence[BaseInstance], given: Sequence[Any], model: Model, options: dict[str, Any]
) -> list[BaseInstance]:
    if len(given) != len(instances):
        raise InputError(f"give one truth for each of the {len(instances)} instances, not {len(given)}")
    reading = LoadOptions(model=model, **{name: value for name, value in options.items() if name in _FILE_OPTIONS})
    truths: list[Any] = [from_plain_data(each) if isinstance(each, Mapping) else each for each in given]
    return [as_truth(instance, truth, model, reading) for instance, truth in zip(instances, truths, strict=True)]
