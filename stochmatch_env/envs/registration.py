"""Making a model known to Gymnasium and to the rest of stochmatch."""

import gymnasium

from ..errors import wrong_type
from ..games import ModelSpec, add_spec
from .matching import MatchingEnv


def register_model(spec: ModelSpec) -> None:
    """Add a model, so that `Model(spec.name)` and `gymnasium.make(spec.env_id)` work in this process.

    Args:
        spec: the model.

    Raises:
        InputError: if another model has its name or id, or another attribute has the name or a heading of one of its
            own.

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
    add_spec(spec.name, spec)
    gymnasium.register(
        spec.env_id,
        entry_point=spec.env or f"{MatchingEnv.__module__}:MatchingEnv",
        vector_entry_point=spec.vector_env,
        kwargs={} if spec.env else {"model": spec.name},
    )
