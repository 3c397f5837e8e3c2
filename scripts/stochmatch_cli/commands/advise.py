"""`stochmatch advise`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..flags import Seed, Shared, with_shared_flags
from ..output.terminal import margin, number, print_json, print_table, progress_bar


@with_shared_flags
def run(
    shared: Shared,
    pool: Annotated[Path, Argument(help="The instance or kidney pool.")],
    history: Annotated[Path | None, Option(help="The probes so far: a table of u, v and outcome.")] = None,
    top: Annotated[int, Option(help="How many probes to list.", min=1)] = 5,
    episodes: Annotated[int | None, Option(help="Episodes for the expected value, if it is sampled.", min=2)] = None,
    seed: Seed = 0,
) -> None:
    """List the best next probes, given the outcomes so far."""
    from stochmatch_baselines import advise
    from stochmatch_env import InputError

    if shared.chosen_model().name != "commit":
        raise InputError("advice is for the commit model")
    instance: Any = shared.load(pool)
    with progress_bar("advising") as update:
        advice = advise(
            instance, history or (), top=top, episodes=episodes, seed=seed, encoding=shared.encoding, report=update
        )
    if shared.json:
        print_json([{"instance": instance.name} | asdict(advice)])
        return
    exact = advice.method == "exact"
    summary = (
        f"Earned so far: {number(advice.earned)}. Expected final value: {number(advice.expected_final)}"
        f"{'' if exact else f' ± {margin(advice.half_width)}'}. "
        f"Upper bound on what remains: {number(advice.remaining_bound)}."
    )
    if not advice.probes:
        print(f"Nothing is left worth probing. {summary}")
        return
    headings = ["u", "v", "p", "w"] + ["final value"] * exact
    rows = [[q.u, q.v, f"{q.p:.4g}", f"{q.w:.6g}", number(q.value or 0)][: len(headings)] for q in advice.probes]
    method = {"exact": "the exact solver", "agent": "the agent"}.get(advice.method, f"the baseline {advice.method}")
    print_table(
        headings,
        rows,
        title=f"{instance.name}: best next probes, from {method}",
        footer=[summary, str(advice.certificate or "")],
        text_columns=2,
    )
