"""Trained networks as policies that the evaluator can score."""
