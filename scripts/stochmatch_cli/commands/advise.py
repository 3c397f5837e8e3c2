"""`stochmatch advise`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..flags import Seed, Shared, with_shared_flags
from ..output.terminal import margin, number, print_json, print_table, progress_bar, say

if TYPE_CHECKING:
    from stochmatch_env.files import History

_SWAPS = "Each row is a whole swap, as is each row of a history. For single crossmatches, give --model screening."


@with_shared_flags
def run(
    shared: Shared,
    pool: Annotated[Path, Argument(help="The instance or kidney pool.")],
    history: Annotated[
        Path | None,
        Option(help="The probes so far: a table of u, v and outcome; in screening, of donor, recipient and outcome."),
    ] = None,
    top: Annotated[int | None, Option(help="Commit: how many probes to list.  [default: 5]", min=1)] = None,
    episodes: Annotated[int | None, Option(help="Episodes for the expected value, if it is sampled.", min=2)] = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(help="Screening: write the tests as a CSV file, to fill in as the history.")
    ] = None,
    withdraw: Annotated[
        list[str] | None, Option(metavar="ID", help="Screening: a pair or donor who has left. Repeatable.")
    ] = None,
    policy: Annotated[str | None, Option(help="Screening: what chooses the tests.  [default: planner]")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Screening: for finding the plan.  [default: 60]", min=0)
    ] = None,
) -> None:
    """List the best next probes, or a kidney programme's next crossmatches, given the outcomes so far."""
    from stochmatch_env import InputError
    from stochmatch_env.core import notify

    model = shared.chosen_model()
    common = {"episodes": episodes, "seed": seed}
    screening = {"withdrawn": withdraw, "policy": policy, "time_limit": time_limit}
    screening = {name: value for name, value in screening.items() if value is not None}
    if model.spec.from_pool:
        if top is not None:
            notify("--top has no effect in the screening model, where --round-size says how many to list")
        _crossmatches(shared, pool, history, out, common | screening)
    elif model.name != "commit":
        raise InputError("advice is for the commit model, and for a kidney pool's crossmatches with --model screening")
    elif screening or out:
        raise InputError("--out, --withdraw, --policy and --time-limit need --model screening")
    else:
        _probes(shared, pool, history, common | ({} if top is None else {"top": top}))


def _read_history(shared: Shared, path: Path | None, of_arcs: bool) -> "History":
    """Says how its outcomes were understood."""
    from stochmatch_env.files import read_history

    if path is None:
        return ()
    record = read_history(path, shared.encoding, of_arcs=of_arcs)
    say(f"read {path}: {record.tally()}")
    return record


def _crossmatches(shared: Shared, path: Path, history: Path | None, out: Path | None, options: dict[str, Any]) -> None:
    from stochmatch_baselines import advise_crossmatches

    from ..output.crossmatches import print_advice, write_tests
    from ..output.destinations import TESTS, check_destination

    if out is not None:
        check_destination(out, TESTS, [path, history])
    model = shared.chosen_model()
    pool: Any = shared.load(path)
    results = _read_history(shared, history, of_arcs=True)
    with progress_bar("advising") as update:
        advice = advise_crossmatches(
            pool, results, rounds=model.rounds, round_size=model.round_size, report=update, **options
        )
    if shared.json:
        print_json([{"instance": pool.name} | asdict(advice)])
    else:
        print_advice(pool.name, advice, "points of score" if shared.scores else "transplants")
    if out is not None:
        write_tests(out, advice)
        say(f"wrote {out}: fill in its outcomes with success or failure, and give it as --history")


def _probes(shared: Shared, path: Path, history: Path | None, options: dict[str, Any]) -> None:
    from stochmatch_baselines import advise

    instance: Any = shared.load(path)
    outcomes = _read_history(shared, history, of_arcs=False)
    with progress_bar("advising") as update:
        advice = advise(instance, outcomes, report=update, **options)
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
        footer=[summary, str(advice.certificate or ""), *[_SWAPS] * instance.kidney],
        text_columns=2,
    )
