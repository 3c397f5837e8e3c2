import os
import subprocess
import sys

import pytest

WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["torch", "stable_baselines3", "sb3_contrib", "matplotlib", "ray"]))
from stochmatch_cli import main
from stochmatch_cli.output import terminal
terminal.QUIET_SECONDS = 3600
main(sys.argv[1:])
"""


@pytest.mark.parametrize(
    ("words", "extra"),
    [("train", "agents"), ("evaluate --policy agent --bound none", "agents"), ("evaluate --ray x:1", "cluster")],
)
def test_a_missing_extra_gives_one_line(tmp_path, words, extra):
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_EXTRAS, *words.split()], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 2 and f".[{extra}]" in done.stderr and len(done.stderr.splitlines()) == 1


def test_everything_else_works_without_extras_and_a_second_run_compiles_nothing(tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTRAS, "evaluate", "--report", "r.html", "--episodes", "10"]
    for _ in range(2):
        out = subprocess.check_output(command, text=True, cwd=tmp_path, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"})
    assert "optimal" in out and "\nagent" not in out
    assert "data loaded" in out and "data saved" not in out


def test_gymnasiums_checker_passes_without_extras():
    hidden = WITHOUT_EXTRAS.partition("from stochmatch_cli")[0]
    check = """
import gymnasium, stochmatch_env
from gymnasium.utils.env_checker import check_env
for name in [name for name in gymnasium.registry if name.startswith("StochMatch")]:
    check_env(gymnasium.make(name).unwrapped)
    print(name)
"""
    assert len(subprocess.check_output([sys.executable, "-c", hidden + check], text=True).split()) == 4
