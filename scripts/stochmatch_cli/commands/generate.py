"""`stochmatch generate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..flags import Seed, Settings, Shared, with_shared_flags
from ..output.terminal import print_json, say


@with_shared_flags
def run(
    shared: Shared,
    generator: Annotated[
        str | None,
        Argument(
            help="The kind of graph: {generators}. saidman is a kidney pool, which --failure-rate turns into its swaps."
        ),
    ] = None,
    settings: Settings = None,
    out: Annotated[Path | None, Option(help="A .json, .csv or .tsv file.  [default: print JSON]")] = None,
    count: Annotated[int, Option(help="Write this many files, numbered, with consecutive seeds.", min=1)] = 1,
    seed: Seed = 0,
) -> None:
    """Make a random graph, or a named example.

    Example: stochmatch generate weighted --set vertices=30 --set edges=60 --out graph.json
    """
    from stochmatch_env import InputError, ScreeningPool, saidman_pool, save
    from stochmatch_env.errors import check_int
    from stochmatch_env.files import to_json
    from stochmatch_env.generators import make_generator
    from stochmatch_env.randomness import as_generator

    from ..output.destinations import check_instance_destination

    name, options = generator or shared.chosen_model().spec.generator, shared.generator_options(settings)
    if seed and "seed" in options:
        raise InputError("give --seed or --set seed, not both")
    seed = check_int("seed", options.pop("seed", seed), 0, 2**64 - 1)

    def make(seed: int) -> Any:
        if name == "saidman" and options.keys() <= {"pairs", "altruists"}:
            return saidman_pool(**{"pairs": 32} | options, seed=seed)
        instance = make_generator(name, **options)(as_generator(seed))
        if isinstance(instance, ScreeningPool):  # Only the pool is stored.
            raise InputError("to store a pool for the screening model, generate saidman")
        return instance

    if out is None:
        if count > 1:
            raise InputError("--count needs --out")
        print(to_json(make(seed)), end="")
        return
    paths = [out] if count == 1 else [out.with_stem(f"{out.stem}-{number}") for number in range(count)]
    for path in paths:
        check_instance_destination(path)
    for number, path in enumerate(paths):
        save(make(seed + number).renamed(path.stem), path)
    if shared.json:
        print_json([{"file": str(path), "seed": seed + number} for number, path in enumerate(paths)])
    else:
        say(f"wrote {paths[0]}" + (f" to {paths[-1]}" if count > 1 else ""))
