"""A desk's week: real answers, a list that remembers, and the page's comparison."""

import csv
import re
import shutil
from itertools import combinations
from pathlib import Path

import pytest
from desk_answers import fill_in
from desk_log import write_desk

from samples import workbook
from stochmatch_baselines import advise, evaluate
from stochmatch_env import InputError, Instance, Model, load

pytestmark = pytest.mark.filterwarnings("always::stochmatch_env.Notice")
MARKET = "Worker,Job,Chance,Value\n" + "".join(
    f"{nurse},{job},{chance},{value}\n"
    for nurse, chance in (("Ann", 0.8), ("Bo", 0.6), ("Cy", 0.4), ("Di", 0.2))
    for job, value in (("ICU", 10), ("ED", 6))
)
ROUNDS = "--model", "rounds", "--no-estimate"
STAR = Instance([(0, 3), (1, 3), (2, 3)], 0.5, [10, 12, 10], [1, 1, 1, None], vertices=["Ann", "Bo", "Cy", "ICU"])


@pytest.fixture(autouse=True)
def market(write):
    return write("market.csv", MARKET)


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def save_rows(name, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def answer(name, word="no answer"):
    headings, *rows = rows_of(name)
    outcome = headings.index("outcome")
    save_rows(name, [headings, *([*row[:outcome], row[outcome] or word, *row[outcome + 1 :]] for row in rows[::-1])])


def called(done):
    return {(probe["u"], probe["v"]) for probe in done.rows[0]["probes"]}


def advice_after(answers, market=STAR, withdrawn=(), **settings):
    history = [(each.split()[0], "ICU", each.partition(" ")[2]) for each in answers.split(", ")]
    return advise(market, history, model=Model("rounds", 1, probe_cost=1, **settings), withdrawn=withdrawn)


@pytest.mark.parametrize(
    ("answers", "earned", "next_call"),
    [
        ("Bo no answer, Bo No Reply", -2, ["Bo"]),
        ("Bo no answer, Bo accepted", 10, []),
        ("Bo accepted, Bo no answer", 10, []),
        ("Bo accepted, Bo cancelled, Cy declined", -2, ["Ann"]),
        ("Bo cancelled, Cy declined", -2, ["Ann"]),
        ("Bo declined, Bo accepted", 11, []),
        ("Bo accepted, Bo declined, Ann accepted", 8, []),
        ("Bo accepted, Bo cancelled, Bo accepted", 11, []),
        ("Bo turned away, Ann accepted", 8, []),
    ],
)
def test_real_answers(answers, earned, next_call):
    advice = advice_after(answers)
    assert (advice.earned, [probe.u for probe in advice.probes]) == (earned, next_call)


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ("Bo declined, Bo cancelled", "entry 2: only an acceptance can be cancelled"),
        ("Bo declined, Bo declined", "entry 2: .*the same outcome on entry 1"),
        ("Bo accepted, Ann accepted", "entry 2: 'ICU' is already matched .see entry 1.: .*turned away or cancelled"),
    ],
)
def test_answers_that_cannot_be_are_refused(answers, cause):
    with pytest.raises(InputError, match=cause):
        advice_after(answers)


def test_a_test_cannot_be_cancelled_or_changed():
    for history in [("Bo", "ICU", "cancelled")], [("Bo", "ICU", True), ("Bo", "ICU", False)]:
        with pytest.raises(InputError, match=r"commit and rounds models|probed before"):
            advise(STAR.replace(patience=None), history, model="query")


@pytest.mark.parametrize(
    ("answers", "withdrawn", "confirm", "turn_away", "earned"),
    [
        ("Ann accepted, Bo accepted, Cy accepted", [], ["Bo"], ["Ann", "Cy"], 12 - 3 - 2 * 4),
        ("Cy accepted, Ann accepted", [], ["Ann"], ["Cy"], 10 - 2 - 4),
        ("Bo accepted, Ann confirmed", [], [], ["Bo"], 10 - 2 - 4),
        ("Bo turned away, Ann accepted", [], ["Ann"], [], 10 - 2 - 4),
        ("Bo accepted, Ann accepted", ["Bo"], ["Ann"], ["Bo"], 10 - 2 - 4),
        ("Bo accepted", ["Bo"], [], [], 12 - 1),
    ],
)
def test_whom_to_confirm_and_whom_to_turn_away(answers, withdrawn, confirm, turn_away, earned):
    advice = advice_after(answers, withdrawn=withdrawn, overbooking_cost=4)
    assert ([each.u for each in advice.confirm], [each.u for each in advice.turn_away]) == (confirm, turn_away)
    assert advice.earned == earned


