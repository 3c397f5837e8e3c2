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
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE", help="Your graphs. Without one, a random graph.")
    ] = None,
    policy: Policies = None,
    also: Also = None,
    bound: Annotated[
        list[str] | None,
        Option(
            metavar="KIND",
            help="A bound to compare with: {bounds}. Give none for no bound. Repeatable.  [default: those that are "
            "quick]",
        ),
    ] = None,
    episodes: Annotated[int | None, Option(help="Play exactly this many episodes with each policy.", min=2)] = None,
    precision: Annotated[
        float | None,
        Option(help="Play enough episodes for this 95% margin of error, as a share of the mean.  [default: 0.002]"),
    ] = None,
    seed: Annotated[
        list[int] | None, Option(metavar="N", help="Random seed. Repeat it for a table with each.  [default: 0]", min=0)
    ] = None,
    exact: Annotated[
        bool,
        Option(
            "--exact",
            help="Follow every outcome instead of sampling. For tiny graphs, and policies that use no randomness.",
        ),
    ] = False,
    reward: Annotated[
        str,
        Option(
            help="How an episode is counted; all have the same mean. realized: the weight matched. expected: chance "
            "times weight for each probe. steady: the same, with most of the noise removed."
        ),
    ] = "steady",
    truth: Annotated[
        Path | None,
        Option(
            help="The same edges with their real chances, or with a column of outcomes. Policies see only FILE, while "
            "the outcomes and the bounds follow this file."
        ),
    ] = None,
    generator: Annotated[
        str | None,
        Option(help="The kind of random graph to use without a file. `stochmatch generate --help` lists them."),
    ] = None,
    settings: Settings = None,
    out: Annotated[Path | None, Option(help="Write the results to a .csv or .json file.")] = None,
    report: Annotated[Path | None, Option(help="Write a report, as one self-contained .html page.")] = None,
    jobs: Jobs = None,
    ray: Ray = None,
    store: Store = None,
) -> None:
    """Compare policies on a graph, and bound what any could earn.

    A policy is a rule for choosing which possible match (edge) to try (probe) next. The table gives each one's
    expected reward, from simulated runs (episodes) or exactly. Its last line says how much more any policy could
    earn.

    Example: stochmatch evaluate market.csv --patience 2 --report market.html
    """
    from stochmatch_baselines import Experiment
    from stochmatch_baselines.evaluation import display_of, standings_table, summarise, summary_notes, summary_title
    from stochmatch_env import InputError
    from stochmatch_env.generators import make_generator
    from stochmatch_env.randomness import Purpose, as_generator, stream

    from ..output.destinations import REPORT, RESULTS, check_destination
    from ..output.results_file import write_results

    model = shared.chosen_model()
    experiment = Experiment(model, policy, also or [], bound, episodes, seed or [0], exact, reward, precision)
    for path, kind in (out, RESULTS), (report, REPORT):
        if path is not None:
            check_destination(path, kind, [*(files or []), shared.vertices, truth])
    if files and (generator or settings):
        raise InputError("give files or a generator, not both")
    if truth is not None and len(files or []) != 1:
        raise InputError("--truth needs exactly one file, with the chances that the policies see")
    for path in files or []:
        loaded = shared.read(path)
        instance = shared.prepare(path, loaded)
        experiment.add(instance, str(path), truth=truth and shared.truth(truth, instance, loaded.sides))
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
            title, table, notes = display_of(each)
            print_table(*table, title=title, footer=notes)
        if summary := summarise(comparisons):
            print_table(
                *standings_table(summary), title=summary_title(summary, len(comparisons)), footer=summary_notes(summary)
            )
    used = shared.settings() | {"generator": generator, "set": settings, "truth": truth and str(truth)}
    used |= {"episodes": episodes, "seeds": experiment.seeds, "exact": exact, "reward": reward, "precision": precision}
    if out is not None:
        write_results(out, rows, used)
    if report is not None:
        from ..output.report import write_report

        with progress_bar("writing the report") as update:
            update(0, 1)
            write_report(report, comparisons, used, update)
    raise typer.Exit(1 if any(each.crashed for each in comparisons) else 2 if errors else 0)
