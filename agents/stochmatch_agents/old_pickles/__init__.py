"""What this package keeps only to open the pickles of earlier releases. `Migration` explains the tables."""

from stochmatch_env.migration import Migration

_MOVED = {
    # The first release.
    "network.graph_network": ["training.network.graph_network"],
    "network.mlp": ["training.network.mlp"],
    "network.policy": ["training.network.policy"],
    "players.agent": ["runtime.agent"],
    "vec_env": ["training.vec_env"],
    # The second.
    "runtime.models.support": ["runtime.models.adapter"],
    "training.pickled": ["runtime.agent"],
}
_RENAMED = {
    ("players.search", "SearchAgent"): ("runtime.agent", "Agent"),
    ("runtime.models.adapter", "AsShortcut"): ("old_pickles.rules", "BaselineShortcut"),
    ("runtime.models.optimistic_tests", "OptimisticTests"): ("old_pickles.rules", "OptimisticShortcut"),
    ("runtime.models.priced_matching", "priced_matching"): ("old_pickles.rules", "no_plan"),
    ("runtime.models.idle_partners", "_plan"): ("old_pickles.rules", "no_plan"),
}
_UPGRADED = {
    ("runtime.agent", "Agent"): "upgrade_agent",
    ("training.vec_env", "StochMatchVecEnv"): "upgrade_vec_env",
}

MIGRATION = Migration("stochmatch_agents", _MOVED, _RENAMED, _UPGRADED)
