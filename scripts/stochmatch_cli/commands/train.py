"""`stochmatch train`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..flags import Seed, Settings, Shared, with_shared_flags
from ..output.terminal import print_json, print_table, progress_bar, say


@with_shared_flags
def run(
    shared: Shared,
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE...]", help="Train on these instead of generators.")
    ] = None,
    out: Annotated[Path, Option(help="The run's folder, which becomes the checkpoint.")] = Path("runs/agent"),
    preset: Annotated[str, Option(help="quick (minutes) or shipped (the pretrained weights).")] = "quick",
    stage: Annotated[str | None, Option(help="imitation, rl or both.  [default: both where possible]")] = None,
    graphs: Annotated[int | None, Option(help="Imitation: graphs to label.")] = None,
    steps: Annotated[int | None, Option(help="Reinforcement learning: environment steps.")] = None,
    architecture: Annotated[str, Option(help="graph, or mlp for the stock network.")] = "graph",
    width: Annotated[int | None, Option(help="Of a new graph network.")] = None,
    depth: Annotated[int | None, Option(help="Its rounds of message passing.")] = None,
    init: Annotated[str | None, Option(metavar="PATH", help="Fine-tune this checkpoint, or 'pretrained'.")] = None,
    generator: Annotated[str | None, Option(help="Train on one generator instead of the mixture.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    device: Annotated[str | None, Option(help="A torch device.  [default: a GPU if there is one]")] = None,
    resume: Annotated[bool, Option("--resume", help="Go on with an interrupted run in --out.")] = False,
) -> None:
    """Train an agent by imitation and reinforcement learning."""
    from stochmatch_agents import TrainSettings, train
    from stochmatch_env import InputError

    if files and (generator or settings):
        raise InputError("give files or a generator, not both")
    instances = [shared.load(path) for path in files or []]
    options = {} if files else shared.generator_options(settings)
    chosen = TrainSettings(
        shared.chosen_model(), architecture, preset, stage, graphs, steps, width, depth, seed, generator, options, init
    )
    try:
        with progress_bar("preparing", log=True) as update:
            curve = train(out, chosen, instances, resume=resume, device=device, report=update)
    except KeyboardInterrupt:
        say("interrupted: run the same command with --resume to go on")
        raise
    if shared.json:
        print_json(curve)
        return
    rows = [(point["stage"], point["iteration"], f"{point['seconds']:.0f}", f"{point['score']:.4f}") for point in curve]
    best = max(curve, key=lambda point: point["score"])
    path = shlex.quote(str(out) if len(out.parts) > 1 else f"./{out}")
    command = f"stochmatch evaluate{f' --model {shared.model}' * (shared.model != 'commit')} --with {path}"
    footer = f"Kept iteration {best['iteration']}. To see it in the table: {command}"
    print_table(("stage", "iteration", "seconds", "validation /lp"), rows, footer=footer)
