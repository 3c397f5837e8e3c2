"""`stochmatch train`."""

import dataclasses
import os
import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..flags import INSTANCE_FLAGS, READING_FLAGS, Settings, Shared, with_shared_flags
from ..output.terminal import print_json, print_table, progress_bar, say


def _model_flag(model: Any) -> str:
    """What `--model` takes for a model and its own settings."""
    from stochmatch_env.options import as_option

    own = ",".join(f"{name}={as_option(value)}" for name, value in model.own)
    return f"{model.name}:{own}" if own else model.name


def _stored_flags(model: Any, origin: dict[str, Any]) -> dict[str, Any]:
    """The shared flags that a run was started with."""
    flags = {"model": _model_flag(model), "round_size": model.round_size, "untested": model.untested}
    return flags | {"rounds": model.rounds if model.has_rounds else None} | origin.get("flags", {})


@with_shared_flags
def run(
    shared: Shared,
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE", help="Train on these graphs instead of random ones.")
    ] = None,
    out: Annotated[Path, Option(help="The folder for the trained network, called its checkpoint.")] = Path(
        "runs/agent"
    ),
    preset: Annotated[
        str | None,
        Option(help="The size of the run: quick takes minutes, and shipped rebuilds our own agent.  [default: quick]"),
    ] = None,
    stage: Annotated[
        str | None,
        Option(
            help="How to learn: imitation, rl (reinforcement learning), both of those, lookahead or trials.  "
            "[default: imitation; trials where people come and go; lookahead for --init on large graphs of your own]"
        ),
    ] = None,
    graphs: Annotated[int | None, Option(help="How many graphs to solve and imitate.")] = None,
    steps: Annotated[int | None, Option(help="How many steps of reinforcement learning to take.")] = None,
    iterations: Annotated[
        int | None, Option(help="How long to learn by look-ahead or trials, at some seconds an iteration.")
    ] = None,
    architecture: Annotated[
        str | None, Option(help="graph is our network, and mlp a plain one to compare with.  [default: graph]")
    ] = None,
    width: Annotated[int | None, Option(help="The features that a new network keeps at each end of an edge.")] = None,
    depth: Annotated[int | None, Option(help="A new network's rounds of message passing.")] = None,
    init: Annotated[
        str | None, Option(metavar="PATH", help="Start from this checkpoint, or from our agent with 'pretrained'.")
    ] = None,
    generator: Annotated[
        str | None, Option(help="Train on one kind of random graph, instead of a mixture of many.")
    ] = None,
    settings: Settings = None,
    seed: Annotated[int | None, Option(help="Random seed.  [default: 0]", min=0)] = None,
    device: Annotated[str | None, Option(help="A torch device.  [default: a GPU if there is one]")] = None,
    resume: Annotated[bool, Option("--resume", help="Go on with the run in --out, under its own settings.")] = False,
) -> None:
    """Train a neural network to choose the probes.

    By default it imitates the optimal policy on small random graphs. The folder given by --out can then be scored
    with `stochmatch evaluate --with FOLDER`. This command needs the extra called agents.

    Example: stochmatch train --out runs/quick
    """
    from stochmatch_agents import TrainSettings, train
    from stochmatch_agents.training import scale_name, stored_run
    from stochmatch_env import InputError, Model

    if files and (generator or settings):
        raise InputError("give files or a generator, not both")
    stored = stored_run(out) if resume else None
    if stored:
        shared = shared.over(_stored_flags(stored.settings.model, stored.origin))
        files = files or [Path(name) for name in stored.origin.get("files", [])]
    flags = {name: getattr(shared, name) for name in (*INSTANCE_FLAGS, *READING_FLAGS)}
    flags["vertices"] = shared.vertices and os.path.abspath(shared.vertices)
    origin = {"files": list(map(os.path.abspath, files)), "flags": flags} if files else None
    instances = [shared.load(path) for path in files or []]

    base = stored.settings if stored else TrainSettings()
    options = base.options | ({} if files else shared.generator_options(settings))
    given = {"architecture": architecture, "preset": preset, "stage": stage, "graphs": graphs, "steps": steps}
    given |= {"width": width, "depth": depth, "seed": seed, "generator": generator, "init": init}
    given |= {"iterations": iterations}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    chosen = dataclasses.replace(base, model=shared.chosen_model(), options=options, **changes)
    try:
        with progress_bar("preparing") as update:
            curve = train(out, chosen, instances, resume=resume, device=device, report=update, origin=origin)
    except KeyboardInterrupt:
        say(f"interrupted: to go on, run stochmatch train --resume --out {shlex.quote(str(out))}")
        raise
    if shared.json:
        print_json(curve)
        return
    rows = [(point["stage"], point["iteration"], f"{point['seconds']:.0f}", f"{point['score']:.4f}") for point in curve]
    kept = [point for point in curve if point.get("kept")]  # A run of the first format does not say.
    best = kept[-1] if kept else max(curve, key=lambda point: point["score"])
    path = shlex.quote(str(out) if len(out.parts) > 1 else f"./{out}")
    model = "" if chosen.model == Model() else f" --model {shlex.quote(_model_flag(chosen.model))}"
    given_files = " FILE..., with the same flags for reading them, and" if files else ""
    command = f"stochmatch evaluate{given_files}{model} --with {path}"
    footer = [*_verdict(curve[-1]), f"Kept iteration {best['iteration']}. To see it in the table: {command}"]
    print_table(("stage", "iteration", "seconds", f"share of {scale_name(chosen.model)}"), rows, footer=footer)


def _verdict(last: dict[str, Any]) -> list[str]:
    """What the paired test found, if the run ended with one."""
    if "gain" not in last:
        return []
    found = f"On fresh episodes the new network earned {last['gain']:+.2%} ± {last['gain_half_width']:.2%} more (95%)."
    return [found if last["kept"] else f"{found} That proves no gain, so the starting network is kept."]
