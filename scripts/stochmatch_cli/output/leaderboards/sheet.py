"""A leaderboard in words and cells, which every format shows."""

from stochmatch_baselines import Leaderboard
from stochmatch_baselines.benchmark import ALL, suite_title, summaries_of
from stochmatch_baselines.evaluation import Interval, standings_table, summary_notes
from stochmatch_baselines.formatting import Table, with_margin

from ..terminal import Row

FORMAT = "stochmatch-benchmark/1"
BY_FAMILY = "Shares by family, ± the longer side of the 95% interval"
_FINGERPRINT_DIGITS = 12
_CAVEATS = {"query-v1": " This suite's bounds called best are only estimates, up to 1.1% below a proven bound."}


class Sheet:
    def __init__(self, board: Leaderboard) -> None:
        self.board, suite = board, board.suite
        families = summaries_of(board)
        self.summary = families.pop(ALL)
        self.policies = [each.policy for each in self.summary.standings] + self.summary.left_out
        self.shares: dict[str, dict[str, Interval]] = {
            family: {each.policy: each.share for each in summary.standings} for family, summary in families.items()
        }
        self.title = suite_title(suite)
        self.settings: Row = {"suite": suite.name, "fingerprint": suite.fingerprint}
        self.settings |= {"episodes": board.episodes, "exact": board.exact, "seed": board.seed}
        self.notes = [*summary_notes(self.summary), self._method()]
        self.overall = standings_table(self.summary)
        self.by_family = Table(["policy", *self.shares], list(map(self._family_row, self.policies)))

    def _family_row(self, policy: str) -> list[str]:
        found = (shares.get(policy) for shares in self.shares.values())
        return [policy, *("" if share is None else with_margin(share.mean, share.half_width) for share in found)]

    def _method(self) -> str:
        board = self.board
        played = f"Each policy plays {board.episodes:,} episodes an instance under seed {board.seed}"
        played += ", or is scored exactly if it is deterministic" if board.exact else ""
        sampled = (
            " Some bounds are estimated from samples."
            if any(not each.proven for each in board.suite.yardsticks)
            else ""
        )
        sampled += _CAVEATS.get(board.suite.name, "")
        return f"{played}.{sampled} The suite's fingerprint is {board.suite.fingerprint[:_FINGERPRINT_DIGITS]}."
