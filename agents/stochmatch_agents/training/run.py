"""A training run from start to finish: imitation, reinforcement learning or both."""

import dataclasses
import hashlib
import json
import math
import os
import time
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch.utils.tensorboard import SummaryWriter

from stochmatch_env import BaseInstance, InputError
from stochmatch_env.envs import InstanceSource
from stochmatch_env.errors import check_path, option, wrong_type
from stochmatch_env.files import check_writable
from stochmatch_env.games import probe_cost
from stochmatch_env.instances import CAPACITY, as_instance
from stochmatch_env.randomness import Purpose, draw_key, stream

from ..compatibility import with_first_defaults
from ..runtime.locations import MANIFEST
from .graphs.curriculum import Curriculum
from .imitation import GRAPHS_PER_ITERATION, Imitation
from .network.checkpoints import Network, load_network, save_network
from .network.graph_network import GraphNetwork
from .network.inference import one_thread, scorer_of
from .network.mlp import MlpNetwork
from .reinforcement import STEPS_PER_ITERATION, Reinforcement
from .settings import TrainSettings, has_teacher
from .state import RESUME, StoredRun, load_state, save_state, stored_run
from .validation import Validation

_VALIDATIONS_PER_STAGE = 6
_FINE_TUNING_PACE = 0.15  # Of imitation's learning rates, when it starts from a checkpoint.
_REHEARSAL_PACE, _REHEARSAL_BATCHES = 0.01, 8  # Imitation between PPO updates, so that small graphs are not forgotten.

Report = Callable[[int, int, str], None]


def train(
    out: str | os.PathLike[str],
    settings: TrainSettings | None = None,
    instances: Sequence[BaseInstance] = (),
    *,
    resume: bool = False,
    device: str | None = None,
    report: Report | None = None,
    origin: dict[str, Any] | None = None,
) -> list[dict[str, Any]]:
    """Train an agent, by imitation (DAgger: Ross, Gordon and Bagnell, 2011) and masked PPO (Schulman et al., 2017).

    The quick preset takes a few minutes on 2 cores, and the shipped one about an hour at most.

    Args:
        out: the run's folder, which becomes a checkpoint.
        settings: by default `TrainSettings()`, or on resuming the run's own.
        instances: the user's own graphs, to train on instead of generated ones.
        resume: go on from the last finished iteration in `out`, if there is one.
        device: by default a GPU, where there is one.
        report: called after each iteration with the number done, the total, and a line of status.
        origin: where `instances` came from, as JSON data. The command line keeps its files and flags here.

    Returns:
        The learning curve: for each validation its `iteration`, `stage`, `seconds` and `score`, and whether the
        network was `kept` as the checkpoint.

    Raises:
        InputError: if `out` holds a run and `resume` is not set, or the settings differ from that run's.

    Examples:
        >>> settings = TrainSettings(stage="imitation", graphs=1, width=4, depth=1, generator="k4")
        >>> [point["stage"] for point in train("run", settings)]
        ['start', 'imitation']
    """
    out = check_path("out", out)
    if not isinstance(settings, TrainSettings | None):
        raise wrong_type("settings", settings, "TrainSettings")
    if isinstance(instances, str) or not isinstance(instances, Collection):
        raise wrong_type("instances", instances, "a list of instances")
    instances = [as_instance(instance) for instance in instances]
    check_writable(out / MANIFEST)
    stored = stored_run(out)
    if (stored or (out / MANIFEST).exists()) and not (resume and stored):
        resuming = f", or add {option('resume')}" if stored else ""
        raise InputError(f"{out} already holds a run: choose another {option('out')}{resuming}")
    if stored and stored.on_instances and not instances:
        raise InputError(f"{out}: this run trains on instances of your own: give them again")
    settings = settings or (stored.settings if stored else TrainSettings())
    with one_thread():
        run = _Run(out, settings, instances, _choose_device(device), stored)
        if stored:
            run.progress = load_state(out / RESUME, run.progress["settings"], run.network, run.optimizers)
        run.progress |= {"origin": origin} if origin else {}
        with SummaryWriter(str(out / "tensorboard")) as log:
            run.finish(log, report or (lambda *_: None))
    return run.progress["curve"]


def _choose_device(name: str | None) -> torch.device:
    try:
        return torch.zeros(1, device=name or ("cuda" if torch.cuda.is_available() else "cpu")).device
    except (RuntimeError, AssertionError, ImportError):
        raise InputError(f"the device {name!r} is not available") from None


def _pace(done: int, total: int) -> float:
    """A short warm-up, a plateau, then a straight line down."""
    return min(1.0, (done + 1) / (0.03 * total + 1), 1.5 * (1 - done / total))


def _source(settings: TrainSettings, instances: Sequence[BaseInstance]) -> InstanceSource | None:
    """None stands for the mixture of all kinds."""
    model, options = settings.model, settings.options
    for name in options.keys() & {"model", "instance", "instances", "generator", "seed"}:
        raise InputError(
            f"{name} is not a generator's option in training" + (f": use {option('seed')}" if name == "seed" else "")
        )
    if instances:
        return InstanceSource(model, instances=list(instances), generator=settings.generator, **options)
    if settings.generator or options or not has_teacher(settings.model) or settings.architecture == "mlp":
        return InstanceSource(model, generator=settings.generator, **options)
    return None


