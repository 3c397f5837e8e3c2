"""`stochmatch fit` on files as people keep them."""

import csv
import datetime
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from stochmatch_env import load
from stochmatch_env.offers import columns
from stochmatch_env.text.dates import parse_date

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
_RNG, MONDAY = np.random.default_rng(0), datetime.date(2026, 3, 2)
LOG = [["Worker", "Job", "Ward", "Pay", "Date", "outcome"]]
for _row in range(160):
    _who, _pay, _date = _row % 5, 1000 + 250.5 * (_row % 3), MONDAY + datetime.timedelta(_row // 4)
    _yes = _RNG.random() < 0.05 + 0.1 * _who + 0.2 * (_row % 2) + 0.1 * (_row % 3) + 0.1 * (_date.weekday() < 5)
    LOG.append(
        [f"N{_who}", f"S{_row // 2}", ["ICU", "Café"][_row % 2], _pay, _date, "accepted" if _yes else "declined"]
    )
NURSES = [["Worker", "patience"], ["N0", 1], ["N4", 2]]
SHIFTS = [["Job", "Ward", "Pay", "Date", "Value", "seats"], ["A", "ICU", 1000, datetime.date(2026, 5, 4), 1.5, 2]]
SHIFTS.append(["B", "Café", 1501, datetime.date(2026, 5, 9), 3, 1])
MARKET = [["Worker", *SHIFTS[0][:-1]], *([nurse[0], *shift[:-1]] for nurse in NURSES[1:] for shift in SHIFTS[1:])]


def text(rows, delimiter=",", cell=str):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows([map(cell, row) for row in rows])
    return out.getvalue()


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def dated(form):
    return lambda cell: cell.strftime(form) if isinstance(cell, datetime.date) else str(cell)


def german(cell):
    return f"{cell:,.2f} €".translate(str.maketrans(",.", ".,")) if isinstance(cell, float) else dated("%d.%m.%y")(cell)


def renamed(rows, **names):
    return [[names.get(heading, heading) for heading in rows[0]], *rows[1:]]


def with_column(rows, heading, cell):
    return [[*rows[0], heading], *([*row, cell] for row in rows[1:])]


@pytest.fixture
def run(cli, write):
    """Returns the chances in fitted.csv, or the refusal."""

    def run(log=LOG, *markets, flags=(), status=0):
        Path("fitted.csv").unlink(missing_ok=True)
        files = [text(each) if isinstance(each, list) else each for each in (log, *(markets or [MARKET]))]
        log, *markets = (write(f"{number}.csv", content) for number, content in enumerate(files))
        done = cli(
            "fit",
            log,
            *(x for each in markets for x in ("--market", each)),
            "--out",
            "fitted.csv",
            *flags,
            status=status,
        )
        if status:
            return done.err
        return load("fitted.csv", columns=done.err.partition("--columns ")[2].strip() or None).p.tolist()

    return run


_SLOPPY = [
    LOG[0],
    *([f" {u.lower()}", v, ward.upper() if i % 3 else ward, *rest] for i, (u, v, ward, *rest) in enumerate(LOG[1:])),
]
SAME = {
    "German": ((text(LOG, ";", german).encode("cp1252"), text(MARKET, ";", german)), []),
    "day first": ((text(LOG, cell=dated("%d/%m/%Y")), text(MARKET, cell=dated("%d/%m/%Y"))), []),
    "month first": ((text(LOG, "\t", dated("%m/%d/%Y 7:30 PM")), text(MARKET, cell=dated("%a %d %b %Y"))), []),
    "one workbook": ((workbook(Offers=LOG, Next=MARKET),) * 2, []),
    "sloppy": (
        ([["Spring offers"], [], *_SLOPPY, ["N1", "S1", "ICU", "", "", "No answer"], ["N2", "S1", "", "", "", ""]],),
        [],
    ),
    "named": (
        (renamed(LOG, Worker="Nurse", Job="Shift", outcome="Reply"), renamed(MARKET, Worker="nurse", Job="Shift")),
        ["--columns", "u=Nurse,v=Shift,outcome=Reply"],
    ),
    "a sheet for each side": ((workbook(Jobs=SHIFTS, Offers=LOG, Nurses=NURSES),) * 2, []),
    "remarks": (
        ([[*row, row[-1] if i else "Notes"] for i, row in enumerate(LOG)], with_column(MARKET, "Notes", "accepted")),
        [],
    ),
    "other order": (([row[::-1] for row in LOG[:1] + LOG[:0:-1]],), []),
    "old chances": ((with_column(LOG, "Chance", 0.5), with_column(MARKET, "Chance", 0.1)), []),
    "two tables": ((LOG, NURSES, SHIFTS), []),
    "two tables, swapped": (
        (LOG, workbook(Shifts=with_column(SHIFTS, "Notes", "x")), with_column(NURSES, "Notes", "y")),
        [],
    ),
    "two tables by id": (
        (LOG, renamed(NURSES, Worker="Name"), [*renamed(SHIFTS, Job="id"), ["Total", "", "", "", "", 3]]),
        [],
    ),
    "a vertex table describes": (
        (
            LOG,
            workbook(Offers=[[*row[:2], row[-1]] for row in MARKET], Vertices=[[*row[:4], row[5]] for row in SHIFTS]),
        ),
        [],
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_the_same_log_in_another_shape_gives_the_same_chances(run, case):
    (files, flags), clean = SAME[case], run()
    assert len(set(clean)) == 4
    assert run(*files, flags=flags) == pytest.approx(clean, abs=2e-6)


def test_two_columns_beside_the_outcome_are_the_ends(run):
    log, market = [[*row[:2], row[-1]] for row in LOG], [row[:2] for row in MARKET]
    assert run(*(renamed(each, Worker="Nurse", Job="Shift") for each in (log, market))) == run(log, market)
    assert run(flags=["--columns", "_=Ward,_=Pay,_=Date"]) == run(log, market)


_EARLY = [row for row in LOG if row is LOG[0] or row[4].day < 13]
_NUMBERED = [LOG[0], *([f"00{u[1]}", *rest] for u, *rest in LOG[1:])]
_MANY = [LOG[0], *([*row[:3], i or "ask", *row[4:]] for i, row in enumerate(LOG[1:]))]
REFUSED = {
    "line 2: under 'Date', '02/03/2026' may have the day first": (text(_EARLY, cell=dated("%d/%m/%Y")),),
    "line 162: under 'Date', 'soon' is no date": ([*LOG, ["N1", "S1", "ICU", 1, "soon", "accepted"]],),
    "line 2: under 'Pay', the cell must be a number, not 'ask'": (_MANY,),
    "line 162: under 'outcome', 'maybe' must be accepted": ([*LOG, ["N1", "S1", "ICU", 1, "", "maybe"]],),
    "line 162: under 'Worker', the cell is empty": ([*LOG, ["", "S1", "ICU", 1, "", "accepted"]],),
    "name the two ends of an offer": (renamed(LOG, Worker="Nurse", Job="Shift"),),
    "'4' may be the log's '004'": (_NUMBERED, [MARKET[0], ["4", *MARKET[1][1:]]]),
    "'S1' is at the other end in the log": (LOG, [["Worker", "Job"], ["S1", "N1"]]),
    "'Zoë' may be the log's 'Zoe'": (
        [*LOG, ["Zoe", *LOG[1][1:]], ["Zoë", *LOG[1][1:]]],
        [["Worker", "Job"], ["Zoë", "A"]],
    ),
    "written after the answer": (
        [[*row, row[-1] if i else "State"] for i, row in enumerate(LOG)],
        with_column(MARKET, "State", "open"),
    ),
    "number for a day": (text(LOG, cell=dated("46%j")),),
    "'2' is no date": ([LOG[0], *([*row[:4], row[4].day, row[5]] for row in LOG[1:])],),
    "'1' must be passed, failed": ("donor,recipient,crossmatch\nA,B,1\n",),
    "--market twice": (LOG, NURSES),
    "the same side": (LOG, NURSES, NURSES),
    "'N0' is listed twice": (LOG, [*NURSES, NURSES[1]], SHIFTS),
    "both tables have 'Ward'": (LOG, with_column(NURSES, "Ward", "ICU"), SHIFTS),
    "2 columns are called 'Ward'": (with_column(LOG, "ward", "ICU"),),
    "no rows below the header": (LOG, MARKET[:1]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(run, cause):
    assert cause in run(*REFUSED[cause], status=2)
    assert not Path("fitted.csv").exists()


def test_limits_and_misspelt_columns_are_refused(run, monkeypatch):
    assert "did you mean 'Ward'" in run(flags=["--columns", "_=Wart"], status=2)
    monkeypatch.setattr(columns, "MAX_ROWS", 159)
    assert "more than 159 rows" in run(status=2)


def test_the_markets_columns_and_vertices_come_through(run):
    run(LOG, with_column(NURSES, "Departure chance (%)", 25), with_column(SHIFTS, "Notes", "=1+1"))
    market = load("fitted.csv")
    assert (market.ids, market.w.tolist()) == (("N0", "N4", "A", "B"), [1.5, 3, 1.5, 3])
    assert (market.capacity.tolist(), market.patience[:2].tolist()) == ([1, 1, 2, 1], [1, 2])
    assert market.vertex_attribute("departure_chance").tolist() == [0.25, 0.25, 0, 0]
    assert "N4,B,Café,1501,2026-05-09,3,'=1+1,0." in Path("fitted.csv").read_text("utf-8-sig")


def test_it_says_what_the_log_cannot_tell_of_the_market(cli, write):
    shifts = write("shifts.csv", "Job,Ward,Pay,Needed\nS1,Intensive care,12,2\n")
    out = cli(
        "fit", write("log.csv", text(LOG)), "--market", write("nurses.csv", "Worker\nN1\n"), "--market", shifts
    ).out
    for sentence in "'Ward' the log lacks 'Intensive care'", "'Pay' the market goes beyond", "'Needed' is not read":
        assert sentence in out
    assert "'Pay' the log lacks" not in out


def test_two_sides_may_share_their_ids(run):
    run(LOG, [["Worker"], [1], [2]], [["Job", "seats"], [1, 3]])
    market = load("fitted.csv")
    assert dict(zip(market.ids, market.capacity.tolist(), strict=True)) == {"worker 1": 1, "worker 2": 1, "job 1": 3}


def test_it_replaces_only_what_it_wrote(cli, write):
    write("market.vertices.csv", "Job,seats\nA,2\nB,1\n")
    words = "fit", write("log.csv", text(LOG)), "--market", write("market.csv", text(MARKET)), "--out"
    for _ in range(2):
        cli(*words, "fitted.csv")
    assert load("fitted.csv").capacity.max() == 2
    edited = write("fitted.vertices.csv", "Job,seats\nA,5\nB,1\n")
    assert "not as fit left it" in cli(*words, "fitted.csv", status=2).err
    assert "A,5" in edited.read_text()
    assert "also an input" in cli(*words, "market.csv", status=2).err
    for name, content in ("own.csv", text(with_column(MARKET, "p", 0.5))), ("new.vertices.csv", "Job,seats\nA,9\n"):
        own = write(name, content)
        assert "choose another name" in cli(*words, name.replace(".vertices", ""), status=2).err
        assert own.read_bytes() == content.encode()
    assert sorted(path.name for path in Path().glob("[no]*")) == ["new.vertices.csv", "own.csv"]


def test_the_report_shows_users_text_as_text(cli, write):
    log = write("log.csv", "u,v,outcome\n" + "<b>Ann\x1b,ICU,yes\nBo,ICU,no\n" * 40)
    words = "fit", log, "--market", write("market.csv", "u,v\nBo,ICU\nCy\x1b[2J,ICU\n")
    out = cli(*words, "--report", "fit.html").out
    page = Path("fit.html").read_text()
    assert ("\x1b" in out + page, "<b>Ann" in page, "&lt;b&gt;Ann" in page, "<svg" in page) == (
        False,
        False,
        True,
        True,
    )
    assert "only the offers that someone chose to make" in out
    row = cli(*words, "--json").rows[0]
    assert row["constant_log_loss"] == pytest.approx(np.log(2), abs=0.03)
    assert row["log_loss"] < 0.1


def test_only_fitting_imports_scikit_learn():
    code = "import sys, stochmatch_baselines, stochmatch_cli.app; sys.exit('sklearn' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2026-03-04T19:30:05.5+01:00", "2026-03-04 19:30:05"),
        ("Wed, 4th March 2026 12:15 am", "2026-03-04 00:15:00"),
        ("Mar 4, 2026 12:15PM", "2026-03-04 12:15:00"),
        ("04-Mar-26", "2026-03-04 00:00:00"),
        ("4.3.2026 24:00", "2026-03-05 00:00:00"),
        ("3/4/26", "2026-03-04 00:00:00"),
        ("31/4/26", "None"),
        ("4 Wards 26", "None"),
    ],
)
def test_a_date_is_read_as_it_is_meant(written, meant):
    assert str(parse_date(written, day_first=False)) == meant