SHIFTS = Instance(
    [(0, 1), (0, 2), (0, 3)],
    0.5,
    [5, 6, 1],
    vertices=["Ann", "day", "late", "night"],
    capacity=[3, 1, 1, 1],
    start=[None, 7, 14, 22],
    end=[None, 15, 22, 31],
)


@pytest.mark.parametrize("model", ["commit", "rounds"])
def test_a_match_rules_out_the_shifts_that_overlap_it_until_it_is_cancelled(model):
    def offered(*history):
        return {probe.v for probe in advise(SHIFTS, history, model=model).probes}

    assert offered(("Ann", "day", "accepted")) == {"night"}
    assert "late" in offered(("Ann", "day", "accepted"), ("Ann", "day", "cancelled"))
    with pytest.raises(InputError, match="'Ann' already has 'day', which overlaps 'late'"):
        offered(("Ann", "day", "accepted"), ("Ann", "late", "accepted"))


@pytest.mark.parametrize(("day", "lost"), [("accepted", "day"), ("confirmed", "late")])
def test_late_acceptances_that_overlap_are_not_both_confirmed(day, lost):
    history = [("Ann", "day", day), ("Ann", "late", "accepted"), ("Ann", "night", "accepted")]
    advice = advise(SHIFTS, history, model=Model("rounds", overbooking_cost=1))
    assert [each.v for each in advice.turn_away] == [lost]


def test_the_list_promises_only_what_is_known(cli, write):
    promise, jobs = "All of these can be made at once", write("jobs.csv", "Job,Start,End\nICU,0,8\nED,7,15\n")
    assert promise in cli("advise", "market.csv", *ROUNDS, "--capacity", "job=2").out
    assert promise in cli("advise", "market.csv", *ROUNDS, "--capacity", "worker=2", "--vertices", jobs).out
    for flags, doubt in (("--capacity", "worker=2"), "may overlap"), (("--overbooking-cost", 1), "confirm nobody yet"):
        text = cli("advise", "market.csv", *ROUNDS, *flags, "--report", "a.html").out + Path("a.html").read_text()
        assert (text.count(doubt), promise in text) == (2, False)


def test_a_list_brings_back_its_rules_withdrawals_and_round(cli):
    rules = "--rounds", 3, "--round-size", 1, "--patience", "worker=1", "--probe-cost", 0.5
    cli("advise", "market.csv", *ROUNDS, *rules, "--withdraw", "Bo", "--out", "1.csv")
    assert rows_of("1.csv")[0][:4] == ["Worker", "Job", "Chance", "Value"]
    answer("1.csv", "declined")
    second = cli("advise", "market.csv", "--history", "1.csv", "--out", "2.csv", "--withdraw", "Di", "--json")
    first = rows_of("1.csv")[1][0]
    by_flags = advise(
        load("market.csv", patience={"worker": 1}),
        [(*rows_of("1.csv")[1][:2], False)],
        model=Model("rounds", 2, 1, probe_cost=0.5),
        withdrawn=["Bo", "Di"],
    )
    assert second.rows[0]["expected_final"] == pytest.approx(by_flags.expected_final)
    assert "--rounds 2 --round-size 1" in second.err
    answer("2.csv")
    third = cli("advise", "market.csv", "--history", "2.csv", "--forget", "round-size", "--out", "3.csv", "--json")
    assert {u for u, _ in called(third)} == {"Ann", "Cy"} - {first}
    assert {probe.u for probe in advise(load("market.csv"), "2.csv", model="rounds").probes} <= {"Ann", "Cy"}
    back = cli("advise", "market.csv", "--history", "2.csv", "--reinstate", "Bo", "--round-size", 2, "--json")
    assert "Bo" in {u for u, _ in called(back)}
    assert "--round-size 2 overrides --round-size 1 from 2.csv" in back.err
    assert "No round is left" in cli("advise", "market.csv", "--history", "3.csv").out
    assert called(cli("advise", "market.csv", "--history", "3.csv", "--step", 3, "--json")) == called(third)
    for flag in "--forget", "--reinstate":
        assert "choose from" in cli("advise", "market.csv", "--history", "2.csv", flag, "Ann", status=2).err


