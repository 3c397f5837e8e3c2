"""`stochmatch benchmark`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..flags import Also, Jobs, Json, Policies, Ray, Seed, Store
from ..output.terminal import Row, print_json, print_table, progress_bar, say_problems

if TYPE_CHECKING:
    from stochmatch_env import Suite

    from ..output.leaderboards import Sheet

Methods = dict[str, list[str]]  # By label, the policy of each training run.


def run(
    suite: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="{suites}. Repeat it for one table across several. Without one, they are listed."),
    ] = None,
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
    from stochmatch_baselines import run_benchmark

    from ..output import leaderboards

    if not suite:
        if policy or also or runs or versus or out:
            raise stochmatch_env.InputError("choose a suite with --suite: `stochmatch benchmark` lists them")
        _list_suites(json)
        return
    suites = [stochmatch_env.suite(name) for name in dict.fromkeys(suite)]
    for path in out or []:
        leaderboards.check_output(path)
    wanted = [_methods(each, policy or [], also or [], _labelled(runs or [])) for each in suites]
    entrants = _entrants(suites, wanted) if len(suites) > 1 else wanted
    settings: Row = {"episodes": episodes, "seed": seed, "jobs": jobs, "ray": ray, "store": store}
    is_rival_somewhere, sheets = any(versus in methods for methods in entrants), []
    for chosen, methods in zip(suites, entrants, strict=True):
        rival = None if is_rival_somewhere and versus not in methods else versus
        with progress_bar("scoring") as update:
            board = run_benchmark(chosen, methods, versus=rival, report=update, **settings)
        where = f"{chosen.name}: " if len(suites) > 1 else ""
        errors = [f"{where}{name}: {error}" for name, error in board.errors.items()]
        say_problems([where + note for note in board.notes], errors, board.tracebacks.values())
        sheets.append(leaderboards.Sheet(board))
    if json:
        print_json(leaderboards.rows_of(sheets))
    else:
        _show(sheets)
    for path in out or []:
        leaderboards.write(path, sheets)
    boards = [sheet.board for sheet in sheets]
    raise typer.Exit(1 if any(each.crashed for each in boards) else 2 if any(each.errors for each in boards) else 0)


def _methods(suite: "Suite", policies: list[str], also: list[str], labelled: Methods) -> Methods:
    from stochmatch_agents.runtime import runs_by_recipe
    from stochmatch_baselines.benchmark import default_policies
    from stochmatch_env import InputError

    names = [*(policies or ([] if labelled else default_policies(suite))), *also]
    if clashes := labelled.keys() & names:
        raise InputError(f"the label {min(clashes)!r} is also a policy's name: choose another")
    return {name: [name] for name in names} | runs_by_recipe(names) | labelled


def _entrants(suites: list["Suite"], wanted: list[Methods]) -> list[Methods]:
    """For each suite, those of its methods that can play it. Every suite needs a method, and every method a suite."""
    from stochmatch_baselines.benchmark import cause_against
    from stochmatch_env import InputError

    entrants, causes = [], dict[str, str]()
    for suite, methods in zip(suites, wanted, strict=True):
        unfit = {label: cause for label, runs in methods.items() if (cause := cause_against(runs, suite))}
        if len(unfit) == len(methods):
            raise InputError(f"none of the policies plays {suite.name}: {next(iter(unfit.values()))}")
        entrants.append({label: runs for label, runs in methods.items() if label not in unfit})
        causes |= unfit
    for label, cause in causes.items():
        if not any(label in methods for methods in entrants):
            raise InputError(f"{label} plays none of the suites: {cause}")
    return entrants


def _show(sheets: list["Sheet"]) -> None:
    """Of several suites, one has its own table only if differences from a policy in it were asked for."""
    from ..output.leaderboards import BY_FAMILY, Overview

    for sheet in sheets:
        if len(sheets) == 1 or sheet.board.versus:
            print_table(*sheet.overall, title=sheet.title, footer=sheet.notes)
    if len(sheets) == 1:
        print_table(*sheets[0].by_family, title=BY_FAMILY)
    else:
        overview = Overview(sheets)
        print_table(*overview.table, title=overview.title, footer=overview.notes)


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


def _labelled(pairs: list[str]) -> Methods:
    from stochmatch_env import InputError

    runs: Methods = {}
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
