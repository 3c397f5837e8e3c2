"""Policies' shares of a suite's yardsticks, by family and overall."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stochmatch_env import Suite
from stochmatch_env.arrays import BoolArray, FloatArray

from ..evaluation.score_table import played_sentences
from ..evaluation.summary import Standing, Summary, standing_over_graphs
from ..evaluation.summary_table import standings_table, summary_notes
from ..formatting import notebook_html, setting

ALL = "all"
_TIE_DECIMALS = 9


@dataclass
class Leaderboard:
    """What `run_benchmark` returns. A notebook shows its table.

    Attributes:
        suite: what was played.
        episodes: on each instance.
        exact: whether deterministic policies were enumerated instead.
        seed: of the episodes.
        shares: by policy, its score over the yardstick, with a row for each training run and a column for each
            instance. It is NaN where the policy failed.
        seconds: the same for the time of a decision.
        pooled: the policies that are also one run of a method. They rank last, so that no lucky seed leads.
        versus: the policy that differences are taken from; None for the leader.
        errors: the first reason why a policy lacks a score.
        notes: remarks that change no figure.
        crashed: whether any error is a bug or a dead worker, rather than bad input.
        tracebacks: of those that were raised in code other than ours.
        played: for a policy such as `agent`, the one that it chose to play on each instance, for each run in turn.

    Examples:
        >>> from stochmatch_baselines import run_benchmark
        >>> run_benchmark("kidney-v1", ["greedy"], episodes=2).shares["greedy"].shape
        (1, 32)
    """

    suite: Suite
    episodes: int
    exact: bool
    seed: int
    shares: dict[str, FloatArray] = field(default_factory=dict)
    seconds: dict[str, FloatArray] = field(default_factory=dict)
    pooled: set[str] = field(default_factory=set)
    versus: str | None = None
    errors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    crashed: bool = False
    tracebacks: dict[str, str] = field(default_factory=dict)
    played: dict[str, list[str | None]] = field(default_factory=dict)

    def rows(self) -> list[dict[str, Any]]:
        """A flat dictionary for each family and policy, as `stochmatch benchmark --json` prints them.

        The family "all" comes first, and within a family the best policy.
        """
        rows = []
        for family, summary in summaries_of(self).items():
            head = {"suite": self.suite.name, "family": family}
            for policy, share, gap, seconds, runs, _ in summary.standings:
                row = head | {"policy": policy, "share": share.mean, "ci_low": share.low, "ci_high": share.high}
                row |= {"graphs": summary.graphs, "runs": runs, "seconds_per_decision": seconds}
                row |= {"played": self._choices(policy, family)} if policy in self.played else {}
                if gap is not None:
                    row |= {"versus": summary.versus, "difference": gap.mean}
                    row |= {"difference_low": gap.low, "difference_high": gap.high}
                rows.append(row)
            missing = head | dict.fromkeys(["policy", "share", "ci_low", "ci_high"])
            rows += [missing | {"policy": policy, "error": self.errors[policy]} for policy in summary.left_out]
        return rows

    def _choices(self, policy: str, family: str) -> dict[str, int]:
        """On how many of a family's instances it played each."""
        choices = zip(self.played[policy], itertools.cycle(self.suite.families))
        return dict(Counter(name for name, own in choices if name and family in (ALL, own)))

    def _repr_html_(self) -> str:
        summary = summaries_of(self)[ALL]
        notes = [*summary_notes(summary), *played_sentences(self.played)]
        return notebook_html(suite_title(self.suite), standings_table(summary), notes)


def suite_title(suite: Suite) -> str:
    return f"{suite.name}: {len(suite)} instances, {suite.summary}; {setting(suite.model)}"


def summaries_of(board: Leaderboard) -> dict[str, Summary]:
    """Overall, and then by family. All take their differences from the same policy."""
    families = np.array(board.suite.families)
    members = {ALL: np.ones(len(families), bool)} | {name: families == name for name in board.suite.families}
    versus = board.versus or next(iter(_ranked(board, members[ALL])), "")
    return {family: _summary(board, chosen, versus) for family, chosen in members.items()}


def _ranked(board: Leaderboard, chosen: BoolArray) -> list[str]:
    """Those with a score on every chosen instance: a mean over the others would not be comparable."""
    means = {policy: shares[:, chosen].mean() for policy, shares in board.shares.items()}
    complete = [policy for policy, mean in means.items() if not np.isnan(mean)]
    ranked = sorted(complete, key=lambda policy: (-round(means[policy], _TIE_DECIMALS), policy != "optimal"))
    return sorted(ranked, key=lambda policy: policy in board.pooled)


def _summary(board: Leaderboard, chosen: BoolArray, versus: str) -> Summary:
    ranked, strata = _ranked(board, chosen), np.array(board.suite.families)[chosen].tolist()
    shares, standings = {policy: board.shares[policy][:, chosen] for policy in ranked}, []
    for policy in ranked:
        share, gap = standing_over_graphs(policy, versus, shares, strata)
        seconds = float(np.median(board.seconds[policy][:, chosen]))
        standings.append(Standing(policy, share, gap, seconds, len(shares[policy]), policy in board.pooled))
    kinds = sorted({each.kind for each, is_chosen in zip(board.suite.yardsticks, chosen, strict=True) if is_chosen})
    return Summary(standings, len(strata), kinds, [policy for policy in board.shares if policy not in ranked], versus)
