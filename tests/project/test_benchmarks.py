"""The benchmarks still run. Their timings are never tested."""

import importlib

from helpers import ROOT


def test_batches_are_measured_in_every_model_that_plays_on_a_graph(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    environment = importlib.import_module("benchmarks.environment")
    monkeypatch.setattr(environment, "ENVS", 2)
    _, *rows = environment.models()
    assert {"commit", "rounds", "query", "online"} <= {row[0] for row in rows}


def test_the_speed_dating_study_reads_the_public_layout_and_replays_it(monkeypatch, write):
    """Each woman says yes to the same men, so the agent finds all of those."""
    monkeypatch.syspath_prepend(ROOT / "scripts")
    study = importlib.import_module("studies.speed_dating")
    rows = [f"{u},0,1,{v},{int(v < 23)},0\r{v},1,1,{u},0,{int(v < 23)}" for u in range(20) for v in range(20, 30)]
    text = "\r".join(["iid,gender,wave,pid,dec,dec_o", *rows, "1,0,1,,1,1", "40,0,2,41,1,1"])
    dates = study.read_dates(write("dates.csv", text))
    assert (len(dates), dates[0]) == (200, ("w0", "m20", True, False))
    assert study.replay(dates, "She says yes", 0)[1] == 3
