"""The manual's pictures. Every panel is a state of a real game, played with outcomes that are chosen to show a rule."""

import io
import itertools
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from stochmatch_env import BaseInstance, Game, Instance, KidneyPool, Model, ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.games import Mark, new_game
from stochmatch_env.rendering import COLOURS, WIDTHS

_INK, _DPI = "#1d2329", 100
_PANEL = 2.7, 2.5  # Inches.
_MILLISECONDS = 1800  # For each frame.
_STOP = -1
_ALONG = 0.3  # Where on an edge its chance stands.
_ROUND_BOX = {"boxstyle": "round,pad=0.35", "edgecolor": _INK}

_SQUARE = (0, 1), (0, 0), (1, 1), (1, 0)
_COLUMNS = (0, 1), (0, 0.5), (0, 0), (1, 1), (1, 0.5), (1, 0)
TUTORIAL = Instance([(0, 2), (0, 3), (1, 3)], [0.6, 0.8, 0.7], patience=2, vertices=["Ann", "Bo", "paint", "wire"])
_STAFF = Instance(
    [(0, 3), (0, 4), (1, 3), (1, 5), (2, 4), (2, 5)],
    [0.6, 0.8, 0.5, 0.7, 0.4, 0.9],
    patience=2,
    vertices=["Ann", "Bo", "Cy", "paint", "wire", "drive"],
)
_SHOP = _STAFF.replace(
    vertices=["tourist", "student", "local", "hat", "map", "bag"], rates=[1, 1, 1, None, None, None], patience=None
)
_POOL = KidneyPool(
    [(0, 2), (2, 0), (2, 3), (3, 2), (1, 3), (1, 0)],
    vertices=["pair 1", "altruist", "pair 2", "pair 3"],
    altruists=[1],
    p=[0.8, 0.9, 0.7, 0.8, 0.6, 0.5],
).to_screening(max_cycle=2, max_chain=1)


class Story(NamedTuple):
    instance: BaseInstance
    model: Model
    points: Sequence[tuple[float, float]]
    failing: set[int]  # The edges that do not exist.
    panels: Sequence[tuple[Sequence[int], str]]  # The actions before each, and its caption.


_STORIES = {
    "tutorial": Story(TUTORIAL, Model(), _SQUARE, set(), [([], "Each edge has its chance")]),
    "tutorial-greedy": Story(
        TUTORIAL, Model(), _SQUARE, set(), [([], "Greedy picks the 80%."), ([1], "That blocks both other edges.")]
    ),
    "commit": Story(
        _STAFF,
        Model(),
        _COLUMNS,
        {0},
        [([], "Any edge may be probed."), ([0], "Ann – paint fails."), ([1], "Ann – wire exists: both leave.")],
    ),
    "rounds": Story(
        _STAFF,
        Model("rounds", 2),
        _COLUMNS,
        {2},
        [([], "There are two rounds."), ([1, 2, 5], "Choose a matching."), ([_STOP], "See all of its outcomes.")],
    ),
    "online": Story(
        _SHOP,
        Model("online"),
        _COLUMNS,
        {0},
        [([], "A tourist arrives."), ([0], "She refuses the hat."), ([1], "She buys the map. Next!")],
    ),
    "query": Story(
        _STAFF,
        Model("query", 2),
        _COLUMNS,
        {0},
        [
            ([0, 1, 2, 3, 5], "Choose some tests."),
            ([_STOP], "Four of them pass."),
            ([_STOP], "Match the best of those."),
        ],
    ),
    "screening": Story(
        _POOL,
        Model("screening", 2),
        _SQUARE,
        {0},
        [
            ([0, 2], "Choose two crossmatches."),
            ([_STOP], "One passes, and one fails."),
            ([_STOP], "A swap and a chain."),
        ],
    ),
}
_ANIMATION = Story(
    _STAFF,
    Model(),
    _COLUMNS,
    {0, 2},
    [
        ([], "Each offer has a chance of being accepted."),
        ([5], "Cy accepts 'drive'. That is one match."),
        ([0], "Ann refuses 'paint'."),
        ([2], "So does Bo. After two refusals, it is gone."),
        ([1], "Ann accepts 'wire'. That is two matches."),
        ([], "Which order of offers is best on average?"),
    ],
)
_PACKAGES = {
    "stochmatch_cli": "the command: flags in, tables and reports out",
    "stochmatch_agents": "what is learned: networks, checkpoints and training",
    "stochmatch_baselines": "what theory offers: policies, bounds, solvers and scores",
    "stochmatch_env": "the problem: instances, files, rules and environments",
}


