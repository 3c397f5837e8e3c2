"""What this package keeps only to open the pickles of earlier releases. `Migration` explains the tables."""

from stochmatch_env.migration import Migration

_MOVED = {
    # The first release.
    "bounds.kinds": ["methods.bound", "catalogue"],
    "evaluation.sampling": ["estimation.statistics"],
    "exact.online": ["models.online.solver"],
    "exact.rounds": ["models.rounds.solver"],
    "exact.solver": ["models.commit.exact.solver"],
    "policies.base": ["methods.policy"],
    "policies.greedy": ["orderings.greedy"],
    "policies.local_search": ["models.query.local_search"],
    "policies.lp_based": ["orderings.rounded_order", "models.commit.policies.lp_based"],
    "policies.oblivious": ["orderings.uniform", "models.commit.policies.oblivious"],
    "policies.online": [
        "models.online.optimal",
        "models.online.lp_based",
        "models.online.matching",
        "models.online.best_list",
    ],
    "policies.optimal": ["models.commit.policies.optimal"],
    "policies.query": ["models.query.adaptive", "models.query.nonadaptive", "models.query.random_schedules"],
    "policies.rounds": ["models.rounds.greedy", "models.rounds.optimal"],
    "policies.sampling": ["models.commit.policies.sampling"],
    "policies.spec": ["methods.spec"],
    # The second.
    "advice": ["advice.probes", "advice.advising"],
    "common.greedy": ["orderings.greedy"],
    "common.linear": ["relaxations.linear"],
    "common.memo": ["search.memo"],
    "common.omniscient": ["relaxations.omniscient"],
    "common.round_policy": ["methods.round_policy"],
    "common.rounded_order": ["orderings.rounded_order"],
    "common.rows": ["methods.shared_specs"],
    "common.uniform": ["orderings.uniform"],
    "crossmatches": ["advice.crossmatches", "advice.advising"],
    "evaluation.bootstrap": ["evaluation.intervals"],
    "models.commit.policies.matching": ["orderings.greedy"],
    "models.online.priced": ["models.online.best_list"],
    "models.query.budgets": ["models.query.bounds"],
    "models.query.lp": ["models.query.bounds"],
    "models.query.naive": ["models.query.random_schedules"],
    "models.query.sampled": ["models.query.random_schedules"],
    "models.query.scheduled": ["models.query.random_schedules"],
    "models.rounds.lp": ["models.rounds.bounds"],
    "models.rounds.relaxations": ["models.rounds.bounds"],
    "statistics": ["estimation.statistics"],
    # The third.
    "compatibility": ["old_pickles.states"],
}
_UPGRADED = {
    ("advice.probes", "Advice"): "upgrade_advice",
    ("benchmark.leaderboard", "Leaderboard"): "upgrade_leaderboard",
    ("models.commit.exact.solver", "ExactSolver"): "upgrade_exact_solver",
    ("models.online.lp_based", "OnlineRounding"): "upgrade_online_rounding",
    ("models.online.solver", "OnlineSolver"): "upgrade_online_solver",
    ("models.rounds.optimal", "RoundOptimal"): "upgrade_round_optimal",
    ("models.screening.described", "PlannedExchange"): "upgrade_planned_exchange",
}

MIGRATION = Migration("stochmatch_baselines", _MOVED, {}, _UPGRADED)
