"""Draw a new suite's instances, compute their yardsticks, and write its files. A released suite is never rewritten."""

import argparse
import zlib
from pathlib import Path

from stochmatch_baselines import Bound, bound_specs
from stochmatch_baselines.evaluation.cells import Cell
from stochmatch_env import BaseInstance, Model, generate, suite
from stochmatch_env.generators.mixtures import MIXTURES
from stochmatch_env.randomness import Purpose, stream
from stochmatch_env.suites import FOLDER, PROTOCOLS, Entry, Yardstick, rounded, write_suite
from studies.grid import run_groups

_FIRST_SEED = 2**40  # Of the bounds' samples, far from any benchmark's episodes.
_OMNISCIENT_SAMPLES, _TURNOVER_SAMPLES = 5000, 2000


def draw(name: str) -> list[tuple[BaseInstance, str]]:
    if earlier := PROTOCOLS[name].instances_of:
        return list(zip(suite(earlier), suite(earlier).families, strict=True))
    drawn = []
    for family in MIXTURES[name].families:
        rng = stream(0, Purpose.SUITE, zlib.crc32(f"{name} {family}".encode()))
        for number in range(PROTOCOLS[name].graphs):
            drawn.append((rounded(generate(name, seed=rng, family=family)).renamed(f"{family}-{number}"), family))
    return drawn


def candidates(model: Model, exact: bool) -> list[str]:
    """`best` is the least of the proven bounds, and but for screening, `hindsight` is at most `omniscient`."""
    if exact:
        return ["optimum"]
    kinds = [spec.name for spec in bound_specs() if model.name in spec.models]
    sampled = [kind for kind in ("hindsight", "omniscient") if kind in kinds]
    return ["best", *(sampled if model.name == "screening" else sampled[:1])]


def samples(kind: str, instance: BaseInstance, model: Model) -> int | None:
    """None leaves the number to the bound."""
    if kind == "hindsight" and instance.has_turnover and model.has_rounds:
        return _TURNOVER_SAMPLES
    return _OMNISCIENT_SAMPLES if kind == "omniscient" else None


def tightest(bounds: list[Bound]) -> Yardstick:
    """The one whose interval ends lowest."""
    bound = min(bounds, key=lambda each: each.value + each.half_width)
    return Yardstick(bound.kind, bound.value, bound.half_width, bound.proven)


def freeze(name: str, arguments: argparse.Namespace) -> None:
    protocol, drawn = PROTOCOLS[name], draw(name)
    model = Model(protocol.model, **protocol.settings)
    kinds = candidates(model, protocol.exact or protocol.solved)
    groups = {
        position: [
            Cell(instance, model, "bound", kind, samples(kind, instance, model), _FIRST_SEED + position)
            for kind in kinds
        ]
        for position, (instance, _) in enumerate(drawn)
    }
    yardsticks = map(tightest, run_groups(groups, arguments).values())
    write_suite(FOLDER, name, [Entry(*each, yardstick) for each, yardstick in zip(drawn, yardsticks, strict=True)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=PROTOCOLS)
    parser.add_argument("--work", type=Path, default=Path("runs/suites"), help="keeps finished work, for resuming")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    if (FOLDER / f"{arguments.name}.json").exists():
        parser.error(f"{arguments.name} is frozen: give the changed suite a new version")
    freeze(arguments.name, arguments)