def test_a_list_of_the_first_format_still_opens(cli, write):
    memory = (
        "stochmatch-list/1 part 1 of 1: round=1&model=rounds&rounds=3&round_size=2&probe_cost=0.5"
        "&overbooking_cost=4&patience=worker%3D1&vertices=/desk/jobs.csv&withdrawn=Bo"
    )
    write("jobs.csv", "Job,Capacity\nICU,2\nED,1\n")
    write("1.csv", f"Worker,Job,Chance,Value,round ({memory}),outcome\nAnn,ICU,0.8,10,1,yes\nCy,ICU,0.4,10,1,no\n")
    advice = cli("advise", "market.csv", "--history", "1.csv", "--json").rows[0]
    assert advice["expected_final"] == pytest.approx(10 - 2 * 0.5 + 0.2 * 10 - 0.5)  # Only Di is left, for one call.


def test_a_flag_for_one_side_keeps_the_others_and_another_model_drops_what_it_lacks(cli):
    cli("advise", "market.csv", *ROUNDS, "--capacity", "job=2", "--overbooking-cost", 1, "--out", "1.csv")
    cli("advise", "market.csv", "--history", "1.csv", "--capacity", "worker=2", "--no-estimate", "--out", "2.csv")
    assert "--capacity job=2 --capacity worker=2" in cli("advise", "market.csv", "--history", "2.csv").err
    done = cli("advise", "market.csv", "--history", "2.csv", "--model", "commit")
    assert ("--model commit overrides --model rounds" in done.err, "alternatives" in done.out) == (True, True)


@pytest.mark.parametrize("table", ["market.vertices.csv", "jobs.csv", "market.xlsx"])
def test_a_market_under_a_new_name_keeps_its_vertex_table(cli, write, tmp_path, table):
    seats, first = "Job,Capacity\nICU,3\nED,1\n", ["market.csv", *(["--vertices", table] * (table == "jobs.csv"))]
    if table == "market.xlsx":
        sheets = {name: [row.split(",") for row in text.splitlines()] for name, text in (("A", MARKET), ("B", seats))}
        seats, first = workbook(sheets), [table]
    write(table, seats)
    monday = called(cli("advise", *first, *ROUNDS, "--rounds", 2, "--out", "1.csv", "--json"))
    (tmp_path / "moved").mkdir()
    for old, new in ("market.csv", "moved/new.csv"), ("1.csv", "moved/old.csv"):
        shutil.copy(old, new)
    again = "advise", "moved/new.csv", "--history", "moved/old.csv", "--step", 1, "--json"
    assert len(monday) == 4
    assert called(cli(*again)) == monday
    shutil.move(table, "moved")
    assert called(cli(*again)) == monday
    (tmp_path / "moved" / table).unlink()
    assert table in cli(*again, status=2).err
    assert len(called(cli(*again, "--forget", "vertices"))) == 2


def test_many_odd_withdrawals_survive_a_workbook_and_the_markets_forgetting_them(cli, write):
    names = [f'Zoë "{number}", =a&b;)' for number in range(30)]
    save_rows("all.csv", [*rows_of("market.csv"), *([name, "ICU", 1, 99] for name in names)])
    cli("advise", "all.csv", *ROUNDS, *(word for name in names for word in ("--withdraw", name)), "--out", "1.csv")
    rows = rows_of("1.csv")
    assert max(map(len, rows[0])) <= 255
    write("1.xlsx", workbook({"Notes": [["none"]], "Calls": [row[::-1] for row in rows]}))
    for market in "all.csv", "market.csv":
        assert not {u for u, _ in called(cli("advise", market, "--history", "1.xlsx", "--json"))} & {*names}
    save_rows("noted.csv", [rows[0], [*rows[1][:-2], "ring at nine", ""]])
    assert "exists" in cli("advise", "all.csv", *ROUNDS, "--out", "noted.csv", status=2).err
    cli("advise", "all.csv", "--history", "noted.csv", "--out", "2.csv")
    assert "ring at nine" in Path("2.csv").read_text()
    save_rows("cut.csv", [row[:-2] + row[-1:] for row in rows])
    assert "changed, repeated or missing" in cli("advise", "all.csv", "--history", "cut.csv", status=2).err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("list/1", "list/2", "upgrade stochmatch"),
        ("rounds=3", "rounds=x", "--rounds cannot be 'x'"),
        ("rounds=3", "policy=a.py:f", "'policy', which is unknown"),
        ("round=1", "round=0", "changed, repeated or missing"),
        ("(stochmatch-list/", "Stochmatch List ", "changed, repeated or missing"),
        (",1,\n", ",Monday,\n", "line 2: the round must be a whole number"),
    ],
)
def test_a_damaged_list_is_refused(cli, old, new, cause):
    cli("advise", "market.csv", *ROUNDS, "--out", "1.csv")
    Path("1.csv").write_text(Path("1.csv").read_text().replace(old, new))
    assert cause in cli("advise", "market.csv", "--history", "1.csv", status=2).err


