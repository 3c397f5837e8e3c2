"""Output that is redirected, where the system's own encoding lacks our signs."""

import io

import pytest

from stochmatch_cli import main
from stochmatch_env import KidneyPool, save


@pytest.mark.parametrize(("chosen", "shown"), [("", "Łucja → Bo"), ("cp1252", "\\u0141ucja -> Bo")])
def test_arrows_survive_a_code_page(monkeypatch, tmp_path, chosen, shown):
    save(KidneyPool([(0, 1), (1, 0)], p=0.5, vertices=["Łucja", "Bo"]), path := tmp_path / "pool.json")
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit):
        main(["advise", str(path), "--model", "screening", "--rounds", "0"])
    out.flush()
    assert shown in out.buffer.getvalue().decode(chosen or "utf-8")
