"""The policy protocol, the registry and the baselines."""
