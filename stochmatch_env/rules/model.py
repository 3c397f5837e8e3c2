"""The choice of process and its settings."""

from dataclasses import dataclass

from ..errors import InputError, unknown, whole, wrong_type
from ..instances.base import BaseInstance
from .commit import CommitGame
from .game import Game, Padding
from .online import OnlineGame
from .query import QueryGame
from .rounds import RoundsGame

GAMES: dict[str, type[Game]] = {"commit": CommitGame, "rounds": RoundsGame, "online": OnlineGame, "query": QueryGame}
DEFAULT_ROUNDS = 3
MAX_ROUNDS = 100_000


@dataclass(frozen=True)
class Model:
    """Which process is played.

    Args:
        name: commit, rounds, online or query.
        rounds: the number of rounds (rounds and query).
        round_size: the most edges in one round (rounds and query); None is unlimited.
        untested: whether the final packing may use untested edges (query); by default, only in kidney pools.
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
        if self.name not in GAMES:
            raise unknown("model", self.name, GAMES)
        whole("rounds", self.rounds, 0, MAX_ROUNDS)
        if self.round_size is not None:
            whole("round_size", self.round_size, 1)
        if not self.has_rounds and (self.rounds, self.round_size) != (DEFAULT_ROUNDS, None):
            raise InputError(f"the {self.name} model has no rounds: choose --model rounds or query")
        if self.untested is not None and self.name != "query":
            raise InputError("untested edges matter only in the query model")

    @property
    def has_rounds(self) -> bool:
        return self.name in ("rounds", "query")


def as_model(model: Model | str) -> Model:
    return model if isinstance(model, Model) else Model(model)


def new_game(instance: BaseInstance, model: Model, padding: Padding | None = None) -> Game:
    return GAMES[model.name](instance, model, padding)
