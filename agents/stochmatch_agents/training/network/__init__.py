"""The networks, their checkpoints and the Stable-Baselines3 policy."""
