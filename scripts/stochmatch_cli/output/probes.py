"""A list of the best next probes, on the terminal."""

from stochmatch_baselines import Advice
from stochmatch_baselines.formatting import margin, number
from stochmatch_env import BaseInstance, ScreeningPool

from .terminal import print_table

_SWAPS = "Each row is a whole swap, as is each row of a history. For single crossmatches, give --model screening."
_METHODS = {"exact": "the exact solver", "agent": "the agent"}


def print_probes(instance: BaseInstance, advice: Advice) -> None:
    error = f" ± {margin(advice.half_width)}" if advice.half_width else ""
    summary = (
        f"Earned so far: {number(advice.earned)}. Expected final value: {number(advice.expected_final)}{error}. "
        f"Upper bound on what remains: {number(advice.remaining_bound)}."
    )
    if not advice.probes:
        print(f"Nothing is left worth probing. {summary}")
        return
    headings = ["u", "v", "p", "w"]
    rows = [[probe.u, probe.v, f"{probe.p:.4g}", f"{probe.w:.6g}"] for probe in advice.probes]
    if all(probe.value is not None for probe in advice.probes):
        headings.append("final value")
        rows = [[*row, number(probe.value or 0)] for row, probe in zip(rows, advice.probes, strict=True)]
    footer = [summary, str(advice.certificate or "")]
    if instance.kidney and not isinstance(instance, ScreeningPool):
        footer.append(_SWAPS)
    method = _METHODS.get(advice.method, f"the policy {advice.method}")
    print_table(
        headings, rows, title=f"{instance.name}: best next probes, from {method}", footer=footer, text_columns=2
    )
