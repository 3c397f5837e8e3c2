"""Imitation of the exact solver, and reinforcement learning."""
