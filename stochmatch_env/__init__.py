"""Stochastic matching as Gymnasium environments. Importing this package registers them."""

from .arrays import Observation
from .envs.registration import register_model
from .envs.vector import StochMatchVectorEnv
from .envs.wrappers import RLlibMaskWrapper, TianshouMaskWrapper
from .errors import InputError, MissingExtraError, Notice, StochMatchError, TooLargeError
from .files.loading import load, load_pool
from .files.saving import save
from .games import Chance, Field, Game, Model, ModelSpec, Padding, Payoff, Setting, View
from .generators.catalogue import generate
from .generators.kidney import saidman_pool
from .instances.base import BaseInstance
from .instances.checks import UNLIMITED
from .instances.graph import Instance
from .instances.pool import KidneyPool
from .instances.screening import ScreeningPool
from .instances.sets import AnyInstance, Exchanges, SetInstance
from .instances.vertex_attributes import VertexAttribute
from .models import MODELS
from .models.commit.env import StochMatchEnv
from .models.online.env import StochMatchOnlineEnv
from .models.query.env import StochMatchQueryEnv
from .models.rounds.env import StochMatchRoundsEnv
from .models.screening.env import StochMatchScreeningEnv
from .old_pickles import MIGRATION
from .suites.catalogue import Suite, register_training_distributions, suite
from .suites.storage import Yardstick
from .version import __version__ as __version__

__all__ = [
    "UNLIMITED",
    "AnyInstance",
    "BaseInstance",
    "Chance",
    "Exchanges",
    "Field",
    "Game",
    "InputError",
    "Instance",
    "KidneyPool",
    "MissingExtraError",
    "Model",
    "ModelSpec",
    "Notice",
    "Observation",
    "Padding",
    "Payoff",
    "RLlibMaskWrapper",
    "ScreeningPool",
    "SetInstance",
    "Setting",
    "StochMatchEnv",
    "StochMatchError",
    "StochMatchOnlineEnv",
    "StochMatchQueryEnv",
    "StochMatchRoundsEnv",
    "StochMatchScreeningEnv",
    "StochMatchVectorEnv",
    "Suite",
    "TianshouMaskWrapper",
    "TooLargeError",
    "VertexAttribute",
    "View",
    "Yardstick",
    "generate",
    "load",
    "load_pool",
    "register_model",
    "saidman_pool",
    "save",
    "suite",
]

MIGRATION.install()
for _spec in MODELS:
    register_model(_spec)
register_training_distributions()
