"""The baselines, with their sources and guarantees."""

from .spec import PolicySpec

CHEN, ADAMCZYK, COSTELLO, BLUM = "Chen et al.", "Adamczyk et al.", "Costello et al.", "Blum et al."
_COMMIT, _ROUNDS, _ONLINE, _QUERY = ("commit",), ("rounds",), ("online",), ("query",)
_RANKED = (*_COMMIT, *_ONLINE, *_QUERY)

# Name, factory, models, whether it is in the default table; then summary, source and guarantee.
_ROWS = [
    ("random", "oblivious:RandomOrder", _COMMIT, True,
     "A uniformly random legal probe", "", ""),
    ("random", "oblivious:RandomLegal", (*_ROUNDS, *_ONLINE, *_QUERY), True,
     "A uniformly random legal edge, while there is one", "", ""),
    ("greedy", "greedy:by_probability", _RANKED, True,
     "By falling p", f"{CHEN} §3", "commit, equal weights: 1/2 of the optimum (Adamczyk 2011; the source proves 1/4)"),
    ("greedy-weight", "greedy:by_weight", _RANKED, True,
     "By falling w", "", ""),
    ("greedy-expected", "greedy:by_expected_weight", _RANKED, True,
     "By falling p·w", "", ""),
    ("ranking", "oblivious:Ranking", _COMMIT, False,
     "Vertices in random order try neighbours in one random ranking", f"{COSTELLO} §1.2",
     "bipartite, equal weights, unlimited patience: 0.69 of omniscient"),
    ("random-vertex", "oblivious:RandomVertex", _COMMIT, False,
     "Vertices in random order try random neighbours", f"{COSTELLO} §1.2",
     "equal weights, unlimited patience: 0.50000025 of omniscient"),
    ("sampling", "sampling:Sampling", _COMMIT, False,
     "Edges likely to be in a maximum matching, then random bipartitions", f"{COSTELLO} §3",
     "equal weights, unlimited patience: 0.573 of omniscient, less the sampling error"),
    ("matching", "greedy:matching", _COMMIT, True,
     "A heaviest matching under p·w", f"{ADAMCZYK} §2.1", "δ × the part of blossom on edges with p ≥ δ"),
    ("lp-uniform", "lp_based:lp_uniform", _COMMIT, False,
     "LP rounding, uniform order; bipartite only", f"Bansal et al., as in {ADAMCZYK} §2.1", "1/3 of lp"),
    ("lp-clocks", "lp_based:lp_clocks", _COMMIT, False,
     "LP rounding, order by random clocks; bipartite only", f"{ADAMCZYK}, Algorithm 1", "Σ w·p·x·g(p), so 1/3 of lp"),
    ("lp-hybrid", "lp_based:lp_hybrid", _COMMIT, False,
     "lp-clocks or matching, at δ = 0.6; bipartite only", f"{ADAMCZYK} §2.1", "0.351 of lp"),
    ("lp-patch", "lp_based:lp_patch", _COMMIT, False,
     "Rounds p·x to a matching; bipartite only", f"{ADAMCZYK}, Algorithm 2", "exactly Σ w·p²·x"),
    ("lp-main", "lp_based:lp_main", _COMMIT, True,
     "The paper's best combination for the graph", f"{ADAMCZYK}, Algorithm 3 and §3",
     "bipartite: 0.393 of lp; otherwise 0.269 of blossom"),
    ("lp-order", "lp_based:lp_order", _COMMIT, True,
     "By falling LP value w·x, then by falling p·w", "", ""),
    ("optimal", "optimal:Optimal", _COMMIT, True,
     "Exact dynamic programming; small components only", "", "the optimum"),
    ("round-greedy", "rounds:RoundGreedy", _ROUNDS, True,
     "Each round a heaviest matching under p·w", f"{CHEN} §4, GREEDY_k",
     "equal weights: 1/4 of the optimum with unlimited patience, else 1/(4 + 2·p_max/p_min)"),
    ("round-buckets", "rounds:RoundBuckets", _ROUNDS, True,
     "round-greedy within one random bucket of probabilities",
     f"{CHEN} §4", "equal weights: 1/O(log n) of the optimum"),
    ("optimal", "rounds:RoundOptimal", _ROUNDS, True,
     "Tries every matching in every round; tiny graphs only", "", "the optimum"),
    ("best-list", "online:BestList", _ONLINE, True,
     "The best list of offers for the present buyer alone", "", ""),
    ("matching", "online:OnlineMatching", _ONLINE, True,
     "Offers a type's first arrival her partner in a heaviest matching", f"{ADAMCZYK} §4.1",
     "(1 − 1/e)·δ × the part of lp on edges with p ≥ δ"),
    ("online-lp", "online:online_lp", _ONLINE, True,
     "LP rounding with clocks, dumping and simulated probes", f"{ADAMCZYK} §4", "0.24 of lp"),
    ("online-main", "online:online_main", _ONLINE, True,
     "online-lp or matching, at δ = 0.74", f"{ADAMCZYK} §4.1", "0.245 of lp"),
    ("optimal", "online:OnlineOptimal", _ONLINE, True,
     "Exact dynamic programming; tiny markets only", "", "the optimum"),
    ("naive", "query:Naive", _QUERY, True,
     "Each vertex tests R random neighbours", f"{BLUM} §3", ""),
    ("nonadaptive", "query:nonadaptive", _QUERY, True,
     "Tests R disjoint packings, whatever their outcomes", f"{BLUM}, Algorithms 2 and 5, §7",
     "equal weights, no budget, large R: nearly 1/2 of omniscient; k-sets (2/k)²/(2/k + 1)"),
    ("adaptive", "query:adaptive", _QUERY, True,
     "Each round tests what would improve the confirmed packing", f"{BLUM}, Algorithms 1, 3 and 4",
     "equal weights, no budget, large R: nearly all of omniscient; k-sets 2/k"),
]  # fmt: skip

BASELINES = [
    PolicySpec(name, f"{__package__}.{factory}", models, summary, source, guarantee, default)
    for name, factory, models, default, summary, source, guarantee in _ROWS
]
