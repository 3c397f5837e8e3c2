"""Where the classes of earlier releases' modules are now."""

MOVED = {
    "bounds.kinds": "methods.bound catalogue",
    "evaluation.sampling": "statistics",
    "exact.online": "models.online.solver",
    "exact.rounds": "models.rounds.solver",
    "exact.solver": "models.commit.exact.solver",
    "policies.base": "methods.policy",
    "policies.greedy": "common.greedy models.commit.policies.matching",
    "policies.local_search": "models.query.local_search",
    "policies.lp_based": "common.rounded_order models.commit.policies.lp_based",
    "policies.oblivious": "common.uniform models.commit.policies.oblivious",
    "policies.online": "models.online.optimal models.online.lp_based",
    "policies.optimal": "models.commit.policies.optimal",
    "policies.query": "models.query.adaptive models.query.nonadaptive models.query.naive",
    "policies.rounds": "models.rounds.greedy models.rounds.optimal",
    "policies.sampling": "models.commit.policies.sampling",
    "policies.spec": "methods.spec",
}
