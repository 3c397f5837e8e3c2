"""What a report leads with: what the best policy achieves, and how the others compare."""

import math
from contextlib import suppress
from typing import NamedTuple

from stochmatch_baselines import Comparison, Experiment, Score, paired_difference
from stochmatch_baselines.evaluation import Interval, Summary, by_score, ties, yardstick_name
from stochmatch_baselines.formatting import Table, listed, plus_minus
from stochmatch_baselines.models import PLAIN_RULES
from stochmatch_env import InputError, ScreeningPool

from .explanations import unit
from .terminal import Row

_ROUNDING = 1e-9
VALUE_DIGITS, _COUNT_DIGITS, _GAIN_DIGITS, _SHARE_DIGITS = 4, 3, 2, 3


def _percent(share: float, half_width: float, digits: int) -> str:
    return plus_minus(100 * share, 100 * half_width, digits).replace(" ±", "% ±") + "%"


class Gain(NamedTuple):
    """One score less another, as a share of the other."""

    share: float
    half_width: float

    @property
    def is_tie(self) -> bool:
        return abs(self.share) <= self.half_width + _ROUNDING

    def percent(self) -> str:
        """Without its sign."""
        return _percent(abs(self.share), self.half_width, _GAIN_DIGITS)

    def __str__(self) -> str:
        return "tie" if self.is_tie else f"{'+' if self.share > 0 else '−'}{self.percent()}"


def gain(score: Score, other: Score) -> Gain | None:
    """None if the other earns nothing."""
    if other.mean <= 0:
        return None
    gap = paired_difference(score, other)
    share = gap.mean / other.mean
    return Gain(share, math.hypot(gap.half_width, share * other.half_width) / other.mean)


class PlainRule(NamedTuple):
    """What one would do without this toolkit."""

    name: str
    score: Score

    @property
    def phrase(self) -> str:
        return "the plain rule" if self.score.probes else "not testing"


def _plain_rule(comparison: Comparison, settings: Row) -> PlainRule | None:
    """If the comparison lacks it, it is scored under the same settings."""
    instance, model = comparison.instance, comparison.model
    if model.name not in PLAIN_RULES:
        return None
    name = PLAIN_RULES[model.name](instance, model)
    if name in comparison.scores:
        return PlainRule(name, comparison.scores[name])
    same = {key: settings[key] for key in ("episodes", "exact", "reward", "precision")}
    with suppress(InputError, KeyError):  # It cannot play this instance, or it failed.
        experiment = Experiment(model, [name], bounds=["none"], seeds=[comparison.seed], **same)
        experiment.add(instance, truth=comparison.truth)
        return PlainRule(name, experiment.run()[0].scores[name])
    return None


class Findings:
    """Of a comparison in which some policy has a score."""

    def __init__(self, comparison: Comparison, settings: Row) -> None:
        self.comparison, self.scores, self.leader = comparison, comparison.scores, comparison.leader
        self.unit, self.plain = unit(comparison, settings), _plain_rule(comparison, settings)
        self.probes = "crossmatches" if isinstance(comparison.instance, ScreeningPool) else "probes"

    def figures(self, policy: str) -> dict[str, str]:
        """By heading. The reward comes first, and in a pool or with equal weights it counts the matches itself."""
        score, figures = self.scores[policy], {}
        figures[self.unit] = plus_minus(score.mean, score.half_width, VALUE_DIGITS)
        if "matches" not in figures and self.unit not in ("transplants", "points") and score.matches is not None:
            figures["matches"] = plus_minus(score.matches, score.matches_half_width, _count_digits(score.matches))
        figures[self.probes] = plus_minus(score.probes, score.probes_half_width, _count_digits(score.probes))
        return figures

    def tiles(self) -> dict[str, str]:
        """The leader's figures, by caption."""
        tiles = self.figures(self.leader)
        if self.plain and (gained := gain(self.scores[self.leader], self.plain.score)):
            tiles[f"against {self.plain.phrase}"] = str(gained)
        return tiles

    def lead(self) -> str:
        figures = self.figures(self.leader)
        made = f"makes {figures['matches']} matches" if "matches" in figures else None
        if made and self.unit != "matches":
            made += f", with a {self.unit} of {figures[self.unit]},"
        achieved = made or f"gives {figures[self.unit]} {self.unit}"
        who = f"The policy named {self.leader} does best. On average it"
        if len(self.scores) == 1:
            who = f"On average, the policy named {self.leader}"
        sentences = [f"{who} {achieved} from {figures[self.probes]} {self.probes}.", self._against_plain_rule()]
        tied = [name for name in by_score(self.scores) if self._against_leader(name) == "tie"]
        if tied := [name for name in tied if not self.plain or name != self.plain.name]:
            sentences.append(f"It ties with {listed(tied)}.")
        return " ".join(filter(None, [*sentences, self._certificate()]))

    def table(self) -> Table:
        """A row for each policy, the best first."""
        columns = [self._row(name) for name in by_score(self.scores)]
        return Table(list(columns[0]), [list(each.values()) for each in columns])

    def _row(self, policy: str) -> dict[str, str]:
        row = {"policy": policy} | self.figures(policy)
        if self.plain:
            gained = None if policy == self.plain.name else gain(self.scores[policy], self.plain.score)
            row[f"against {self.plain.phrase}"] = str(gained or "")
        if len(self.scores) > 1:
            row["against the leader"] = self._against_leader(policy)
        return row

    def _certificate(self) -> str:
        found = self.comparison.certificate()
        if found and (found.policy, found.headroom, found.confidence) == (self.leader, 0, 1):
            return "It is proven that no policy earns more."
        return str(found or "")

    def _against_leader(self, policy: str) -> str:
        return "leader" if policy == self.leader else str(gain(self.scores[policy], self.scores[self.leader]) or "tie")

    def _against_plain_rule(self) -> str:
        if self.plain is None:
            return ""
        if self.plain.name == self.leader:
            return "It is the plain rule itself." if self.plain.score.probes else ""
        rival = self.plain.phrase + (f", {self.plain.name}" if self.plain.score.probes else "")
        gained = gain(self.scores[self.leader], self.plain.score)
        if gained is None:
            return ""
        if gained.is_tie:
            return f"That is a tie with {rival}."
        return f"It earns {gained.percent()} {'more' if gained.share > 0 else 'less'} than {rival}."


def _count_digits(count: float) -> int:
    return _COUNT_DIGITS if count < 100 else _COUNT_DIGITS + 1


def _share(share: Interval) -> str:
    return _percent(share.mean, share.half_width, _SHARE_DIGITS)


def summary_lead(summary: Summary) -> str:
    leader, *others = summary.standings
    where = f"Across {summary.graphs} graphs" if summary.graphs > 1 else "Across the seeds"
    share = _share(leader.share)
    sentences = [f"{where}, {leader.policy} earns {share} of {yardstick_name(summary)}."]
    if leader.difference is None:
        return sentences[0]
    tied = ties(summary)
    if summary.versus != leader.policy:  # Only a difference from `versus` is paired.
        others = [each for each in others if each.policy == summary.versus]
        tied = [summary.versus] if leader.policy in tied else []
    else:
        others = [each for each in others if not each.is_pooled]
    if tied:
        sentences.append(f"It ties with {listed(tied)}.")
    if behind := [each for each in others if each.policy not in tied and each.share.mean < leader.share.mean]:
        sentences.append(f"It is ahead of {behind[0].policy}, which earns {_share(behind[0].share)}.")
    return " ".join(sentences)
