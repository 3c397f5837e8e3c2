"""Deterministic maximum-weight matching and set packing."""
