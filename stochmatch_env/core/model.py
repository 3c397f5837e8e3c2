"""What a model is, the table of models, and the choice of one with its settings."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Observation
from .errors import InputError, unknown, whole, wrong_type
from .game import Game, Padding
from .instance import BaseInstance
from .view import View, plain_view

DEFAULT_ROUNDS = 3
MAX_ROUNDS = 100_000


@dataclass(frozen=True)
class ModelSpec:
    """All that the environments, the evaluator, training and the command line know about a model.

    Give one to `register_model`, or publish it in the entry-point group `stochmatch.models`.

    Args:
        name: what `Model` and `--model` call it.
        env_id: its Gymnasium id.
        game: its rules.
        options: the fields of `Model` that it reads. Setting any other is refused.
        generator: the generator that it uses by default.
        env: its own Gymnasium class, as "module:Class". By default a generic one serves.
        vector_env: what `gymnasium.make_vec` calls, in the same form. Without it, that loops over single environments.
        rows: its compiled batch, in the same form, for training and `StochMatchVectorEnv`.
        view: restates a batch of float32 observations for a graph network.
        stop_is_final: whether the last action ends the episode and earns nothing.
        play_orders: compiled play of policies that fix an order of edges, if the model has it.
        after_probes: if every action is a probe with two outcomes: maps a batch of observations, an action for
            each, and an outcome to the observations that follow.
        choices_matter: false for an instance on which every edge can be played at no cost.
        from_pool: makes its instance of a kidney pool, with the arguments of `KidneyPool.to_screening`, if it does not
            play the pool's listed exchanges.

    Examples:
        >>> from stochmatch_env import Model
        >>> spec = Model("rounds").spec
        >>> spec.env_id, spec.options
        ('StochMatchRounds-v0', ('rounds', 'round_size'))
    """

    name: str
    env_id: str
    game: type[Game]
    options: tuple[str, ...] = ()
    generator: str = "random"
    env: str | None = None
    vector_env: str | None = None
    rows: str | None = None
    view: Callable[[Observation], View] = plain_view
    stop_is_final: bool = False
    play_orders: Callable[..., Any] | None = None
    after_probes: Callable[[Observation, NDArray[np.int64], bool], Observation] | None = None
    choices_matter: Callable[[BaseInstance, "Model"], bool] = lambda instance, model: True
    from_pool: Callable[..., BaseInstance] | None = None


SPECS: dict[str, ModelSpec] = {}


def model_spec(name: str) -> ModelSpec:
    """Installed packages are searched only for a name that is not known yet."""
    if name not in SPECS:
        SPECS.update({entry.name: entry.load() for entry in entry_points(group="stochmatch.models", name=name)})
    if name not in SPECS:
        raise unknown("model", name, SPECS)
    return SPECS[name]


def models_with(option: str) -> str:
    """The models that read an option, for a message."""
    *others, last = [name for name, spec in SPECS.items() if option in spec.options] or [""]
    return f"{', '.join(others)} or {last}" if others else last


@dataclass(frozen=True)
class Model:
    """Which process is played, and its settings.

    Args:
        name: commit, rounds, online, query, screening, or a model that you have registered.
        rounds: the number of rounds (rounds, query and screening).
        round_size: the most edges in one round (the same models); None is unlimited.
        untested: whether the final packing may use untested edges (query); by default, only in kidney pools.

    Raises:
        InputError: if the name is unknown, or a setting is out of range or belongs to another model.

    Examples:
        >>> Model("query", rounds=2).has_rounds
        True
    """

    name: str = "commit"
    rounds: int = DEFAULT_ROUNDS
    round_size: int | None = None
    untested: bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise wrong_type("the model", self.name, "a name or a Model")
        if self.untested not in (None, False, True):
            raise wrong_type("untested", self.untested, "True, False or None")
        options = self.spec.options
        whole("rounds", self.rounds, 0, MAX_ROUNDS)
        if self.round_size is not None:
            whole("round_size", self.round_size, 1)
        for option in (each.name for each in dataclasses.fields(self)[1:]):
            if option not in options and getattr(self, option) != getattr(Model, option):
                raise InputError(f"the {self.name} model has no {option}: choose --model {models_with(option)}")

    @property
    def spec(self) -> ModelSpec:
        """What is known about the model."""
        return model_spec(self.name)

    @property
    def has_rounds(self) -> bool:
        """Whether edges are played in rounds."""
        return "rounds" in self.spec.options


def as_model(model: Model | str) -> Model:
    return model if isinstance(model, Model) else Model(model)


def new_game(instance: BaseInstance, model: Model, padding: Padding | None = None) -> Game:
    return model.spec.game(instance, model, padding)
