"""`stochmatch bound`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from ..flags import Files, Seed, Shared, with_shared_flags
from ..output.terminal import Row, print_json, print_table, progress_bar


@with_shared_flags
def run(
    shared: Shared,
    files: Files,
    kind: Annotated[
        list[str] | None, Option("--kind", metavar="KIND", help="{bounds}. Repeatable.  [default: best]")
    ] = None,
    exact: Annotated[bool, Option("--exact", help="Compute omniscient from every outcome, not from samples.")] = False,
    episodes: Annotated[int | None, Option(help="The number of samples, for a bound that is sampled.", min=2)] = None,
    seed: Seed = 0,
) -> None:
    """Compute a reward that no policy can exceed on average.

    The kind best is the tightest proven bound. optimum is exact, for small graphs. hindsight and omniscient are
    estimated from samples, and the others are quicker but looser.

    Example: stochmatch bound market.csv --kind lp --kind best
    """
    from stochmatch_baselines import bound
    from stochmatch_baselines.formatting import margin
    from stochmatch_env import InputError

    model, instances = shared.chosen_model(), [shared.load(path) for path in files]
    rows: list[Row] = []
    with progress_bar("bounding") as update:
        for done, (path, instance) in enumerate(zip(files, instances, strict=True)):
            for name in kind or ["best"]:
                update(done, len(files), f"{instance.name}: {name}")
                try:
                    result = bound(instance, name, model=model, exact=exact, episodes=episodes, seed=seed)
                except InputError as error:
                    raise InputError(f"{path}: {error}") from None
                rows.append({"instance": instance.name, "file": str(path)} | asdict(result))
    if shared.json:
        print_json(rows)
        return
    cells = [
        (
            r["instance"],
            r["kind"],
            f"{r['value']:.7g}",
            "proven" if r["proven"] else f"sampled, ± {margin(r['half_width'])}",
        )
        for r in rows
    ]
    print_table(("instance", "kind", "value", "status"), cells, text_columns=2)