def test_a_changed_answer_stays_changed_however_the_list_is_sorted(cli):
    cli("advise", "market.csv", *ROUNDS, "--round-size", 1, "--out", "1.csv")
    headings, row = rows_of("1.csv")
    changes = [[*row[:4], round, word] for word, round in (("accepted", 1), ("cancelled", 1), ("accepted", ""))]
    for count, earned in (2, 0), (3, float(row[3])):
        save_rows("1.csv", [headings, *changes[:count][::-1]])
        assert (
            cli("advise", "market.csv", "--history", "1.csv", "--out", f"{count}.csv", "--json").rows[0]["earned"]
            == earned
        )
        answer(f"{count}.csv")
        assert cli("advise", "market.csv", "--history", f"{count}.csv", "--json").rows[0]["earned"] == earned


def test_a_late_yes_after_a_no_stays_a_yes_however_the_list_is_sorted(cli):
    cli("advise", "market.csv", *ROUNDS, "--round-size", 1, "--out", "1.csv")
    headings, row = rows_of("1.csv")
    save_rows("1.csv", [headings, [*row[:4], "", "accepted"], [*row[:4], 1, "declined"]])
    cli("advise", "market.csv", "--history", "1.csv", "--out", "2.csv")
    answer("2.csv")
    assert cli("advise", "market.csv", "--history", "2.csv", "--json").rows[0]["earned"] == float(row[3])


def test_an_earlier_rounds_acceptance_keeps_its_seat_against_a_better_one(cli):
    cli("advise", "market.csv", *ROUNDS, "--overbooking-cost", 1, "--out", "1.csv")
    rows = [["Ann", "ED", 0.8, 6, 1, "accepted"], ["Ann", "ICU", 0.8, 10, 2, "accepted"]]
    save_rows("1.csv", [rows_of("1.csv")[0], *rows])
    assert cli("advise", "market.csv", "--history", "1.csv", "--json").rows[0]["matches"] == [["Ann", "ED"]]


def test_the_last_day_gives_the_rota_without_what_was_cancelled(cli):
    cli("advise", "market.csv", *ROUNDS, "--rounds", 1, "--out", "1.csv")
    rows = [["Ann", "ICU", "", "", 1, "accepted"], ["Bo", "ED", "", "", 1, "accepted"]]
    save_rows("1.csv", [rows_of("1.csv")[0], ["Ann", "ICU", "", "", "", "cancelled"], *rows])
    done = cli("advise", "market.csv", "--history", "1.csv", "--out", "2.csv", "--report", "a.html")
    assert re.search(r"all matches\n.*\n.*\nBo +ED *\n+Earned so far: 6\S* Expected final value: 6\S* U", done.out)
    assert [row[4] for row in rows_of("2.csv")[1:]] == ["1", "1", "1"]
    assert "after the last round" in (page := Path("a.html").read_text())
    assert "you can expect 1.0." in page


def test_forecast_seats_stay_within_the_capacity_when_a_later_round_finds_one_seat_left():
    market = Instance([(u, 8) for u in range(8)], 0.5, capacity=[1] * 8 + [2])
    model = Model("rounds", 2, overbooking_cost=0.1)
    seats = advise(market, model=model, seats=True, episodes=3000).seats
    assert abs(seats.expected - evaluate(market, "optimal", model=model, exact=True).matches) <= 1.5 * seats.half_width


