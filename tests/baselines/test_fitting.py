"""Fitted chances, against the chances that generated the log."""

import csv
import datetime

import numpy as np
import pytest
from desk_log import write_desk
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from stochmatch_baselines import fit
from stochmatch_baselines.fitting import fitting, quality_sentences
from stochmatch_baselines.fitting.groups import Group
from stochmatch_baselines.fitting.regression import Design, Regression
from stochmatch_env import InputError

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")


def table(path, headings, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([headings.split(","), *rows])
    return path


def fitted(folder, headings, rows, chances, offers, market_headings=None, seed=0):
    """The log's answers are drawn with these chances."""
    answers = np.where(np.random.default_rng(seed + 99).random(len(rows)) < chances, "accepted", "declined")
    log = table(folder / "log.csv", f"{headings},outcome", [[*row, x] for row, x in zip(rows, answers, strict=True)])
    return fit(log, table(folder / "market.csv", market_headings or headings, offers))


def log_loss(p, truth):
    return -np.mean(truth * np.log(p) + (1 - truth) * np.log(1 - p))


def test_the_regression_is_the_mode_of_its_posterior():
    rng, rows = np.random.default_rng(0), np.arange(300)
    person, x, accepted = rng.integers(4, size=(300, 1)), rng.normal(size=(300, 1)), rng.random(300) < 0.3
    groups = Group("person", person, np.ones((300, 1)), "abcd", 0), Group("x", 0 * person, x, "x", 0)
    own = Regression(Design.of(groups, 300), accepted, rows).fit(np.array([0.5, 0.1]))

    def cost(b):
        log_odds = np.r_[b[0] + b[1:5][person[:, 0]] + b[5] * x[:, 0], b[0], b[0]]
        prior = ((b[1:5] / 0.5) ** 2).sum() + (b[5] / 0.1) ** 2
        return np.logaddexp(0, log_odds).sum() - log_odds @ np.r_[accepted, 1, 0] + prior / 2

    assert np.r_[own.intercept, own.effects[1:]] == pytest.approx(minimize(cost, np.zeros(6)).x, abs=0.01)


def test_a_desks_fit_is_near_the_truth_and_finds_what_matters(tmp_path):
    write_desk(tmp_path)
    found = fit(tmp_path / "log.csv", [tmp_path / "nurses.csv", tmp_path / "shifts.csv"])
    _, *rows = csv.reader((tmp_path / "truth.csv").read_text().splitlines())
    chances = found.chances
    p, truth = np.array([(chances[u, v], float(real)) for u, v, real in rows]).T
    best, constant = log_loss(truth, truth), log_loss(truth.mean(), truth)
    assert log_loss(p, truth) - best < 0.35 * (constant - best)
    assert p[p > 0.6].mean() == pytest.approx(truth[p > 0.6].mean(), abs=0.04)
    effects = {effect.name: effect for effect in found.effects}
    assert effects.keys() == {"Worker", "Ward", "Time", "Worker with Ward", "Worker with Time", "weekday of Date"}
    assert {level.label for level in effects["weekday of Date"].levels[-2:]} == {"Saturday", "Sunday"}
    assert (found.is_by_date, found.beats_one_rate, found.answered + found.unanswered) == (True, True, 3000)
    assert sum(band.offers for band in found.calibration) == found.held_out
    assert sum(band.low < band.chance < band.high for band in found.calibration) >= 4


def test_a_newcomer_gets_the_groups_rate_and_nobody_gets_certainty(tmp_path):
    rng = np.random.default_rng(0)
    keenness, who = np.r_[0, 1, expit(rng.normal(-1.8, 1.6, 58))], np.arange(1800) % 60
    offers = [["N0", "new"], ["N1", "new"], ["Zoe", "new"]]
    found = fitted(tmp_path, "Worker,Job", [[f"N{u}", f"S{row}"] for row, u in enumerate(who)], keenness[who], offers)
    never, always, newcomer = found.chances.values()
    assert 0.005 < never < 0.08
    assert 0.8 < always < 0.98
    assert newcomer == pytest.approx(found.rate, abs=0.025)
    assert found.newcomers == {"Worker": ["Zoe"], "Job": ["new"]}


def test_noise_is_shrunk_away_and_called_no_better_than_one_rate(tmp_path):
    rows = np.random.default_rng(0).integers([30, 20, 4], size=(600, 3)).tolist()
    found = fitted(
        tmp_path,
        "Worker,Job,Ward",
        [[f"N{u}", f"S{v}", "ABCD"[w]] for u, v, w in rows],
        0.3,
        [[f"N{u}", "S1", "A"] for u in range(30)],
    )
    assert np.std(list(found.chances.values())) < 0.02
    assert "no better than one rate" in quality_sentences(found)[0]


def test_a_number_has_a_slope_that_stops_at_the_logs_range(tmp_path):
    pay = np.random.default_rng(0).uniform(100, 300, 1500)
    rows, offers = (
        [["Ann", "ICU", f"£{x:.2f}"] for x in pay],
        [["Ann", name, x] for name, x in enumerate([150, 250, 300, 9999, ""])],
    )
    low, high, highest, beyond, unknown = fitted(
        tmp_path, "Worker,Job,Pay", rows, expit((pay - 200) / 50), offers
    ).chances.values()
    assert (low, high, unknown) == pytest.approx(expit([-1, 1, 0]), abs=0.04)
    assert beyond == highest


def test_a_person_has_one_effect_at_either_end(tmp_path):
    """The market has p0 first, where the log has her second."""
    rng = np.random.default_rng(0)
    keenness, pairs = np.r_[2.5, rng.normal(0, 1, 39)], [rng.choice(40, 2, replace=False) for _ in range(1500)]
    pairs = [pair[::-1] if pair[0] == 0 else pair for pair in pairs]
    found = fitted(
        tmp_path,
        "u,v",
        [[f"p{u}", f"p{v}"] for u, v in pairs],
        expit(keenness[pairs].sum(1) - 1),
        [["p0", "new"], ["other", "new"]],
    )
    assert found.chances["p0", "new"] > found.chances["other", "new"] + 0.25


@pytest.mark.parametrize("market", ["Worker,Job", "Worker,Job,Excuse"])
def test_what_is_known_only_afterwards_is_never_used(tmp_path, market):
    yes = np.random.default_rng(0).random(300) < 0.5
    rows = [[f"N{row % 9}", f"S{row % 7}", "" if x else "busy"] for row, x in enumerate(yes)]
    found = fitted(tmp_path, "Worker,Job,Excuse", rows, yes, [["N1", "S1", ""][: market.count(",") + 1]], market)
    assert (found.unused, found.beats_one_rate) == (["Excuse"], False)


def test_the_check_is_on_the_latest_rows_and_so_sees_that_people_have_changed(tmp_path):
    days, who = np.random.default_rng(0).permutation(1000) // 10, np.arange(1000) % 10
    rows = [
        [f"N{u}", "ICU", datetime.date(2026, 1, 1) + datetime.timedelta(int(day))]
        for u, day in zip(who, days, strict=True)
    ]
    chances = np.where((who < 5) == (days < 79), 0.9, 0.1)
    found = fitted(tmp_path, "Worker,Job,Asked", rows, chances, [["N1", "ICU"]], "Worker,Job")
    assert (found.held_out, found.beats_one_rate) == (210, False)
    assert found.log_loss > 1.5


@pytest.mark.parametrize(
    ("offer", "is_better"), [(["N1", "S1"], True), (["N1", "next"], False), (["Zoe", "next"], False)]
)
def test_what_is_known_of_past_jobs_is_no_credit_for_new_ones(tmp_path, offer, is_better):
    rows = [[f"N{row % 23}", f"S{row % 40}"] for row in range(800)]
    found = fitted(tmp_path, "Worker,Job", rows, np.where(np.arange(800) % 2, 0.9, 0.1), [offer])
    assert found.beats_one_rate == is_better


def test_a_date_that_only_acceptances_have_does_not_choose_the_held_out_rows(tmp_path):
    yes = np.arange(200) % 5 > 0
    rows = [[f"N{row % 7}", "ICU", f"2026-01-{row % 28 + 1}" * int(x)] for row, x in enumerate(yes)]
    assert not fitted(tmp_path, "Worker,Job,Confirmed", rows, yes, [["N1", "ICU"]], "Worker,Job").is_by_date


def test_no_answer_has_a_say_in_its_own_held_out_chance(tmp_path, monkeypatch):
    """Not even through the scales."""
    trial, seen = fitting._trial, []
    monkeypatch.setattr(fitting, "_trial", lambda *given: seen.append(trial(*given)) or seen[-1])
    rows = [[f"N{row % 10}", "ICU", f"2026-01-{row // 20 + 10}"] for row in range(400)]
    for latest in np.arange(80) % 2, 1 - np.arange(80) % 2:
        chances = np.r_[np.where(np.arange(320) % 2, 0.65, 0.35), latest]
        fitted(tmp_path, "Worker,Job,Asked", rows, chances, [["N1", "ICU"]], "Worker,Job")
    assert seen[0].chances.tolist() == seen[1].chances.tolist()


def test_repeated_offers_tell_of_their_pair(tmp_path):
    pairs = [(u, v) for u in range(6) for v in range(6)]
    rows, likes = [[f"N{u}", f"S{v}"] for u, v in pairs], np.array([0.9 if (u + v) % 2 else 0.1 for u, v in pairs])
    assert list(fitted(tmp_path, "Worker,Job", rows * 20, np.tile(likes, 20), rows).chances.values()) == pytest.approx(
        likes, abs=0.2
    )


@settings(max_examples=5)
@given(st.integers(50, 120), st.integers(1, 40), st.integers(1, 40), st.integers(5, 45), st.randoms())
def test_any_small_log_gives_chances_that_do_not_depend_on_its_order(tmp_path, count, workers, jobs, yes, random):
    rows = [
        [f"N{random.randrange(workers)}", f"S{random.randrange(jobs)}", row % 3, int(row < yes)] for row in range(count)
    ]
    market, found = table(tmp_path / "market.csv", "Worker,Job,Grade", [["N0", "S0", 1], ["N1", "new", 7]]), []
    for each in rows, rows[::-1]:
        found.append(list(fit(table(tmp_path / "log.csv", "Worker,Job,Grade,outcome", each), market).chances.values()))
    assert found[0] == pytest.approx(found[1], abs=1e-6)
    assert all(0.005 < p < 0.995 for p in found[0])


@pytest.mark.parametrize(
    ("yes", "no", "cause"),
    [
        (80, 0, "all 80 answered offers were accepted"),
        (0, 9, "were declined"),
        (25, 24, "too small"),
        (4, 99, "too small"),
        (0, 0, "too small"),
    ],
)
def test_a_log_that_cannot_be_checked_is_refused(tmp_path, yes, no, cause):
    log = table(
        tmp_path / "log.csv", "u,v,outcome", [["a", "b", x] for x in ["yes"] * yes + ["no"] * no + ["no answer"] * 60]
    )
    with pytest.raises(InputError, match=cause):
        fit(log, table(tmp_path / "market.csv", "u,v", [["a", "b"]]))
