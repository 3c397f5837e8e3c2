"""One table across several suites, with a row for each policy and a column for each suite."""

from collections.abc import Sequence

from stochmatch_baselines.evaluation import Interval, played_sentences, yardstick_name
from stochmatch_baselines.formatting import Table

from .sheet import Sheet, shares_table


class Overview:
    title = "Shares by suite, ± the longer side of the 95% interval"

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.shares: dict[str, dict[str, Interval]] = {sheet.board.suite.name: sheet.whole for sheet in sheets}
        self.policies = list(dict.fromkeys(policy for sheet in sheets for policy in sheet.policies))
        self.table: Table = shares_table(self.shares, self.policies)
        self.notes = [
            "A share is the expected reward divided by the suite's yardstick, so compare shares within a column. "
            "Intervals are over the graphs. An empty cell has no score."
        ]
        for sheet in sheets:
            heading = f"{sheet.title}. The yardstick is {yardstick_name(sheet.summary)}."
            self.notes.append(" ".join([heading, *played_sentences(sheet.board.played), sheet.method]))
