"""Turns `evaluate`'s request into cells, and their outcomes into comparisons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from stochmatch_baselines import Bound, Score
from stochmatch_baselines.bounds.kinds import check_kind
from stochmatch_baselines.evaluation.cells import Cell, Outcome
from stochmatch_baselines.evaluation.defaults import default_bounds, default_episodes, default_policies
from stochmatch_baselines.policies.registry import resolve
from stochmatch_env import InputError, Model
from stochmatch_env.envs.conventions import check_options
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.rules.model import GAMES

from .output.comparison import Comparison


@dataclass
class Experiment:
    """None stands for the defaults at each instance's size."""

    model: Model
    policies: Sequence[str] | None
    also: Sequence[str]
    bounds: Sequence[str] | None
    episodes: int | None
    seeds: Sequence[int]
    exact: bool
    reward: str
    comparisons: list[Comparison] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    _owners: list[Comparison] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_options(self.reward, None)
        for name in [*(self.policies or ()), *self.also]:
            resolve(name, self.model.name)
        for kind in set(self.bounds or ()) - {"none"}:
            check_kind(kind, self.model)

    def add(self, instance: BaseInstance, file: str | None) -> None:
        model = self.model
        GAMES[model.name].check(instance)
        episodes = self.episodes or default_episodes(instance, model)
        policies = [*(self.policies or default_policies(instance, model, self.exact)), *self.also]
        kinds = [kind for kind in self.bounds or default_bounds(instance, model) if kind != "none"]
        for seed in dict.fromkeys(self.seeds):
            cells = [
                Cell(instance, model, "policy", name, episodes, seed, self.exact, self.reward) for name in policies
            ]
            for kind in kinds:
                sampling = (episodes, seed, self.exact) if kind == "omniscient" else ()
                cells.append(Cell(instance, model, "bound", kind, *sampling))
            self.comparisons.append(Comparison(instance, file, model, seed))
            self.cells += cells
            self._owners += [self.comparisons[-1]] * len(cells)

    def collect(self, outcomes: Sequence[Outcome], say: Callable[[str], None]) -> int:
        """Fill the comparisons, report what went wrong, and return the exit status."""
        notes, errors, crashed = [], [], False
        for cell, comparison, outcome in zip(self.cells, self._owners, outcomes, strict=True):
            where = f"{comparison.file or cell.instance.name}: {cell.name}"
            notes += [f"{where}: {notice}" for notice in outcome.notices]
            if isinstance(outcome.result, Score):
                comparison.scores[cell.name] = outcome.result
            elif isinstance(outcome.result, Bound):
                comparison.bounds[cell.name] = outcome.result
            elif outcome.cause == "size" and cell.name not in [
                *(self.policies or ()),
                *self.also,
                *(self.bounds or ()),
            ]:
                notes.append(f"{where} is left out: {outcome.error}")
            else:
                errors.append(f"{where}: {outcome.error}")
                crashed |= outcome.cause == "crash"
                if cell.task == "policy":
                    comparison.errors[cell.name] = outcome.error
        if not crashed and not any(comparison.scores for comparison in self.comparisons):
            raise InputError((errors or notes or ["no policy applies"])[0])
        for kind, messages in ("note", notes), ("error", errors):
            for message in dict.fromkeys(messages):
                say(f"{kind}: {message}")
        return 1 if crashed else 2 if errors else 0
