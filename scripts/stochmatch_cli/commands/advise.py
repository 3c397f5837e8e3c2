"""`stochmatch advise`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..flags import Seed, Shared, with_shared_flags
from ..output.terminal import print_json, progress_bar, say

_FLAGS = {"withdrawn": "--withdraw", "policy": "--policy", "time_limit": "--time-limit"}  # By their options' names.


@with_shared_flags
def run(
    shared: Shared,
    pool: Annotated[Path, Argument(metavar="FILE", help="Your graph or kidney pool.")],
    history: Annotated[
        Path | None,
        Option(
            help="A table of the probes so far. Its columns are the two ends (u and v, or donor and recipient) and "
            "outcome, which is success or failure."
        ),
    ] = None,
    top: Annotated[
        int | None, Option(help="How many alternatives to list for the next probe.  [default: 5]", min=1)
    ] = None,
    episodes: Annotated[int | None, Option(help="Simulated runs for estimating the final value.", min=2)] = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(help="Screening: write the tests as a CSV file, to fill in as the history.")
    ] = None,
    withdraw: Annotated[
        list[str] | None, Option(metavar="ID", help="Screening: a pair or donor who has left. Repeatable.")
    ] = None,
    policy: Annotated[
        str | None, Option(help="Screening: the policy that chooses the tests.  [default: planner]")
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Screening: how long to search for the plan.  [default: 60]", min=0),
    ] = None,
) -> None:
    """Say which matches to try next, given the outcomes so far.

    It lists the best next probes, which are tries at one possible match each. With --model screening it lists a
    kidney programme's next crossmatches, and the best plan of transplants.

    Example: stochmatch advise market.csv --patience 2 --history outcomes.csv
    """
    from stochmatch_baselines import ScreeningAdvice, advise
    from stochmatch_baselines.advice import find_advice, history_of
    from stochmatch_env import InputError, ScreeningPool

    from ..output.crossmatches import print_advice, write_tests
    from ..output.destinations import TESTS, check_destination
    from ..output.probes import print_probes

    model = shared.chosen_model()
    accepted = find_advice(model).options
    given = {"top": top, "withdrawn": withdraw, "policy": policy, "time_limit": time_limit}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name, flag in _FLAGS.items():
        if name in options and name not in accepted:
            raise InputError(f"the {model.name} model's advice takes no {flag}: that needs --model screening")
    no_tests = InputError(f"--out writes crossmatches, not the {model.name} model's advice: it needs --model screening")
    if out is not None:
        check_destination(out, TESTS, [pool, history])
    instance = shared.load(pool)
    if out is not None and not isinstance(instance, ScreeningPool):
        raise no_tests
    outcomes = history_of(instance, history or (), shared.encoding)
    if history is not None:
        say(f"read {history}: {outcomes.counts()}")
    with progress_bar("advising") as update:
        advice = advise(instance, outcomes, model=model, episodes=episodes, seed=seed, report=update, **options)

    if shared.json:
        print_json([{"instance": instance.name} | asdict(advice)])
    elif isinstance(advice, ScreeningAdvice):
        print_advice(instance.name, advice, "points of score" if shared.scores else "transplants")
    else:
        print_probes(instance, advice)
    if out is not None:
        if not isinstance(advice, ScreeningAdvice):
            raise no_tests
        write_tests(out, advice)
        say(f"wrote {out}: fill in its outcomes with success or failure, and give it as --history")
