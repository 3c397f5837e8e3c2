"""A model's settings, such as its number of rounds: how one is declared, and the values that a game is played with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import check_int, wrong_type

DEFAULT_ROUNDS = 3
MAX_ROUNDS = 100_000


def _accept(value: Any) -> None:
    """The check of a setting that declares none."""


@dataclass(frozen=True)
class Setting:
    """A setting of a model's own. List it in the model's `ModelSpec`.

    It is then an argument and an attribute of `Model`, an option of the model's environments, and on the command line
    `--model NAME:SETTING=VALUE`.

    Args:
        name: what it is called.
        default: its value where none is given.
        check: called with any other value. It raises `InputError` to refuse that.
        optional_rule: whether another value than the default changes the rules, so that only the policies and bounds
            that list it in their `supports` may be used.

    Examples:
        >>> from stochmatch_env import Model, ModelSpec, register_model
        >>> register_model(ModelSpec("taxed", "Taxed-v0", Model().spec.game, settings=(Setting("tax", 0.0),)))
        >>> Model("taxed").tax, Model("taxed", tax=0.2).tax
        (0.0, 0.2)
    """

    name: str
    default: Any = None
    check: Callable[[Any], object] = _accept
    optional_rule: bool = False


def _check_rounds(value: Any) -> None:
    check_int("rounds", value, 0, MAX_ROUNDS)


def _check_round_size(value: Any) -> None:
    check_int("round_size", value, 1)


def _check_untested(value: Any) -> None:
    if value not in (False, True):
        raise wrong_type("untested", value, "True, False or None")


COMMON_SETTINGS = {
    setting.name: setting
    for setting in (
        Setting("rounds", DEFAULT_ROUNDS, _check_rounds),
        Setting("round_size", None, _check_round_size),
        Setting("untested", None, _check_untested),
    )
}


@dataclass(frozen=True)
class Settings:
    """What a `Game` reads of its `Model`. The common settings are fields, which `Model` also takes by position."""

    name: str = "commit"
    rounds: int = DEFAULT_ROUNDS
    round_size: int | None = None
    untested: bool | None = None

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """A `Model` also has its own settings."""
