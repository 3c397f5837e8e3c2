"""`stochmatch evaluate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..flags import Also, Jobs, Policies, Ray, Settings, Shared, Store, with_shared_flags
from ..output.terminal import print_json, print_table, progress_bar, say_problems


@with_shared_flags
def run(
    shared: Shared,
    files: Annotated[list[Path] | None, Argument(metavar="[FILE...]", help="Without one, a generated graph.")] = None,
    policy: Policies = None,
    also: Also = None,
    bound: Annotated[list[str] | None, Option(help="A kind of bound to compare with, or none. Repeatable.")] = None,
    episodes: Annotated[int | None, Option(help="Sample just so many episodes for each policy.", min=2)] = None,
    precision: Annotated[
        float | None, Option(help="The wanted half-width as a share of the mean.  [default: 0.002]")
    ] = None,
    seed: Annotated[list[int] | None, Option(help="Repeatable.  [default: 0]", min=0)] = None,
    exact: Annotated[bool, Option("--exact", help="Enumerate outcomes: deterministic policies, tiny graphs.")] = False,
    reward: Annotated[str, Option(help="What an episode counts: steady, expected (p·w) or realized.")] = "steady",
    generator: Annotated[str | None, Option(help="Generate the graph with this generator.")] = None,
    settings: Settings = None,
    out: Annotated[Path | None, Option(help="Write the results to a .csv or .json file.")] = None,
    report: Annotated[Path | None, Option(help="Write a self-contained .html page.")] = None,
    jobs: Jobs = None,
    ray: Ray = None,
    store: Store = None,
) -> None:
    """Score policies against upper bounds."""
    from stochmatch_baselines import Experiment
    from stochmatch_baselines.evaluation import summarise
    from stochmatch_env import InputError
    from stochmatch_env.generators import make_generator
    from stochmatch_env.randomness import Purpose, as_generator, stream

    from ..output import summaries, tables
    from ..output.destinations import REPORT, RESULTS, check_destination
    from ..output.results_file import write_results

    model = shared.chosen_model()
    experiment = Experiment(model, policy, also or [], bound, episodes, seed or [0], exact, reward, precision)
    for path, kind in (out, RESULTS), (report, REPORT):
        if path is not None:
            check_destination(path, kind, [*(files or []), shared.vertices])
    if files and (generator or settings):
        raise InputError("give files or a generator, not both")
    for path in files or []:
        experiment.add(shared.load(path), str(path))
    if not files:
        options = shared.generator_options(settings)
        rng = as_generator(options.pop("seed", stream(experiment.seeds[0], Purpose.BENCHMARK_INSTANCES)))
        experiment.add(make_generator(generator or model.spec.generator, **options)(rng), None)

    with progress_bar("evaluating") as update:
        comparisons = experiment.run(jobs=jobs, ray=ray, store=store, report=update)
    errors = [failure for each in comparisons for failure in each.failures()]
    tracebacks = [trace for each in comparisons for trace in each.tracebacks.values()]
    say_problems([note for each in comparisons for note in each.notes], errors, tracebacks)
    rows = [row for comparison in comparisons for row in comparison.rows()]
    if shared.json:
        print_json(rows)
    else:
        for each in comparisons:
            print_table(*tables.table(each), title=tables.title(each), footer=tables.conclusions(each))
        if summary := summarise(comparisons):
            title, notes = summaries.title(summary, len(comparisons)), summaries.notes(summary)
            print_table(summaries.headings(summary), summaries.rows(summary), title=title, footer=notes)
    used = {
        name: str(value) if isinstance(value, Path) else value for name, value in vars(shared).items() if name != "json"
    }
    used |= {"rounds": model.rounds if model.has_rounds else None, "generator": generator, "set": settings}
    used |= {"episodes": episodes, "seeds": experiment.seeds, "exact": exact, "reward": reward, "precision": precision}
    if out is not None:
        write_results(out, rows, used)
    if report is not None:
        from ..output.report import write_report

        with progress_bar("writing the report") as update:
            update(0, 1)
            write_report(report, comparisons, used)
    raise typer.Exit(1 if any(each.crashed for each in comparisons) else 2 if errors else 0)
