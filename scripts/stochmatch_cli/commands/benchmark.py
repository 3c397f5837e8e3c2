"""`stochmatch benchmark`."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..flags import Also, Jobs, Json, Policies, Ray, Seed, Store
from ..output.terminal import Row, print_json, print_table, progress_bar, say_problems


def run(
    suite: Annotated[str | None, Option(metavar="NAME", help="{suites}. Without one, they are listed.")] = None,
    policy: Policies = None,
    also: Also = None,
    runs: Annotated[
        list[str] | None,
        Option(
            metavar="LABEL=POLICY",
            help="One training run of a method. Runs with the same label are scored together. Repeatable.",
        ),
    ] = None,
    versus: Annotated[
        str | None, Option(metavar="POLICY", help="The policy to compare the others with.  [default: the best]")
    ] = None,
    episodes: Annotated[
        int | None, Option(help="Simulated runs on each graph.  [default: the suite's own]", min=2)
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Write a .md, .tex, .csv, .json, .pdf or .html file. Repeatable."),
    ] = None,
    json: Json = False,
    jobs: Jobs = None,
    ray: Ray = None,
    store: Store = None,
) -> None:
    """Score policies on a fixed set of graphs, called a suite.

    A policy's score is its expected reward as a share of the optimum, or else of the tightest upper bound, averaged
    over the suite.

    Example: stochmatch benchmark --suite commit-tiny-v1 --policy agent --out table.md
    """
    import stochmatch_env
    from stochmatch_agents.runtime import runs_by_recipe
    from stochmatch_baselines import run_benchmark
    from stochmatch_baselines.benchmark import default_policies

    from ..output import leaderboards

    if suite is None:
        if policy or also or runs or versus or out:
            raise stochmatch_env.InputError("choose a suite with --suite: `stochmatch benchmark` lists them")
        _list_suites(json)
        return
    chosen, labelled = stochmatch_env.suite(suite), _labelled(runs or [])
    for path in out or []:
        leaderboards.check_output(path)
    names = [*(policy or ([] if labelled else default_policies(chosen))), *(also or [])]
    if clashes := labelled.keys() & names:
        raise stochmatch_env.InputError(f"the label {min(clashes)!r} is also a policy's name: choose another")
    methods = {name: [name] for name in names} | runs_by_recipe(names) | labelled
    with progress_bar("scoring") as update:
        board = run_benchmark(
            chosen, methods, versus=versus, episodes=episodes, seed=seed, jobs=jobs, ray=ray, store=store, report=update
        )
    errors = [f"{name}: {error}" for name, error in board.errors.items()]
    say_problems(board.notes, errors, board.tracebacks.values())
    sheet = leaderboards.Sheet(board)
    if json:
        print_json(board.rows())
    else:
        print_table(*sheet.overall, title=sheet.title, footer=sheet.notes)
        print_table(*sheet.by_family, title=leaderboards.BY_FAMILY)
    for path in out or []:
        leaderboards.write(path, sheet)
    raise typer.Exit(1 if board.crashed else 2 if errors else 0)


def _list_suites(json: bool) -> None:
    from stochmatch_baselines.formatting import setting
    from stochmatch_env.suites import PROTOCOLS, suite

    rows: list[Row] = []
    for each in map(suite, PROTOCOLS):
        row = {"suite": each.name, "model": setting(each.model), "size": each.summary, "instances": len(each)}
        more = {"families": list(dict.fromkeys(each.families)), "fingerprint": each.fingerprint}
        rows.append(row | {"episodes": each.episodes} | (more if json else {}))
    if json:
        print_json(rows)
    else:
        print_table(list(rows[0]), [list(row.values()) for row in rows], text_columns=3)


def _labelled(pairs: list[str]) -> dict[str, list[str]]:
    from stochmatch_env import InputError

    runs: dict[str, list[str]] = {}
    for pair in pairs:
        label, policy = _split_label(pair)
        if not (label and policy):
            raise InputError(f"--runs {pair!r} must have the form LABEL=POLICY")
        runs.setdefault(label, []).append(policy)
    return runs


def _split_label(pair: str) -> tuple[str, str]:
    """Both halves may hold `=`, so the label ends at the first one that a policy follows."""
    for position, character in enumerate(pair):
        if character == "=" and _names_a_policy(pair[position + 1 :]):
            return pair[:position], pair[position + 1 :]
    label, _, policy = pair.partition("=")  # Scoring it will say what is wrong with the policy.
    return label, policy


def _names_a_policy(text: str) -> bool:
    """Whether it is a listed policy, a checkpoint, FILE.py:NAME or MODULE:NAME. None of the user's code is run."""
    from stochmatch_baselines import policy_specs

    text = text.removesuffix("+greedy")
    place, colon, _ = text.partition(":")
    if os.path.exists(text) or any(spec.name == place for spec in policy_specs()):
        return True
    is_module = all(part.isidentifier() for part in place.split("."))
    return bool(colon) and (is_module or os.path.isfile(place))
