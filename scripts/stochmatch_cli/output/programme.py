"""The report's parts for the screening model."""

import dataclasses

import numpy as np

from stochmatch_baselines import Comparison, PlannedExchange
from stochmatch_baselines.evaluation import TransplantForecast, forecast_transplants
from stochmatch_env import ScreeningPool
from stochmatch_env.games import Mark

from .crossmatches import CAUTION, stops_of
from .drawings import arrow, curve_chart, html_table, shortened, text
from .terminal import margin, number

_BUDGET_SHARES = 0.25, 0.5, 1.0
_MOST_EPISODES = 200
_MAX_DRAWN_EXCHANGES = 150
_HIGHLY_SENSITISED = 85
_CPRA_BANDS = {"0 to 24%": (0, 25), "25 to 49%": (25, 50), "50 to 74%": (50, 75), "75 to 100%": (75, 101)}
_ROW, _STOP, _LABEL = 40, 130, 11  # The last is in characters.


def programme_parts(comparison: Comparison, pool: ScreeningPool) -> list[str]:
    """They play the best policy that tests anything again, at smaller budgets too."""
    model, seed, scores = comparison.model, comparison.seed, comparison.scores
    testing = [name for name in scores if scores[name].probes]
    name = (
        comparison.leader
        if comparison.leader in testing
        else max(testing or scores, key=lambda name: scores[name].mean)
    )
    episodes = min(scores[name].episodes or _MOST_EPISODES, _MOST_EPISODES)
    sizes = sorted({max(round(share * (model.round_size or pool.num_edges)), 1) for share in _BUDGET_SHARES})
    untested = forecast_transplants(pool, "no-tests", model, 2, seed)
    budgets = [dataclasses.replace(model, round_size=size) for size in sizes[:-1] if model.round_size] + [model]
    forecasts = [untested, *(forecast_transplants(pool, name, budget, episodes, seed) for budget in budgets)]
    points = [(each.crossmatches, *each.transplants()[::2]) for each in forecasts]
    rows = [(f"{tests:,.1f}", number(mean), margin(half) if tests else "exact") for tests, mean, half in points]
    return [
        f"<h3>Expected transplants against crossmatches, under {text(name)}</h3>",
        f"<p>Each point has {model.rounds} rounds of another size, over {episodes} episodes.</p>",
        curve_chart("crossmatches", "expected transplants", points),
        html_table(("crossmatches", "expected transplants", "±95%"), rows),
        "<h3>How sensitised recipients fare</h3>",
        _by_cpra(pool, untested, forecasts[-1], name),
        f"<h3>The plan that ends one episode of {text(name)}</h3>",
        _plan_drawing(forecasts[-1].first_plan),
        f"<p>Failures are taken as independent, the pool as static, and a passed test as final. {CAUTION}</p>",
    ]


def _by_cpra(pool: ScreeningPool, untested: TransplantForecast, tested: TransplantForecast, name: str) -> str:
    if np.isnan(pool.cpra).all():
        return "<p>The pool gives no cPRA.</p>"
    bands = _CPRA_BANDS | {f"Highly sensitised, {_HIGHLY_SENSITISED}% or more": (_HIGHLY_SENSITISED, 101)}
    rows, percent = [], np.round(100 * pool.cpra, 9)
    for label, (low, high) in bands.items():
        band = (percent >= low) & (percent < high) & ~pool.altruist
        if count := int(band.sum()):
            before, after = untested.transplants(band), tested.transplants(band)
            shares = f"{before.mean / count:.1%}", f"{after.mean / count:.1%} ± {100 * after.half_width / count:.1f}"
            rows.append((label, str(count), *shares))
    explanation = "<p>The share of recipients who can expect a transplant, by cPRA, with 95% intervals.</p>"
    return explanation + html_table(("cPRA", "recipients", "without tests", f"under {name}"), rows)


def _plan_drawing(plan: list[PlannedExchange]) -> str:
    if not plan:
        return "<p>No cycle or chain is possible.</p>"
    shown, parts = plan[:_MAX_DRAWN_EXCHANGES], []
    for row, exchange in enumerate(shown):
        y, stops = _ROW * row + 28, stops_of(exchange)
        parts.append(f'<text x="0" y="{y + 4}">{exchange.kind}, {exchange.value:.2f}</text>')
        for place, name in enumerate(stops, 1):
            short = shortened(name, _LABEL)
            parts.append(f'<text x="{_STOP * place}" y="{y + 4}" text-anchor="middle">{text(short)}</text>')
        for place, (donor, chance) in enumerate(zip(exchange.donors, exchange.chances, strict=True), 1):
            x, mark = _STOP * place, Mark.CONFIRMED if chance == 1 else Mark.OPEN
            label = "passed" if chance == 1 else f"p = {chance:.2g}"
            title = f"<title>donor {text(donor)}</title>" if donor else ""
            parts.append(f'<path class="m{mark.value}" d="{arrow((x + 40, y), (x + _STOP - 40, y))}">{title}</path>')
            parts.append(f'<text x="{x + _STOP / 2}" y="{y - 9}" text-anchor="middle">{label}</text>')
    width = max(760, _STOP * (2 + max(len(exchange.chances) for exchange in shown)))
    box = f"0 0 {width} {_ROW * len(shown) + 10}"
    rest = f" {len(plan) - len(shown)} less valuable ones are not shown." if len(plan) > len(shown) else ""
    return (
        f"<p>Each arrow goes from a donor to a recipient, and each exchange starts with its expected value.{rest}</p>"
        f'<svg class="graph" role="img" aria-label="The plan" viewBox="{box}">{"".join(parts)}</svg>'
    )
