"""`stochmatch record`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..flags import INSTANCE_FLAGS, MODEL_FLAGS, READING_FLAGS, Seed, Shared, with_shared_flags
from ..output.terminal import print_json, progress_bar, say


@with_shared_flags
def run(
    shared: Shared,
    dataset: Annotated[str, Option(metavar="ID", help="What Minari will call the dataset, such as mine/tiny-v0.")],
    file: Annotated[Path | None, Argument(metavar="FILE", help="Play this instance, in place of a suite.")] = None,
    suite: Annotated[
        str | None, Option(metavar="NAME", help="Play fresh instances of the families of this suite: {suites}.")
    ] = None,
    policy: Annotated[
        str,
        Option(
            help="A name that `stochmatch policies` lists, a trained agent's folder, or your own as FILE.py:NAME or "
            "MODULE:NAME."
        ),
    ] = "agent",
    episodes: Annotated[int, Option(help="The runs to record.", min=1)] = 1000,
    optimal_values: Annotated[
        bool,
        Option(
            "--optimal-values",
            help="Also store what each action is worth if optimal play follows it. This is for tiny instances.",
        ),
    ] = False,
    reward: Annotated[
        str, Option(metavar="KIND", help="realized is the weight matched. expected pays p times w for each probe.")
    ] = "realized",
    seed: Seed = 0,
) -> None:
    """Record a policy's play as a Minari dataset, for offline learning.

    It needs the data extra. The dataset goes into the folder MINARI_DATASETS_PATH, or else ~/.minari/datasets.

    Example: stochmatch record --suite commit-tiny-v1 --policy optimal --episodes 1000 --dataset mine/tiny-v0
    """
    import gymnasium

    from stochmatch_baselines.offline import record
    from stochmatch_env import InputError

    if (file is None) == (suite is None):
        raise InputError("give either a file or --suite")
    env_id, options = _on_suite(str(suite), shared) if file is None else _on_file(file, shared)
    # By its spec, since Gymnasium would call a suite out of date once it has a second version.
    env = gymnasium.make(gymnasium.registry[env_id], reward=reward, **options)
    with progress_bar("recording") as update:
        folder = record(env, policy, episodes, dataset, seed=seed, optimal_values=optimal_values, report=update)
    if shared.json:
        print_json([{"dataset": dataset, "folder": str(folder), "episodes": episodes}])
    else:
        say(f"wrote {dataset} to {folder}")


def _on_suite(name: str, shared: Shared) -> tuple[str, dict[str, Any]]:
    from stochmatch_env import InputError, suite

    if shared.given(["model", *MODEL_FLAGS, *INSTANCE_FLAGS, *READING_FLAGS]):
        raise InputError("a suite fixes its model and its instances: the flags that change those are for a file")
    return suite(name).env_id, {}


def _on_file(path: Path, shared: Shared) -> tuple[str, dict[str, Any]]:
    import gymnasium

    from stochmatch_env import register_model
    from stochmatch_env.games import settings_of

    model = shared.chosen_model()
    if model.spec.env_id not in gymnasium.registry:  # A plug-in's.
        register_model(model.spec)
    return model.spec.env_id, {"instance": path} | shared.given([*INSTANCE_FLAGS, *READING_FLAGS]) | settings_of(model)
