"""Proven upper bounds, and the omniscient benchmark."""
