"""An upgrade has a new version, replaces some files and leaves the caches in place."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import stochmatch_agents
import stochmatch_baselines
import stochmatch_cli
import stochmatch_env
from helpers import ROOT
from stochmatch_env.compilation import versions
from stochmatch_env.compilation.decorators import NUMBA_PATH_LENGTH, _remove_outdated

COIN = "from stochmatch_env.games import exists; print(exists(1, 1, 1e-9))"
SOURCES = [path for folder in ("stochmatch_env", "baselines", "agents") for path in (ROOT / folder).rglob("*.py")]
WRITTEN = """
import sys
sys.addaudithook(lambda event, arguments: event == "os.rename" and ".nb" in arguments[0] and print(arguments[0]))
"""
WINDOWS_PATH_LENGTH = 259
ENVIRONMENT_PATH_LENGTH = 70  # Room for C:\Users\NAME\Documents\PROJECT\.venv, with long names.


def compiled_functions(tree):
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    return [function for function in functions if "jit" in ast.unparse(function.decorator_list)]


def test_there_is_one_version(cli):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    version = runpy.run_path(ROOT / project["tool"]["hatch"]["version"]["path"])["__version__"]
    assert tuple(map(int, version.split("."))) >= (0, 2, 0)
    for package in stochmatch_env, stochmatch_baselines, stochmatch_agents, stochmatch_cli:
        assert package.__version__ == version
    assert f"version: {version}" in (ROOT / "CITATION.cff").read_text().splitlines()
    assert cli("--version").out == f"stochmatch {version}\n"
    assert versions()["stochmatch"] == version


def cache_files_written(site, **variables):
    """The temporary files of a first run, in a copy of the package."""
    shutil.copytree(ROOT / "stochmatch_env", site / "stochmatch_env", ignore=shutil.ignore_patterns("__pycache__"))
    variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    out = subprocess.check_output([sys.executable, "-c", WRITTEN + COIN], cwd=site, env=variables, text=True)
    return [Path(line) for line in out.splitlines()[:-1]]


@pytest.mark.slow
def test_the_caches_longest_path_fits_on_windows(tmp_path):
    """One function is compiled. Other functions' paths differ from its by their folder, file and name."""
    written = cache_files_written(tmp_path / "Lib/site-packages")
    path = next(path for path in written if path.name.startswith("chance.exists-") and ".nbc" in path.name)
    longest_name = max(
        len(f"{source.parent.name}{source.stem}{node.name}")
        for source in SOURCES
        for node in compiled_functions(ast.parse(source.read_text()))
    )
    more = longest_name - len("gameschanceexists") + 2  # A line's number and an overload's may each have a digit more.
    assert len(f"/{path.parent.name}/{path.name}") + more <= NUMBA_PATH_LENGTH
    assert ENVIRONMENT_PATH_LENGTH + len(f"/{path.relative_to(tmp_path)}") + more <= WINDOWS_PATH_LENGTH


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="asks for the system's limit as POSIX does")
def test_a_cache_folder_too_deep_for_numbas_files_is_passed_over(tmp_path):
    room = os.pathconf(tmp_path, "PC_PATH_MAX") - len(str(tmp_path))
    deep = tmp_path.joinpath(*["folder..."] * ((room - 80) // 10))
    written = cache_files_written(tmp_path / "site", NUMBA_CACHE_DIR=str(deep))
    assert {path.relative_to(tmp_path).parts[0] for path in written} == {"site"}


@pytest.mark.slow
@pytest.mark.parametrize("own_folder", [False, True])
def test_compiled_code_follows_a_change_to_a_function_in_another_file(tmp_path, own_folder):
    installed = tmp_path / "site/stochmatch_env"
    shutil.copytree(ROOT / "stochmatch_env", installed, ignore=shutil.ignore_patterns("__pycache__"))
    variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    variables |= {"NUMBA_DEBUG_CACHE": "1"} | ({"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if own_folder else {})

    def run():
        return subprocess.check_output([sys.executable, "-c", COIN], cwd=installed.parent, env=variables, text=True)

    first, second = run(), run()
    assert first.endswith("False\n")
    assert "data saved" in first
    assert "data saved" not in second
    assert {path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbc")} == {
        "cache" if own_folder else "site"
    }
    (callee,) = installed.rglob("randomness.py")
    callee.write_text(callee.read_text().replace("2.0**-53", "0.0"))
    assert run().endswith("True\n")


@pytest.mark.slow
def test_compiled_code_follows_a_constant_from_a_plain_file_and_outlives_damage_to_its_cache(tmp_path):
    installed = tmp_path / "stochmatch_env"
    shutil.copytree(ROOT / "stochmatch_env", installed, ignore=shutil.ignore_patterns("__pycache__"))
    compiled = "from .compilation import jit\nfrom .plain import SIZE\n@jit\ndef size():\n    return SIZE\n"
    (installed / "sized.py").write_text(compiled)

    def run(size):
        (installed / "plain.py").write_text(f"SIZE = {size}")
        command = sys.executable, "-c", "from stochmatch_env.sized import size; print(size())"
        return int(subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": "cache"}))

    assert (run(1), run(22)) == (1, 22)
    for pattern, length in ("*.nbi", 0), ("*.nbc", 1):
        damaged = [path.write_bytes(path.read_bytes()[:length]) for path in tmp_path.rglob(pattern)]
        assert (len(damaged), run(22)) == (2, 22)


def test_only_the_latest_caches_are_kept(tmp_path):
    for age in range(12):
        (tmp_path / str(age)).mkdir()
        os.utime(tmp_path / str(age), (time.time() - 60 * age,) * 2)
    _remove_outdated(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == list("01234567")


def test_each_system_has_one_pin_of_a_package_and_an_intel_mac_those_that_have_wheels_for_it():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    for system, machine in ("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"):
        facts = {"sys_platform": system, "platform_machine": machine}
        chosen = [pin for pin in pins if not pin.marker or pin.marker.evaluate(facts)]
        assert sorted(pin.name for pin in chosen) == sorted({pin.name for pin in pins})
        is_old = any(pin.name == "llvmlite" and "0.45.1" in pin.specifier for pin in chosen)
        assert is_old == ((system, machine) == ("darwin", "x86_64"))
