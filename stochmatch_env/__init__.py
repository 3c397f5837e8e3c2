"""Stochastic matching as Gymnasium environments. Importing this package registers them."""

from .envs.registration import register_environments
from .envs.rllib import RLlibMaskWrapper
from .envs.single import StochMatchEnv, StochMatchOnlineEnv, StochMatchQueryEnv, StochMatchRoundsEnv
from .envs.vector import StochMatchVectorEnv
from .errors import InputError, MissingExtraError, Notice, StochMatchError, TooLargeError
from .files.formats import load, load_pool, save
from .generators.catalogue import generate
from .generators.kidney import saidman_pool
from .instances.checks import UNLIMITED
from .instances.graph import Instance
from .instances.pool import KidneyPool
from .instances.sets import SetInstance
from .rules.model import Model

__all__ = [
    "UNLIMITED",
    "InputError",
    "Instance",
    "KidneyPool",
    "MissingExtraError",
    "Model",
    "Notice",
    "RLlibMaskWrapper",
    "SetInstance",
    "StochMatchEnv",
    "StochMatchError",
    "StochMatchOnlineEnv",
    "StochMatchQueryEnv",
    "StochMatchRoundsEnv",
    "StochMatchVectorEnv",
    "TooLargeError",
    "generate",
    "load",
    "load_pool",
    "saidman_pool",
    "save",
]

register_environments()
