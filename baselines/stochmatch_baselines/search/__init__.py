"""What the exact solvers share: bit sets, and a table of solved states."""
