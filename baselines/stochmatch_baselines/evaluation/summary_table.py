"""The summary of several graphs or seeds in words and cells, for the terminal, a report and a notebook."""

from ..formatting import Table, duration, listed
from .intervals import Interval
from .summary import BEST_POLICY, Summary

_TIE = 1e-9


def summary_title(summary: Summary, comparisons: int) -> str:
    return f"Summary of {summary.graphs} graphs" if summary.graphs > 1 else f"Summary of {comparisons} seeds"


def span(interval: Interval, sign: str = "") -> str:
    return f"{interval.low:{sign}.4f} to {interval.high:{sign}.4f}"


def standings_table(summary: Summary) -> Table:
    is_leader = not summary.standings or summary.versus == summary.standings[0].policy
    versus = "the leader" if is_leader else summary.versus
    rows = []
    for policy, share, gap, seconds, *_ in summary.standings:
        behind = [f"{gap.mean:+.4f}", span(gap, "+")] if gap and policy != summary.versus else ["", ""]
        rows.append([policy, f"{share.mean:.4f}", span(share), *behind, duration(seconds)])
    return Table(["policy", "share", "95% interval", f"from {versus}", "95% interval", "decision"], rows)


def yardstick_name(summary: Summary) -> str:
    if summary.yardsticks in (["optimum"], [BEST_POLICY]):
        return f"the {summary.yardsticks[0]}"
    return f"the tightest bound ({' or '.join(summary.yardsticks)})"


def ties(summary: Summary) -> list[str]:
    """The policies whose paired difference from `versus` may be 0."""
    others = [each for each in summary.standings if each.policy != summary.versus and not each.is_pooled]
    gaps = {each.policy: each.difference for each in others if each.difference}
    return [policy for policy, gap in gaps.items() if gap.low <= _TIE and gap.high >= -_TIE]


def summary_notes(summary: Summary) -> list[str]:
    intervals = "over the graphs" if summary.graphs > 1 else "over the episodes of this one graph"
    lines = [
        f"A share is the expected reward divided by {yardstick_name(summary)} on each graph. "
        f"Intervals are {intervals}, and differences are paired."
    ]
    if tied := ties(summary):
        lines.append(f"Tied with {summary.versus}, as far as these intervals show: {listed(tied)}.")
    for each in summary.standings:
        if each.runs > 1:
            lines.append(f"The intervals of {each.policy} also cover its {each.runs} training runs.")
    if pooled := [each.policy for each in summary.standings if each.is_pooled]:
        lines.append(f"Single runs come last: {', '.join(pooled)}.")
    if summary.left_out:
        lines.append(f"Left out, for lack of a score somewhere: {', '.join(summary.left_out)}.")
    return lines
