"""A list of the next probes, in words and cells."""

import math
from typing import NamedTuple

from stochmatch_baselines import Advice, Probe
from stochmatch_baselines.formatting import Table, number, plus_minus
from stochmatch_env import BaseInstance, Model, ScreeningPool

from .terminal import print_table

NOTHING_LEFT = "There is nothing worth probing now."
_SWAPS = "Each row is a whole swap, as is each row of a history. For single crossmatches, give --model screening."
_METHODS = {"exact": "the exact solver", "agent": "the agent"}


class Wording(NamedTuple):
    title: str
    instruction: str


_ALTERNATIVES = Wording(
    "best next probes",
    "These are alternatives: make one, and ask again. For a list to work on all at once, give --model rounds.",
)
_WORDINGS = {
    "rounds": Wording("this round's probes", "All of these can be made at once, in any order."),
    "query": Wording("this round's tests", "All of these can be made at once, in any order."),
    "online": Wording("offers for this buyer", "Make them in this order, until one is accepted."),
    "commit": _ALTERNATIVES,
}


def wording(model: Model) -> Wording:
    return _WORDINGS.get(model.name, Wording(_ALTERNATIVES.title, ""))


def method_name(advice: Advice) -> str:
    name = _METHODS.get(advice.method, f"the policy {advice.method}")
    return f"{name}, which played {advice.played}" if advice.played else name


def probes_table(probes: list[Probe], ends: tuple[str, str]) -> Table:
    rows = [[probe.u, probe.v, f"{probe.p:.4g}", f"{probe.w:.6g}"] for probe in probes]
    if any(probe.value is None for probe in probes):
        return Table([*ends, "chance", "value"], rows)
    rows = [[*row, number(probe.value or 0)] for row, probe in zip(rows, probes, strict=True)]
    return Table([*ends, "chance", "value", "final value"], rows)


def nothing_listed(instance: BaseInstance, model: Model) -> str:
    may_wait = model.has_rounds and model.rounds > 1 and instance.has_turnover
    return f"{NOTHING_LEFT} Wait for the next round, and ask again." if may_wait else NOTHING_LEFT


def print_probes(instance: BaseInstance, model: Model, ends: tuple[str, str], advice: Advice) -> None:
    title, instruction = wording(model)
    if advice.probes:
        footer = [instruction, *([_SWAPS] if instance.kidney and not isinstance(instance, ScreeningPool) else [])]
        title = f"{instance.name}: {title}, from {method_name(advice)}"
        print_table(*probes_table(advice.probes, ends), title=title, footer=footer, text_columns=2)
    else:
        print(nothing_listed(instance, model))
    if advice.plan:
        title = f"{instance.name}: the best matching on what is known now"
        print_table(*probes_table(advice.plan, ends), title=title, text_columns=2)


def value_sentences(advice: Advice) -> list[str]:
    earned = f"Earned so far: {plus_minus(advice.earned, 0)}."
    if math.isnan(advice.expected_final):
        return [earned]
    expected = f"Expected final value: {plus_minus(advice.expected_final, advice.half_width)}."
    lines = [f"{earned} {expected} Upper bound on what remains: {plus_minus(advice.remaining_bound, 0)}."]
    return [*lines, str(advice.certificate)] if advice.certificate else lines


def cover_sentences(advice: Advice) -> list[str]:
    return [
        f"{other} needs cover, since {leaver} had accepted and is withdrawn. That seat counts as filled until you "
        "change the outcome to declined."
        for leaver, other in advice.to_cover
    ]