class _Outcomes:
    """Every edge exists but the failing ones. The buyers arrive in the order of their types."""

    def __init__(self, story: Story) -> None:
        self.story, self._buyers = story, itertools.count()

    def flip(self, coin: int, p: float) -> bool:
        return coin % self.story.instance.num_edges not in self.story.failing

    def pick(self, turn: int, cumulative: Array) -> int:
        return next(self._buyers)


def _states(story: Story) -> Iterator[tuple[Game, str]]:
    game, chance = new_game(story.instance, story.model), _Outcomes(story)
    game.start(chance)
    for actions, caption in story.panels:
        for action in actions:
            assert game.mask[action], caption
            game.step(game.stop if action == _STOP else action, chance)
        yield game, caption


def _draw(axes: Axes, game: Game, points: Array, caption: str) -> None:
    instance, arrows = game.instance, isinstance(game.instance, ScreeningPool)
    for (u, v), p, mark in zip(instance.edges, instance.p, game.marks(), strict=True):
        along = points[v] - points[u]
        aside = 0.05 * np.array([along[1], -along[0]]) if arrows else np.zeros(2)  # Clear of the reverse arc.
        style: dict[str, Any] = {"color": COLOURS[mark], "lw": WIDTHS[mark], "ls": "--" if mark == Mark.FAILED else "-"}
        if arrows:
            gap = 24 if along[0] else 12
            style |= {"arrowstyle": "->", "shrinkA": gap, "shrinkB": gap}
            axes.annotate("", points[v] + aside, points[u] + aside, arrowprops=style)
        else:
            axes.plot(*points[[u, v]].T, **style)
        x, y = points[u] + 2.6 * aside + along * (0.5 if arrows else _ALONG)
        box = {"color": "white", "pad": 0.5}
        axes.text(x, y, f"{p:.0%}", size=8, color=COLOURS[mark], ha="center", va="center", bbox=box)
    depletes = "revealed" not in game.state  # Tests take nobody out of the market.
    for v, (x, y) in enumerate(points):
        face = "white" if game.patience[v] or not depletes else COLOURS[Mark.CLOSED]
        box = _ROUND_BOX | {"facecolor": COLOURS[Mark.SELECTED] if game.in_focus()[v] else face}
        axes.text(x, y, instance.ids[v], size=9, color=_INK, ha="center", va="center", bbox=box)
    axes.set(xlim=(-0.25, 1.25), ylim=(-0.2, 1.2))
    axes.set_title(caption, size=10, color=_INK)
    axes.axis("off")


def _strip(story: Story, path: Path) -> None:
    count = len(story.panels)
    figure = Figure((_PANEL[0] * count, _PANEL[1]), _DPI, layout="constrained")
    for axes, (game, caption) in zip(figure.subplots(1, count, squeeze=False)[0], _states(story), strict=True):
        _draw(axes, game, np.array(story.points, float), caption)
    figure.savefig(path)


def _animation(story: Story, path: Path) -> None:
    frames = []
    for game, caption in _states(story):
        figure = Figure((3.8, 2.1), _DPI)
        _draw(figure.add_axes((0, 0, 1, 0.86)), game, np.array(story.points, float), caption)
        figure.savefig(file := io.BytesIO(), format="png")
        frames.append(Image.open(file).convert("RGB"))
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS, loop=0)


def _architecture(path: Path) -> None:
    figure = Figure((6, 3.4), _DPI)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(len(_PACKAGES) - 0.5, -0.5))
    for row, (name, job) in enumerate(_PACKAGES.items()):
        axes.fill_between((0.08, 0.92), row - 0.32, row + 0.32, facecolor="#f1f6fa", edgecolor=_INK)
        axes.text(0.5, row - 0.12, name, ha="center", va="center", weight="bold", color=_INK)
        axes.text(0.5, row + 0.14, job, ha="center", va="center", color=_INK)
        if row:
            axes.annotate("", (0.5, row - 0.32), (0.5, row - 0.68), arrowprops={"arrowstyle": "->", "color": _INK})
            axes.text(0.52, row - 0.5, "imports", size=8, va="center", color=_INK)
    axes.axis("off")
    figure.savefig(path)


def run(arguments: Namespace) -> None:
    for name, story in _STORIES.items():
        _strip(story, arguments.figures / f"{name}.png")
    _animation(_ANIMATION, arguments.figures / "episode.gif")
    _architecture(arguments.figures / "architecture.png")
