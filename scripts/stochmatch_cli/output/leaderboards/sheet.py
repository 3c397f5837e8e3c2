"""A leaderboard in words and cells, which every format shows."""

from collections.abc import Mapping, Sequence

from stochmatch_baselines import Leaderboard
from stochmatch_baselines.benchmark import ALL, suite_title, summaries_of
from stochmatch_baselines.evaluation import Interval, played_sentences, standings_table, summary_notes
from stochmatch_baselines.formatting import Table, listed, with_margin

from ..terminal import Row

FORMAT = "stochmatch-benchmark/1"
BY_FAMILY = "Shares by family, ± the longer side of the 95% interval"
_FINGERPRINT_DIGITS = 12


def shares_table(columns: Mapping[str, Mapping[str, Interval]], policies: Sequence[str]) -> Table:
    """A cell is empty where a column lacks the policy."""

    def cell(share: Interval | None) -> str:
        return "" if share is None else with_margin(share.mean, share.half_width)

    rows = [[policy, *(cell(shares.get(policy)) for shares in columns.values())] for policy in policies]
    return Table(["policy", *columns], rows)


class Sheet:
    def __init__(self, board: Leaderboard) -> None:
        self.board, suite = board, board.suite
        families = summaries_of(board)
        self.summary = families.pop(ALL)
        self.policies = [each.policy for each in self.summary.standings] + self.summary.left_out
        self.shares: dict[str, dict[str, Interval]] = {
            family: {each.policy: each.share for each in summary.standings} for family, summary in families.items()
        }
        self.whole = {each.policy: each.share for each in self.summary.standings}
        self.title = suite_title(suite)
        self.settings: Row = {"suite": suite.name, "fingerprint": suite.fingerprint}
        self.settings |= {"episodes": board.episodes, "exact": board.exact, "seed": board.seed}
        self.notes = [*summary_notes(self.summary), *played_sentences(board.played), self.method]
        self.overall = standings_table(self.summary)
        self.by_family = shares_table(self.shares, self.policies)

    @property
    def method(self) -> str:
        """How the scores and the yardsticks were found."""
        board = self.board
        played = f"Each policy plays {board.episodes:,} episodes an instance under seed {board.seed}"
        played += ", or is scored exactly if it is deterministic" if board.exact else ""
        sampled = ""
        if any(each.half_width for each in board.suite.yardsticks):
            sampled += " Some bounds are estimated from samples."
        if estimated := sorted({each.kind for each in board.suite.yardsticks if not (each.proven or each.half_width)}):
            sampled += f" The yardsticks called {listed(estimated)} are estimates, not proven bounds."
        return f"{played}.{sampled} The suite's fingerprint is {board.suite.fingerprint[:_FINGERPRINT_DIGITS]}."
