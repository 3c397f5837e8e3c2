"""Fitted chances, replayed on real answers: the speed dates of Fisman, Iyengar, Kamenica and Simonson (2006).

--data names their public file, "Speed Dating Data.csv". Only the ids and the answers of its odd-numbered evenings are
used. A random half of the pairs is the log, and the other half the market, whose truth is what the people answered.
"""

import csv
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from stochmatch_baselines import evaluate, fit, make_policy
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_env import load
from stochmatch_env.files import table_text

from .markdown import print_table, with_margin

_ACCEPTS: dict[str, Callable[[bool, bool], bool]] = {
    "She says yes": lambda she, he: she,
    "He says yes": lambda she, he: he,
    "Both say yes": lambda she, he: she and he,
}
_WOMAN = "0"
SPLITS, _PATIENCE, _EPISODES = 8, 2, 40
Date = tuple[str, str, bool, bool]


def read_dates(path: Path) -> list[Date]:
    """Each woman, each man whom she met, and their two answers."""
    with path.open(encoding="latin-1", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["gender"] == _WOMAN and row["pid"] and int(row["wave"]) % 2]
    return sorted((f"w{row['iid']}", f"m{row['pid']}", row["dec"] == "1", row["dec_o"] == "1") for row in rows)


def replay(dates: list[Date], kind: str, seed: int) -> list[float]:
    """The agent's forecast, and then the real matches of the agent, of greedy, and of random offers."""
    rows = [(u, v, int(_ACCEPTS[kind](she, he))) for u, v, she, he in dates]
    in_log = np.random.default_rng(seed).random(len(rows)) < 0.5
    with tempfile.TemporaryDirectory() as folder:
        log, truth, fitted = (Path(folder, name) for name in ("log.csv", "truth.csv", "fitted.csv"))
        for path, kept in (log, in_log), (truth, ~in_log):
            path.write_text(table_text(("u", "v", "outcome"), (rows[row] for row in np.flatnonzero(kept))))
        Path(folder, "market.csv").write_text(table_text("uv", (rows[row][:2] for row in np.flatnonzero(~in_log))))
        fit(log, Path(folder, "market.csv")).save(fitted)
        market = load(fitted, patience=_PATIENCE)
        agent = make_policy("agent", market)
        real = [evaluate(market, each, episodes=_EPISODES, truth=truth).mean for each in (agent, "greedy", "random")]
    return [evaluate(market, agent, episodes=_EPISODES).mean, *real]


def run(arguments: Namespace) -> None:
    if arguments.data is None:
        raise SystemExit('give the path of "Speed Dating Data.csv" as --data')
    dates, rows = read_dates(arguments.data), []
    for kind in _ACCEPTS:
        found = Parallel(arguments.jobs)(delayed(replay)(dates, kind, seed) for seed in range(SPLITS))
        forecast, agent, greedy, random = np.transpose(found)
        leads = (estimate(100 * (a / b - 1)) for a, b in ((agent, random), (agent, greedy), (forecast, agent)))
        percents = [f"{with_margin(lead.mean, lead.half_width, 1, '+')}%" for lead in leads]
        rows.append([kind, with_margin(*estimate(agent)[::2], 1), *percents])
    headings = "An offer succeeds if", "Matches of `agent`", "Over `random`", "Over `greedy`", "Forecast over real"
    print_table(f"{len(dates):,} speed dates", headings, rows)
