"""A sampled upper bound by information relaxation (Brown, Smith and Sun, 2010).

Reveal all coins, and pay each probe p·w − Σ over its two ends of c · (X − p), where c may depend on the end, on the
edge, and on the failures that the end has had. A real policy picks a probe before its coin X, so its mean is
unchanged. Hence the mean of the best value in hindsight bounds every policy, whatever c is.
"""
