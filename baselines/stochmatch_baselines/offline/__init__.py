"""Datasets for offline learning."""

from .recording import record

__all__ = ["record"]
