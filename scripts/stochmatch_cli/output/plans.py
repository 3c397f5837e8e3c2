"""A plan of transplants on a page."""

import math

import numpy as np

from stochmatch_baselines import PlannedExchange, PlannedTransplant
from stochmatch_baselines.formatting import Table, html_table
from stochmatch_env.arrays import Array
from stochmatch_env.drawing import Diagram, graph_svg, loops
from stochmatch_env.escaping import as_markup

from .crossmatches import planned_states, state_of, stops_of
from .pages import paragraph

_MAX_DRAWN_EXCHANGES, _MAX_PICTURED_EXCHANGES = 150, 9
_RING = 0.3  # The radius of an exchange, as a share of its cell.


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
    arcs = zip(later, exchange.donors, exchange.chances, planned_states(exchange), strict=True)
    for stop, donor, chance, state in arcs:
        kind, label = (
            "arrow passed" if state == "passed" else "arrow",
            f"{chance:.0%}" if state == "untested" else state,
        )
        title = f' title="donor {as_markup(donor)}"' if donor else ""
        parts.append(f'<span class="{kind}"{title}>{label}</span><span>{as_markup(stop)}</span>')
    return f'<p class="exchange">{"".join(parts)}</p>'


def plan_details(plan: list[PlannedExchange]) -> list[str]:
    """A table of the transplants."""
    rows = [
        [
            f"{exchange.kind} {number}",
            each.u + (f" ({each.donor})" if each.donor else ""),
            each.v,
            _state(each),
            f"{each.chance:.0%}",
        ]
        for number, exchange in enumerate(plan[:_MAX_DRAWN_EXCHANGES], 1)
        for each in exchange.transplants
    ]
    meaning = "The chance is that of the transplant's taking place. A fallback is an arc outside the planned cycle."
    table = Table(("exchange", "donor", "recipient", "crossmatch", "chance"), rows)
    return ["<h2>Its transplants</h2>", paragraph(meaning), html_table(table)] if rows else []


def _state(transplant: PlannedTransplant) -> str:
    fallback = ", a fallback" if transplant.is_fallback else ""
    untyped = f", donor untyped at {transplant.untyped}" if transplant.untyped else ""
    return state_of(transplant) + fallback + untyped


def plan_picture(plan: list[PlannedExchange]) -> list[str]:
    """The most valuable exchanges with their fallbacks. Each stands on a ring, in its own cell of a square grid."""
    shown = plan[:_MAX_PICTURED_EXCHANGES]
    side, places = math.ceil(math.sqrt(len(shown))), dict[str, Array]()
    for cell, exchange in enumerate(shown):
        centre = np.array([cell % side + 0.5, side - cell // side - 0.5])
        for position, name in enumerate(exchange.vertices):
            angle = math.tau * position / len(exchange.vertices)
            places[name] = (centre - _RING * np.array([math.cos(angle), math.sin(angle)])) / side
    index, transplants = {name: v for v, name in enumerate(places)}, [t for each in shown for t in each.transplants]
    strokes = loops(np.array([(index[each.u], index[each.v]) for each in transplants], int).reshape(-1, 2))
    diagram = Diagram(tuple(places), strokes, lambda arc: f"{transplants[arc].chance:.0%}", directed=True)
    picture = graph_svg(diagram, range(len(strokes)), dict(enumerate(places.values())))
    what = "The plan" if len(shown) == len(plan) else f"The {len(shown)} most valuable exchanges"
    meaning = f"{what} as a graph. Each arrow is a transplant that may take place, and may be a fallback."
    return [paragraph(meaning), f'<div class="picture">{picture}</div>'] if plan else []
