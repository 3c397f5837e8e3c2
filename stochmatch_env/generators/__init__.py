"""Seeded instance generators and named examples."""
