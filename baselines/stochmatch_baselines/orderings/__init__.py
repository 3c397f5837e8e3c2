"""Policies that fix an order of edges, by a score, at random or by rounding an LP."""
