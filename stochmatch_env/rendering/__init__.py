"""Text and pictures of an episode."""
