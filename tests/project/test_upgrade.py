"""An upgrade replaces some files and leaves the caches in place."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT
from stochmatch_env.core.compilation import COMPILED_MARK

COIN = "from stochmatch_env.core.kernel import exists; print(exists(1, 1, 1e-9))"
SOURCES = [path for folder in ("stochmatch_env", "baselines", "agents") for path in (ROOT / folder).rglob("*.py")]


@pytest.mark.parametrize("own_folder", [False, True])
def test_compiled_code_follows_a_change_to_a_function_in_another_file(tmp_path, own_folder):
    installed = tmp_path / "site/stochmatch_env"
    shutil.copytree(ROOT / "stochmatch_env", installed, ignore=shutil.ignore_patterns("__pycache__"))
    variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    variables |= {"NUMBA_DEBUG_CACHE": "1"} | ({"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if own_folder else {})

    def run():
        return subprocess.check_output([sys.executable, "-c", COIN], cwd=installed.parent, env=variables, text=True)

    first, second = run(), run()
    assert first.endswith("False\n") and "data saved" in first and "data saved" not in second
    assert {path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbc")} == {
        "cache" if own_folder else "site"
    }
    (callee,) = installed.rglob("randomness.py")
    callee.write_text(callee.read_text().replace("2.0**-53", "0.0"))
    assert run().endswith("True\n")


def test_compiled_code_takes_its_constants_from_compiled_sources():
    """Only those files key the cache."""
    compiled = {path: ast.parse(path.read_text()) for path in SOURCES if COMPILED_MARK in path.read_bytes()}
    nodes = [node for tree in compiled.values() for node in ast.walk(tree)]
    defined = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    functions = [
        node for node in nodes if isinstance(node, ast.FunctionDef) and "jit" in ast.unparse(node.decorator_list)
    ]
    used = {node.id for function in functions for node in ast.walk(function) if isinstance(node, ast.Name)}
    assert len(functions) > 40 and {name for name in used if name.isupper()} <= defined
