"""The benchmarks still run. Their timings are never tested."""

import importlib

from helpers import ROOT


def test_batches_are_measured_in_every_model_that_plays_on_a_graph(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    environment = importlib.import_module("benchmarks.environment")
    monkeypatch.setattr(environment, "ENVS", 2)
    _, *rows = environment.models()
    assert {"commit", "rounds", "query", "online"} <= {row[0] for row in rows}
