"""Plays shipped weights and checkpoints through a `Scorer`. Nothing here imports torch."""
