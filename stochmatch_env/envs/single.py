"""The four models as Gymnasium environments."""

from typing import Any, ClassVar

import gymnasium
import numpy as np

from ..arrays import Array, Observation
from ..errors import InputError
from ..instances.base import BaseInstance
from ..randomness import subkey
from ..rendering.frames import render_game
from ..rules.chance import Coins
from ..rules.game import Game, Payoff
from ..rules.model import DEFAULT_ROUNDS, Model, new_game
from . import conventions
from .episodes import Replayable, next_keys
from .sources import Source

_ONLY_ROW = np.zeros(1, np.int64)


class MatchingEnv(Replayable, gymnasium.Env[Observation, Any]):
    """The conventions of every model.

    Args:
        reward: "realized", or "expected" for the same mean with less noise.
        strict: raise on a masked action instead of ignoring it.
        render_mode: "ansi" or "rgb_array".
        source: `instance`, `instances`, or `generator` (a name with its options, or a function of a NumPy
            generator); `max_vertices` and `max_edges` set the padding.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": conventions.RENDER_MODES, "render_fps": 2}  # type: ignore[misc]

    def __init__(
        self,
        model: Model,
        *,
        reward: str = "realized",
        strict: bool = False,
        render_mode: str | None = None,
        **source: Any,
    ) -> None:
        conventions.check_options(reward, render_mode)
        self.model, self.render_mode = model, render_mode
        self._source = Source(model.name, **source)
        self._expected, self._strict = reward == "expected", strict
        self.observation_space = conventions.observation_space(model, self._source.padding)
        self.action_space = gymnasium.spaces.Discrete(self._source.padding.edges + 1)
        self._current: Game | None = None
        self._invalid = 0
        self._coins, self._total = Coins(0), 0.0

    @property
    def instance(self) -> BaseInstance:
        """The instance of the current episode."""
        return self._game.instance

    @property
    def _game(self) -> Game:
        if self._current is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._current

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        conventions.refuse_reset_options(options)
        if seed is not None:
            self._reseed(seed)
        key = int(next_keys(self.np_random, _ONLY_ROW)[0])
        instance = self._source.draw(subkey(key, 0))
        if self._current is None or self._current.instance is not instance:
            self._current = new_game(instance, self.model, self._source.padding)
        self._coins, self._invalid, self._total = Coins(subkey(key, 1)), 0, 0.0
        self._game.start(self._coins)
        return self._game.observe(), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        game = self._game
        if not (isinstance(action, int | np.integer) and 0 <= action <= game.stop):
            conventions.check_actions(action, (), game.stop)
        action = int(action)
        invalid = not game.mask[action]
        if invalid and self._strict:
            raise InputError(f"action {action} is masked")
        self._invalid += invalid
        payoff = Payoff() if invalid else game.step(action, self._coins)
        self._total += payoff.realized
        truncated = not game.over and self._invalid >= conventions.invalid_limit(self._source.padding)
        reward = payoff.expected if self._expected else payoff.realized
        return game.observe(), reward, game.over, truncated, {"invalid_action": invalid}

    def action_masks(self) -> Array:
        return self._game.mask.astype(bool)

    def render(self) -> Any:
        return render_game(self._game, self._total, self.render_mode)


class StochMatchEnv(MatchingEnv):
    """`StochMatch-v0`: probe one edge at a time; an edge that exists is matched.

    Observation: `edges`, `p`, `w`, `patience` and `action_mask`.
    Action: i probes edge i; the last action stops.
    Reward: the edge's weight on success.
    End: on stop, or when nothing is left to probe.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Model("commit"), **options)


class StochMatchRoundsEnv(MatchingEnv):
    """`StochMatchRounds-v0`: each round probes a matching of at most `round_size` edges at once.

    Observation: adds `live`, `selected`, `rounds_left`, `rounds_played` and `round_size`.
    Action: i adds edge i to the round; the last action ends the round.
    Reward: at the end of a round, the weight of its successes.
    End: after the last round, or when nothing is left to probe.
    """

    def __init__(self, *, rounds: int = DEFAULT_ROUNDS, round_size: int | None = None, **options: Any) -> None:
        super().__init__(Model("rounds", rounds, round_size), **options)


class StochMatchOnlineEnv(MatchingEnv):
    """`StochMatchOnline-v0`: buyers of known types arrive independently, each with fresh coins.

    Observation: adds `rate`, `buyer`, `offers_left` and `arrivals_left`.
    Action: i offers edge i's item to the present buyer; the last action dismisses her.
    Reward: the edge's weight on a sale.
    End: after the last buyer, or when nothing can be sold.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Model("online"), **options)


class StochMatchQueryEnv(MatchingEnv):
    """`StochMatchQuery-v0`: rounds of tests that commit nothing, then the best packing given their results.

    Observation: adds `part_p`, `part_w`, `revealed`, `selected`, `rounds_left`, `rounds_played` and `round_size`.
    Action: i adds edge i to the round's tests, at one patience for each of its vertices; the last action
        ends the round.
    Reward: on the last step, what the final packing earns.
    End: after the last round, or after a round that leaves nothing to test.
    """

    def __init__(
        self,
        *,
        rounds: int = DEFAULT_ROUNDS,
        round_size: int | None = None,
        untested: bool | None = None,
        **options: Any,
    ) -> None:
        super().__init__(Model("query", rounds, round_size, untested), **options)
