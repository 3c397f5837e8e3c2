"""One folder for each model: its policies and bounds, listed as rows."""

from . import commit, online, query, rounds

METHODS = {"commit": commit.METHODS, "rounds": rounds.METHODS, "online": online.METHODS, "query": query.METHODS}
