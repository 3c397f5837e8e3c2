"""`stochmatch fit`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..flags import Seed
from ..output.terminal import print_json, progress_bar, say


def run(
    log: Annotated[
        Path,
        Argument(
            metavar="LOG",
            help="A table of past offers: the two ends, such as Worker and Job, an outcome, and any columns that "
            "describe an offer.",
        ),
    ],
    market: Annotated[
        list[Path],
        Option(
            metavar="FILE",
            help="The offers that could be made next, with the same describing columns. Or give it twice, for a table "
            "of each side.",
        ),
    ],
    out: Annotated[Path | None, Option(help="Write the market with a column p, as a .csv file.")] = None,
    report: Annotated[Path | None, Option(help="Write how good the chances are, as one .html page.")] = None,
    columns: Annotated[
        str | None,
        Option(
            metavar="ROLE=NAME,...",
            help="Name the columns, as in u=Nurse,v=Shift,outcome=Reply. _=NAME leaves one out of the fit.",
        ),
    ] = None,
    vertices: Annotated[Path | None, Option(help="The market's vertex table, if it is not beside it.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of the market's workbook.")] = None,
    encoding: Annotated[str | None, Option(help="The text encoding, if not Unicode or Windows-1252.")] = None,
    seed: Seed = 0,
    json: Annotated[bool, Option("--json", help="Print the results as JSON.")] = False,
) -> None:
    """Learn each offer's chance from a log of past offers.

    It also says how good the chances are, on rows of the log that a trial fit did not see. The file that it writes is
    what the other commands read.

    Example: stochmatch fit log.csv --market next-week.csv --out fitted.csv
    """
    from stochmatch_baselines import fit
    from stochmatch_baselines.fitting import CAUTIONS, quality_sentences, summary_sentences
    from stochmatch_env.escaping import printable
    from stochmatch_env.files import write_atomically
    from stochmatch_env.offers import reading_flags

    from ..output.destinations import REPORT, check_destination
    from ..output.fits import fit_page, fit_row

    if report is not None:
        check_destination(report, REPORT, [log, *market, vertices])
    with progress_bar("fitting") as update:
        fitted = fit(
            log, market, columns=columns, vertices=vertices, sheet=sheet, encoding=encoding, seed=seed, report=update
        )
    written = [] if out is None else fitted.save(out)
    if json:
        print_json([fit_row(fitted)])
    else:
        for lines in summary_sentences(fitted), quality_sentences(fitted), CAUTIONS[:1]:
            print(*map(printable, lines), sep="\n", end="\n\n")
    if report is not None:
        settings = {"log": log, "market": " and ".join(map(str, market)), "columns": columns, "seed": seed}
        write_atomically(report, fit_page(log.name, fitted, settings))
    if out is None:
        say("give --out to write the chances")
    else:
        next_command = shlex.join(["stochmatch", "evaluate", str(out), *reading_flags(fitted.ends, columns)])
        say(f"wrote {' and '.join(map(str, written))}; next, try: {next_command}")
