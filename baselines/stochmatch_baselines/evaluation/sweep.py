"""Running many cells, resumably, with the same results however they are spread."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

from stochmatch_env import InputError
from stochmatch_env.core import whole
from stochmatch_env.files import check_writable

from .cells import Cell, CellStore, Outcome
from .workers import run_locally, run_on_ray


def sweep(
    cells: Sequence[Cell],
    *,
    jobs: int = 1,
    ray: str | None = None,
    store: Path | None = None,
    report: Callable[[int, int, str], None] = lambda done, total, running: None,
) -> list[Outcome]:
    """Each cell's outcome, in order. With `store`, cells are saved there as they finish and never run twice."""
    if whole("jobs", jobs, 1, 4096) > 1 and ray is not None:
        raise InputError("give --jobs or --ray, not both")
    outcomes: dict[Cell, Outcome] = {}
    distinct = list(dict.fromkeys(cells))
    saved = None if store is None else CellStore(store)
    if saved is not None:
        check_writable(saved.folder / "cell.json")
        outcomes = {cell: outcome for cell in distinct if (outcome := saved.load(cell))}
    todo = [cell for cell in distinct if cell not in outcomes]
    unfinished = dict.fromkeys(todo)

    def report_progress() -> None:
        running = (f"{cell.instance.name}: {cell.name}" for cell in itertools.islice(unfinished, jobs))
        report(len(outcomes), len(distinct), ", ".join(running) or "done")

    report_progress()
    for position, outcome in run_on_ray(todo, ray) if ray is not None and todo else run_locally(todo, jobs):
        outcomes[todo[position]] = outcome
        if saved is not None:
            saved.save(todo[position], outcome)
        del unfinished[todo[position]]
        report_progress()
    return [outcomes[cell] for cell in cells]
