"""Terms of mean 0 that explain an episode's luck, so that a score can leave it out."""

from abc import ABC, abstractmethod

from stochmatch_env.core import Array, Trace


class Luck(ABC):
    """For each coin, (outcome − p) × (V after success − V after failure), summed over an episode.

    V is any guess at what a state is worth. The difference may depend on everything before the coin, and on
    nothing after. Each term then has mean 0 under every policy, however poor the guess.
    """

    terms = 1
    work = 0.0  # What an episode costs beyond its decisions, in the units of `evaluation.budget`.

    @abstractmethod
    def of(self, trace: Trace) -> Array:
        """(episodes, terms). If V were the policy's true value, the terms would add up to all of the luck."""
