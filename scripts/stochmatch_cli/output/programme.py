"""The report's parts for the screening model."""

import dataclasses

import numpy as np

from stochmatch_baselines import Comparison, PlannedExchange, PlannedTransplant
from stochmatch_baselines.evaluation import Interval, TransplantForecast, forecast_transplants
from stochmatch_baselines.formatting import Table, html_table, plus_minus
from stochmatch_env import ScreeningPool
from stochmatch_env.escaping import as_markup

from .charts import curve_chart
from .crossmatches import stops_of
from .pages import paragraph

_BUDGET_SHARES = 0.25, 0.5, 1.0
_MOST_EPISODES = 200
_MAX_DRAWN_EXCHANGES = 150
_HIGHLY_SENSITISED = 85
_CPRA = "A recipient's cPRA (calculated panel-reactive antibody) is the share of donors that her antibodies reject."
_CPRA_BANDS = {"0 to 24%": (0, 25), "25 to 49%": (25, 50), "50 to 74%": (50, 75), "75 to 100%": (75, 101)}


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
    curve = [(each.crossmatches, Interval.around(*each.transplants()[::2])) for each in forecasts]
    rows = [(f"{tests:,.1f}", plus_minus(found.mean, found.half_width)) for tests, found in curve]
    return [
        "<h3>What more crossmatches buy</h3>",
        paragraph(f"Each point is {name} with another number of tests in a round, over {episodes} simulated runs."),
        curve_chart("crossmatches", "expected transplants", curve),
        html_table(Table(("crossmatches", "expected transplants"), rows)),
        "<h3>How hard-to-match recipients fare</h3>",
        _by_cpra(pool, untested, forecasts[-1], name),
        f"<h3>The plan that ends one episode of {as_markup(name)}</h3>",
        plan_drawing(forecasts[-1].first_plan),
        paragraph("Failures are taken as independent, the pool as static, and a passed test as final."),
    ]


def _by_cpra(pool: ScreeningPool, untested: TransplantForecast, tested: TransplantForecast, name: str) -> str:
    if np.isnan(pool.cpra).all():
        return paragraph(f"{_CPRA} The pool does not give it.")
    bands = _CPRA_BANDS | {f"Highly sensitised, {_HIGHLY_SENSITISED}% or more": (_HIGHLY_SENSITISED, 101)}
    rows, percent = [], np.round(100 * pool.cpra, 9)
    for label, (low, high) in bands.items():
        band = (percent >= low) & (percent < high) & ~pool.altruist
        if count := int(band.sum()):
            before, after = untested.transplants(band), tested.transplants(band)
            shares = f"{before.mean / count:.1%}", f"{after.mean / count:.1%} ± {100 * after.half_width / count:.1f}%"
            rows.append((label, str(count), *shares))
    explanation = paragraph(f"{_CPRA} The table gives the share of recipients who can expect a transplant.")
    return explanation + html_table(Table(("cPRA", "count", "without tests", f"under {name}"), rows))


def plan_drawing(plan: list[PlannedExchange]) -> str:
    if not plan:
        return paragraph("No cycle or chain is possible.")
    shown = plan[:_MAX_DRAWN_EXCHANGES]
    rest = f" {len(plan) - len(shown)} less valuable ones are not shown." if len(plan) > len(shown) else ""
    meaning = (
        "Each row is one exchange, with its expected value. A cycle comes back to its first pair, and a chain starts "
        "at an altruist. An arrow goes from a donor to a recipient, with its chance of working if it is untested."
    )
    return paragraph(meaning + rest) + "".join(map(_exchange_row, shown))


def _exchange_row(exchange: PlannedExchange) -> str:
    first, *later = stops_of(exchange)
    parts = [f"<b>{exchange.kind}, {exchange.value:.2f}</b><span>{as_markup(first)}</span>"]
    for stop, donor, chance in zip(later, exchange.donors, exchange.chances, strict=True):
        kind, label = ("arrow passed", "passed") if chance == 1 else ("arrow", f"{chance:.0%}")
        title = f' title="donor {as_markup(donor)}"' if donor else ""
        parts.append(f'<span class="{kind}"{title}>{label}</span><span>{as_markup(stop)}</span>')
    return f'<p class="exchange">{"".join(parts)}</p>'


def plan_details(plan: list[PlannedExchange]) -> list[str]:
    """A table of the transplants."""
    rows = [
        [str(number), each.u + (f" ({each.donor})" if each.donor else ""), each.v, _state(each), f"{each.chance:.0%}"]
        for number, exchange in enumerate(plan[:_MAX_DRAWN_EXCHANGES], 1)
        for each in exchange.transplants
    ]
    meaning = "The chance is that of the transplant's taking place. A fallback is used only if its cycle breaks, or is worth less."
    table = Table(("exchange", "donor", "recipient", "crossmatch", "chance"), rows)
    return ["<h2>Its transplants</h2>", paragraph(meaning), html_table(table)] if rows else []


def _state(transplant: PlannedTransplant) -> str:
    return ("passed" if transplant.p == 1 else "untested") + (", a fallback" if transplant.is_fallback else "")
