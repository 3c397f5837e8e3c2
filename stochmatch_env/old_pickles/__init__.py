"""What this package keeps only to open the pickles of earlier releases. `Migration` explains the tables."""

from ..migration import Migration
from .generators import generator_for

__all__ = ["MIGRATION", "generator_for"]

_MOVED = {
    # The first release.
    "envs.single": ["envs.matching", "models.commit.env", "models.rounds.env", "models.online.env", "models.query.env"],
    "rules.chance": ["games.chance"],
    "rules.commit": ["models.commit.game"],
    "rules.game": ["games.game"],
    "rules.model": ["games.model"],
    "rules.online": ["models.online.game"],
    "rules.query": ["models.query.game"],
    "rules.rounds": ["models.rounds.game"],
    # The second.
    "core.chance": ["games.chance"],
    "core.errors": ["errors"],
    "core.game": ["games.game"],
    "core.instance": ["instances.base"],
    "core.model": ["games.model"],
    "core.randomness": ["randomness"],
    "core.round_based": ["transitions.rounds"],
    "core.trace": ["games.trace"],
    "core.view": ["games.view"],
    "envs.episodes": ["envs.seeding"],
    "envs.flat": ["envs.wrappers"],
    "envs.rllib": ["envs.wrappers"],
    "envs.tianshou": ["envs.wrappers"],
    "instances.attributes": ["instances.networkx_values"],
    "models.online.view": ["models.online.game"],
    "models.query.view": ["models.query.game"],
    "models.rounds.view": ["models.rounds.game"],
    # The third.
    "compatibility": ["old_pickles.states"],
}
_RENAMED = {
    # The first release.
    ("envs.batch_kernels", "Arrays"): ("old_pickles.states", "OldTuple"),
    ("envs.copier", "Copier"): ("old_pickles.states", "OldObject"),
    ("instances.market", "Market"): ("old_pickles.states", "OldMarket"),
    # The second.
    ("envs.batch", "Batch"): ("envs.batched", "BatchedEnv"),
    ("envs.graph_rows", "Graphs"): ("old_pickles.states", "OldTuple"),
    ("envs.round_rows", "Rounds"): ("old_pickles.states", "OldTuple"),
    ("envs.sources", "Source"): ("envs.source", "InstanceSource"),
    ("models.commit.rows", "CommitRows"): ("models.commit.rules", "CommitBatch"),
    ("models.online.market", "Market"): ("old_pickles.states", "OldMarket"),
    ("models.online.rows", "OnlineRows"): ("models.online.rules", "OnlineBatch"),
    ("models.online.rows", "Markets"): ("old_pickles.states", "OldTuple"),
    ("models.query.rows", "QueryRows"): ("models.query.rules", "QueryBatch"),
    ("models.query.rows", "PartRows"): ("old_pickles.states", "OldTuple"),
    ("models.rounds.rows", "RoundsRows"): ("models.rounds.rules", "RoundsBatch"),
    ("models.screening.listing", "Listing"): ("models.screening.enumeration", "EnumeratedExchanges"),
    ("models.screening.plans", "Effort"): ("models.screening.plans", "SearchLimits"),
    # The third.
    ("generators.capacities", "WithCapacities"): ("generators.attributes", "WithAttributes"),
}
_UPGRADED = {
    ("instances.pool", "KidneyPool"): "upgrade_pool",
    ("generators.kidney", "Programmes"): "upgrade_programmes",
    ("generators.attributes", "WithAttributes"): "upgrade_attributes",
    ("transitions.compiled_game", "CompiledGame"): "upgrade_game",
    ("envs.matching", "MatchingEnv"): "upgrade_env",
    ("envs.batched", "BatchedEnv"): "upgrade_batched_env",
    ("envs.vector", "StochMatchVectorEnv"): "upgrade_vector_env",
}

MIGRATION = Migration("stochmatch_env", _MOVED, _RENAMED, _UPGRADED)
