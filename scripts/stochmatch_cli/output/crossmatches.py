"""Advice in the screening model, on the terminal and as a table to fill in."""

from pathlib import Path

from stochmatch_baselines import Crossmatch, PlannedExchange, ScreeningAdvice
from stochmatch_baselines.formatting import margin, number
from stochmatch_env.escaping import printable
from stochmatch_env.files import table_text, write_atomically
from stochmatch_env.models.screening import HISTORY_COLUMNS

from .terminal import print_table

CAUTION = "This is a research tool, and not for clinical decisions."
_OUTCOMES = {None: "", True: "success", False: "failure"}
_PROVEN_GAP = 1e-5


def _table(tests: list[Crossmatch], named: bool) -> tuple[list[str], list[list[str]]]:
    """Without the outcomes."""
    headings = [*HISTORY_COLUMNS[: 2 + named], "p"]
    return headings, [[test.u, test.v, *([test.donor] if named else []), f"{test.p:.4g}"] for test in tests]


def write_tests(path: Path, advice: ScreeningAdvice) -> None:
    """The results so far come first, so that the filled table is the whole history."""
    tests = advice.results + advice.tests
    headings, rows = _table(tests, any(test.donor for test in tests))
    filled = ([*row, _OUTCOMES[test.passed]] for row, test in zip(rows, tests, strict=True))
    write_atomically(path, table_text([*headings, HISTORY_COLUMNS[-1]], filled))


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


def print_advice(name: str, advice: ScreeningAdvice, unit: str) -> None:
    if advice.tests:
        headings, rows = _table(advice.tests, any(test.donor for test in advice.tests))
        title = f"{name}: this round's crossmatches, from {advice.method}"
        print_table(headings, rows, title=title, text_columns=len(headings) - 1)
    if advice.plan:
        rows = [[exchange.kind, route(exchange), number(exchange.value)] for exchange in advice.plan]
        title = f"{name}: the best plan on what is known now (⇒ has passed, → is untested)"
        print_table(("kind", "donor to recipient", "expected"), rows, title=title, text_columns=2)
    for line in _summary(advice, unit):
        print(printable(line))


def _summary(advice: ScreeningAdvice, unit: str) -> list[str]:
    is_proven = advice.plan_bound <= advice.plan_value * (1 + _PROVEN_GAP)
    limit = "more" if is_proven else f"more than {number(advice.plan_bound)}"
    lines = [f"The plan gives {number(advice.plan_value)} expected {unit}, and no plan gives {limit}."]
    if not advice.plan and is_proven:
        lines = ["No cycle or chain is possible."]
    if advice.tests:
        tests = "This round's tests" if advice.rounds_counted == 1 else f"The {advice.rounds_counted} rounds"
        gain = number(advice.expected_final - advice.plan_value)
        error = f" ± {margin(advice.half_width)} (95%)" if advice.half_width else ""
        lines.append(f"{tests} are expected to add {gain}{error}, making {number(advice.expected_final)}.")
    return [*lines, CAUTION]
