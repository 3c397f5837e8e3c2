"""The summary of several graphs or seeds in words and cells, for the terminal and the report."""

from stochmatch_baselines.evaluation import BEST_POLICY, Interval, Summary

from .terminal import duration

_TIE = 1e-9


def title(summary: Summary, comparisons: int) -> str:
    return f"Summary of {summary.graphs} graphs" if summary.graphs > 1 else f"Summary of {comparisons} seeds"


def span(interval: Interval, sign: str = "") -> str:
    return f"{interval.low:{sign}.4f} to {interval.high:{sign}.4f}"


def headings(summary: Summary) -> list[str]:
    is_leader = not summary.standings or summary.versus == summary.standings[0].policy
    versus = "the leader" if is_leader else summary.versus
    return ["policy", "share", "95% interval", f"from {versus}", "95% interval", "decision"]


def rows(summary: Summary) -> list[list[str]]:
    cells = []
    for policy, share, gap, seconds, *_ in summary.standings:
        behind = [f"{gap.mean:+.4f}", span(gap, "+")] if gap and policy != summary.versus else ["", ""]
        cells.append([policy, f"{share.mean:.4f}", span(share), *behind, duration(seconds)])
    return cells


def yardstick(summary: Summary) -> str:
    if summary.yardsticks in (["optimum"], [BEST_POLICY]):
        return f"the {summary.yardsticks[0]}"
    return f"the tightest bound ({' or '.join(summary.yardsticks)})"


def notes(summary: Summary) -> list[str]:
    intervals = "over the graphs" if summary.graphs > 1 else "over the episodes of this one graph"
    lines = [
        f"Shares are of {yardstick(summary)} on each graph. Intervals are {intervals}, and differences are paired."
    ]
    for each in summary.standings:
        lines += [f"Those of {each.policy} also cover its {each.runs} training runs."] if each.runs > 1 else []
    if pooled := [each.policy for each in summary.standings if each.is_pooled]:
        lines.append(f"Single runs of those come last: {', '.join(pooled)}.")
    return lines + (
        [f"Left out, for lack of a score somewhere: {', '.join(summary.left_out)}."] if summary.left_out else []
    )


def finding(summary: Summary) -> str:
    leader, *others = summary.standings
    others = [each for each in others if each.policy == summary.versus or not each.is_pooled]
    where = f"Across {summary.graphs} graphs" if summary.graphs > 1 else "Across the seeds"
    sentence = f"{where}, {leader.policy} earns {leader.share.mean:.1%} of {yardstick(summary)}"
    if not others:
        return f"{sentence}."
    # Only a difference from `versus` is paired.
    rival = next((each for each in others if each.policy == summary.versus), others[0])
    if rival.difference is None or leader.difference is None:
        return f"{sentence}."
    verdict = "ahead of" if min(rival.difference.high, -leader.difference.low) < -_TIE else "which cannot be told from"
    return f"{sentence}, {verdict} {rival.policy} at {rival.share.mean:.1%}."
