"""Making a model known to Gymnasium and to the rest of stochmatch."""

import gymnasium

from ..core import SPECS, InputError, ModelSpec, wrong_type
from .matching import MatchingEnv


def register_model(spec: ModelSpec) -> None:
    """Add a model, so that `Model(spec.name)` and `gymnasium.make(spec.env_id)` work in this process.

    Args:
        spec: the model.

    Raises:
        InputError: if another model has its name.

    Examples:
        >>> import gymnasium
        >>> from stochmatch_env import Model
        >>> register_model(ModelSpec("mine", "Mine-v0", Model("commit").spec.game, generator="heavy"))
        >>> env = gymnasium.make("Mine-v0")
        >>> _ = env.reset(seed=0)
        >>> env.unwrapped.instance.name
        'heavy'
    """
    if not isinstance(spec, ModelSpec):
        raise wrong_type("the model", spec, "a ModelSpec")
    if SPECS.setdefault(spec.name, spec) != spec:
        raise InputError(f"there is already a model called {spec.name!r}")
    gymnasium.register(
        spec.env_id,
        entry_point=spec.env or f"{MatchingEnv.__module__}:MatchingEnv",
        vector_entry_point=spec.vector_env,
        kwargs={} if spec.env else {"model": spec.name},
    )
