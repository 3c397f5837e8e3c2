"""Running many cells, resumably, with the same results however they are spread."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from stochmatch_env import InputError
from stochmatch_env.errors import check_int, option
from stochmatch_env.files import check_writable

from .cells import Cell, CellStore, Outcome, run_cell
from .workers import run_locally, run_on_ray


def sweep(
    cells: Sequence[Cell],
    *,
    jobs: int | None = 1,
    ray: str | None = None,
    store: Path | None = None,
    report: Callable[[int, int, str], None] = lambda done, total, running: None,
) -> list[Outcome]:
    """Each cell's outcome, in order. With `store`, cells are saved there as they finish and never run twice.

    A cell that holds a user's object runs in this process and is not saved: it may not pickle, and has no fingerprint.
    """
    if jobs is not None and check_int("jobs", jobs, 1, 4096) > 1 and ray is not None:
        raise InputError(f"give {option('jobs')} or {option('ray')}, not both")
    outcomes: dict[Cell, Outcome] = {}
    distinct = list(dict.fromkeys(cells))
    saved = None if store is None else CellStore(store)
    if saved is not None:
        check_writable(saved.folder / "cell.json")
        outcomes = {cell: outcome for cell in distinct if cell.own is None and (outcome := saved.load(cell))}
    todo = [cell for cell in distinct if cell not in outcomes]
    unfinished = dict.fromkeys(todo)

    def report_progress() -> None:
        running = (f"{cell.instance.name}: {cell.name}" for cell in itertools.islice(unfinished, jobs or 1))
        report(len(outcomes), len(distinct), ", ".join(running) or "done")

    report_progress()
    for cell, outcome in _run(todo, jobs, ray):
        outcomes[cell] = outcome
        if saved is not None and cell.own is None:
            saved.save(cell, outcome)
        del unfinished[cell]
        report_progress()
    return [outcomes[cell] for cell in cells]


def _run(cells: Sequence[Cell], jobs: int | None, ray: str | None) -> Iterator[tuple[Cell, Outcome]]:
    named = [cell for cell in cells if cell.own is None]
    for position, outcome in run_on_ray(named, ray) if ray is not None and named else run_locally(named, jobs):
        yield named[position], outcome
    yield from ((cell, run_cell(cell)) for cell in cells if cell.own is not None)
