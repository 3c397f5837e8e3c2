"""The graph network and its Stable-Baselines3 policy."""
