"""Advice in the screening model, in words and cells."""

import math

from stochmatch_baselines import Crossmatch, PlannedExchange, ScreeningAdvice
from stochmatch_baselines.formatting import Table, margin, number
from stochmatch_env.escaping import printable
from stochmatch_env.models.screening import HISTORY_COLUMNS

from .terminal import print_table

CAUTION = "This is a research tool, and not for clinical decisions."
_PROVEN_GAP = 1e-5


def tests_table(tests: list[Crossmatch]) -> Table:
    named = any(test.donor for test in tests)
    rows = [[test.u, test.v, *([test.donor] if named else []), f"{test.p:.4g}"] for test in tests]
    return Table([*HISTORY_COLUMNS[: 2 + named], "p"], rows)


def stops_of(exchange: PlannedExchange) -> list[str]:
    """A cycle ends where it began."""
    return exchange.vertices + (exchange.vertices[:1] if exchange.kind == "cycle" else [])


def route(exchange: PlannedExchange) -> str:
    """An arrow is double once its arc has passed."""
    stops = stops_of(exchange)
    words = []
    for giver, donor, chance in zip(stops, exchange.donors, exchange.chances, strict=False):
        words.append(giver if donor in ("", giver) else f"{giver} (donor {donor})")
        words.append("⇒" if chance == 1 else "→")
    return " ".join([*words, stops[-1]])


def print_tests(name: str, advice: ScreeningAdvice, unit: str) -> None:
    if advice.tests:
        headings, rows = tests_table(advice.tests)
        title = f"{name}: this round's crossmatches, from {advice.method}"
        print_table(headings, rows, title=title, text_columns=len(headings) - 1)
    if advice.plan:
        rows = [[exchange.kind, route(exchange), number(exchange.value)] for exchange in advice.plan]
        title = f"{name}: the best plan on what is known now (⇒ has passed, → is untested)"
        print_table(("kind", "donor to recipient", "expected"), rows, title=title, text_columns=2)
    print(printable(plan_sentence(advice, unit)))


def plan_sentence(advice: ScreeningAdvice, unit: str) -> str:
    is_proven = advice.plan_bound <= advice.plan_value * (1 + _PROVEN_GAP)
    if not advice.plan and is_proven:
        return "No cycle or chain is possible."
    limit = "more" if is_proven else f"more than {number(advice.plan_bound)}"
    return f"The plan gives {number(advice.plan_value)} expected {unit}, and no plan gives {limit}."


def gain_sentences(advice: ScreeningAdvice) -> list[str]:
    if not advice.tests or math.isnan(advice.expected_final):
        return [CAUTION]
    tests = "This round's tests" if advice.rounds_counted == 1 else f"The {advice.rounds_counted} rounds"
    gain = number(advice.expected_final - advice.plan_value)
    error = f" ± {margin(advice.half_width)} (95%)" if advice.half_width else ""
    return [f"{tests} are expected to add {gain}{error}, making {number(advice.expected_final)}.", CAUTION]
