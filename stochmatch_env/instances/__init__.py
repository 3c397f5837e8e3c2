"""Immutable, validated descriptions of a problem."""