class _Run:
    def __init__(
        self,
        out: Path,
        settings: TrainSettings,
        instances: Sequence[BaseInstance],
        device: torch.device,
        stored: StoredRun | None,
    ) -> None:
        data = hashlib.sha256("".join(instance.fingerprint for instance in instances).encode()).hexdigest()
        described = dataclasses.asdict(settings) | {"model": settings.model.arguments()}
        described["instances"] = data if instances else None
        described = json.loads(json.dumps(described))
        self.progress: dict[str, Any] = {"settings": described, "done": 0, "seconds": 0.0, "curve": []}
        if stored and stored.first_defaults:
            settings = with_first_defaults(settings)
        self.out, self.settings = out, settings
        model, source = settings.model, _source(settings, instances)
        if probe_cost(model):
            raise InputError(f"train without {option('probe_cost')}: an agent then plays under any cost")
        if source and CAPACITY.name in source.padding.attributes:
            raise InputError("the agents do not support capacity, and would ignore it")
        cut = has_teacher(model) and (settings.imitates or source is None or model.spec.stop_is_final)
        small, large = (Curriculum(model, source, small=each, cut=cut) for each in (True, False))
        # From scratch, learning is much quicker on small graphs.
        played = small if source is None and not settings.fine_tunes else large
        torch.manual_seed(draw_key(stream(settings.seed, Purpose.TRAINING)))
        # A started run has its own checkpoint, and `init` may be gone by now.
        self.network = (load_network(out) if stored else self._new_network(played)).to(device)
        self.stages: list[tuple[str, Any, int]] = []
        self.imitation = None
        if settings.imitates:
            if not isinstance(self.network, GraphNetwork):
                raise InputError(f"imitation needs a graph network: use {option('stage', 'rl')}")
            self.imitation = Imitation(self.network, small)
            self.stages.append(
                ("imitation", self.imitation, 1 + math.ceil(settings.amount("graphs") / GRAPHS_PER_ITERATION))
            )
        if settings.reinforces:
            stage = Reinforcement(self.network, model, played, settings.fine_tunes)
            self.stages.append(("rl", stage, math.ceil(settings.amount("steps") / STEPS_PER_ITERATION)))
        self.optimizers = [optimizer for _, stage, _ in self.stages for optimizer in stage.optimizers]
        count = settings.amount("validation")
        own = [(large, int(np.clip(1000 * count // (large.padding.edges + 1), count, 4 * count)))]
        self.validation = Validation(own if source else [(small, 4 * count), (large, count)])

    def _new_network(self, played: Curriculum) -> Network:
        settings = self.settings
        if settings.init is not None:
            return load_network(settings.init, settings.model.name)
        if settings.architecture == "mlp":
            return MlpNetwork(settings.model.name, played.padding)
        return GraphNetwork(settings.model.name, settings.amount("width"), settings.amount("depth"), hints=True)

    def finish(self, log: SummaryWriter, report: Report) -> None:
        progress = self.progress
        plan = [(name, stage, done, count) for name, stage, count in self.stages for done in range(count)]
        if not progress["curve"]:
            self._validate("start", log)  # So that fine-tuning never ends below where it began.
        elif "best" not in progress:  # The first format's scores came from other instances.
            progress["best"] = float(np.mean(self.validation.shares(scorer_of(load_network(self.out)))))
        for number, (name, stage, done, count) in list(enumerate(plan))[progress["done"] :]:
            began, rng = time.perf_counter(), stream(self.settings.seed, Purpose.TRAINING, number)
            gentle = stage is self.imitation and self.settings.init is not None
            figures = stage.iterate(rng, _pace(done, count) * (_FINE_TUNING_PACE if gentle else 1.0))
            if name == "rl" and self.imitation is not None:
                figures |= self.imitation.iterate(rng, _REHEARSAL_PACE * _pace(done, count), _REHEARSAL_BATCHES)
            progress["done"], progress["seconds"] = number + 1, progress["seconds"] + time.perf_counter() - began
            for tag, value in figures.items():
                log.add_scalar(tag, value, number + 1)
            if (count - 1 - done) % max(math.ceil(count / _VALIDATIONS_PER_STAGE), 2) == 0:
                self._validate(name, log)
            save_state(self.out / RESUME, progress, self.network, self.optimizers)
            report(number + 1, len(plan), f"{name}, {progress['best']:.4f} of lp so far")

    def _validate(self, stage: str, log: SummaryWriter) -> None:
        progress, shares = self.progress, self.validation.shares(scorer_of(self.network))
        score = float(np.mean(shares))
        point = {
            "iteration": progress["done"],
            "stage": stage,
            "seconds": round(progress["seconds"], 1),
            "score": score,
        }
        log.add_scalar("validation/share_of_lp", score, progress["done"])
        log.flush()
        # From scratch, imitation's later networks are better by less than validation can tell.
        kept = score > progress.get("best", -math.inf) or (stage == "imitation" and self.settings.init is None)
        if kept:
            progress["best"] = score
            save_network(self.network, self.out, settings=progress["settings"], selected=point)
        progress["curve"].append(point | {"groups": shares, "kept": kept})
