"""The parts of results.py and reproduce_papers.py."""
