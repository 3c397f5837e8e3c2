import json
import os
import subprocess
import sys

import pytest

from helpers import ENV_IDS

WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["torch", "stable_baselines3", "sb3_contrib", "matplotlib", "ray", "minari"]))
from stochmatch_cli import main
from stochmatch_cli.output import terminal
terminal.QUIET_SECONDS = 3600
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "extra"),
    [
        ("train", "agents"),
        ("record --suite kidney-v1 --dataset a-v0", "data"),
        ("evaluate --ray x:1", "cluster"),
        ("benchmark --suite kidney-v1 --out t.pdf", "plot"),
    ],
)
def test_a_missing_extra_gives_one_line(tmp_path, words, extra):
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_EXTRAS, *words.split()], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 2
    assert f".[{extra}]" in done.stderr
    assert "Traceback" not in done.stderr
    assert len([line for line in done.stderr.splitlines() if not line.startswith("compiling")]) == 1


@pytest.mark.slow
def test_everything_else_works_without_extras_and_a_second_run_compiles_nothing(tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTRAS, "evaluate", "--report", "r.html", "--episodes", "10"]
    for _ in range(2):
        done = subprocess.run(
            command, text=True, cwd=tmp_path, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"}, capture_output=True
        )
    out = done.stdout
    assert done.returncode == 0
    assert "compiling" not in done.stderr
    assert "optimal" in out
    assert "\nagent" in out
    assert "data loaded" in out
    assert "data saved" not in out


@pytest.mark.slow
def test_the_command_says_once_that_it_is_compiling(tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTRAS, "generate", "--out", "graph.json"]
    done = subprocess.run(
        command, text=True, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": "empty"}, capture_output=True
    )
    assert done.returncode == 0
    assert done.stderr.count("compiling") == 1


@pytest.mark.slow
@pytest.mark.parametrize("model", ENV_IDS)
def test_every_models_network_and_solver_play_without_extras_and_again_from_the_cache(tmp_path, model):
    words = f"evaluate --model {model} --set edges=9 --policy agent --policy agent:solve=false --exact --json"
    for _ in range(2):
        out = subprocess.check_output([sys.executable, "-c", WITHOUT_EXTRAS, *words.split()], text=True, cwd=tmp_path)
    solved, alone = (row["share_of_optimum"] for row in json.loads(out)["results"])
    assert solved == pytest.approx(1)
    assert alone > 0.95


@pytest.mark.slow
def test_gymnasiums_checker_passes_without_extras():
    hidden = WITHOUT_EXTRAS.partition("from stochmatch_cli")[0]
    check = """
import gymnasium, stochmatch_env
from gymnasium.utils.env_checker import check_env
for name in [name for name in gymnasium.registry if name.startswith("StochMatch")]:
    check_env(gymnasium.make(name).unwrapped)
    print(name)
"""
    assert len(subprocess.check_output([sys.executable, "-c", hidden + check], text=True).split()) == 5