def test_someone_who_was_turned_away_does_not_get_the_seat_of_one_who_cancels(cli, write):
    write("1.csv", "Worker,Job,outcome\nAnn,ICU,accepted\nBo,ICU,accepted\n")
    done = cli("advise", "market.csv", *ROUNDS, "--overbooking-cost", 1, "--history", "1.csv", "--out", "2.csv")
    assert re.search(r"confirm\n.*\n.*\nAnn +ICU *\n+market: turn away\n.*\n.*\nBo +ICU", done.out)
    assert [row[-1] for row in rows_of("2.csv")[1:3]] == ["confirmed", "turned away"]
    Path("2.csv").write_text(Path("2.csv").read_text().replace("confirmed", "cancelled"))
    after = cli("advise", "market.csv", "--history", "2.csv", "--json")
    assert (after.rows[0]["earned"], ("Cy", "ICU") in called(after)) == (-1, True)


def test_a_list_remembers_who_has_come_and_a_deadline_passes(cli, write):
    write("market.vertices.csv", "id,last_step,arrival_chance\nICU,1,\nED,,0.5\n")
    cli("advise", "market.csv", *ROUNDS, "--round-size", 1, "--arrived", "ED", "--out", "1.csv")
    assert rows_of("1.csv")[1][1] == "ICU"
    assert {v for _, v in called(cli("advise", "market.csv", "--history", "1.csv", "--json"))} == {"ED"}


def test_crossmatches_remember_too(cli, write):
    write("pool.csv", "donor,recipient\n" + "".join(f"{u},{v}\n" for u in "ABCD" for v in "ABCD" if u != v))
    rules = "--model", "screening", "--rounds", 2, "--round-size", 2, "--failure-rate", 0.5, "--max-cycle", 3
    for _ in range(2):
        cli("advise", "pool.csv", *rules, "--withdraw", "A", "--no-estimate", "--out", "1.csv")
    answer("1.csv", "failed")
    done = cli("advise", "pool.csv", "--history", "1.csv", "--no-estimate", "--out", "2.csv", "--json")
    assert "--rounds 1 --round-size 2" in done.err
    assert [test for test in done.rows[0]["tests"] if "A" in (test["u"], test["v"])] == []
    assert "--max-cycle 2 overrides" in cli("advise", "pool.csv", "--history", "2.csv", "--max-cycle", 2).err


def test_the_comparison_with_the_likeliest_first_has_the_exact_figures(cli):
    market, model = STAR.replace(w=10), Model("rounds", 1, overbooking_cost=0)
    advice = advise(market, model=model, seats=True, episodes=2000)
    exact = {"advice": (7 / 8, 3, 1.5 - 7 / 8, 70 / 8), "greedy": (0.5, 1, 0, 5), "lead": (3 / 8, 2, 5 / 8, 30 / 8)}
    for name, figures in exact.items():
        for estimate, figure in zip(vars(advice.forecasts[name]).values(), figures, strict=True):
            assert abs(estimate.mean - figure) <= 1.5 * estimate.half_width < 0.4
    market, model = load("market.csv", capacity={"job": 2}), Model("rounds", 2, overbooking_cost=0.5)
    seats = advise(market, model=model, seats=True, episodes=2000).seats
    assert abs(seats.expected - evaluate(market, "optimal", model=model, exact=True).matches) <= 1.5 * seats.half_width
    row = cli("advise", "market.csv", *ROUNDS[:2], "--overbooking-cost", 1, "--report", "a.html", "--json").rows[0]
    assert f"{row['forecasts']['lead']['calls']['mean']:+.1f} ±" in Path("a.html").read_text()


def test_a_fitted_week_ends_without_a_double_booking(cli, tmp_path):
    write_desk(tmp_path, offers=800, nurses=12, shifts=14)
    cli("fit", "log.csv", "--market", "nurses.csv", "--market", "shifts.csv", "--out", "week.csv")
    flags = "--model", "rounds", "--rounds", 3, "--capacity", "worker=4", "--rest", 11, "--overbooking-cost", 0.3
    for day in range(4):
        cli("advise", "week.csv", *flags, "--no-estimate", "--out", f"{day}.csv")
        fill_in(Path(f"{day}.csv"))
        flags = "--history", f"{day}.csv"
    week = load("week.csv", rest=11)
    start, end, seats = (
        dict(zip(week.ids, week.vertex_attribute(x), strict=True)) for x in ("start", "end", "capacity")
    )
    matches = [row[:2] for row in rows_of("3.csv") if row[-1] == "confirmed"]
    assert len(matches) >= 10
    assert all([job for _, job in matches].count(job) <= seats[job] for _, job in matches)
    for (nurse, a), (other, b) in combinations(matches, 2):
        assert nurse != other or end[a] <= start[b] or end[b] <= start[a]
