"""Scoring policies: by sampling, by enumeration, and in sweeps."""
