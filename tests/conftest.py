import json
import os
from types import SimpleNamespace

import gymnasium
import pytest
from hypothesis import HealthCheck, settings

from stochmatch_baselines import bound_specs, catalogue, policy_specs
from stochmatch_cli import main
from stochmatch_env.games import SPECS
from stochmatch_env.instances.vertex_attributes import OPTIONAL
from stochmatch_env.text import headings

os.environ.setdefault("OMP_NUM_THREADS", "1")  # For torch, since several tests run side by side.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stochmatch_cli.output.terminal.QUIET_SECONDS", 3600)  # Progress depends on the clock.

    def run(*words, status=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert (ending.value.code or 0) == status, err
        return SimpleNamespace(out=out, err=err, rows=json.loads(out)["results"] if "--json" in words and out else None)

    return run


@pytest.fixture
def clean_tables():
    """Takes back whatever a test registers."""
    tables = SPECS, gymnasium.registry, OPTIONAL, headings.ROLES
    before = [dict(table) for table in tables]
    policy_specs(), bound_specs.cache_clear(), catalogue.advice_specs.cache_clear()
    yield
    for table, entries in zip(tables, before, strict=True):
        table.clear(), table.update(entries)
    catalogue._registered.clear(), headings.read_heading.cache_clear()
    policy_specs.cache_clear(), bound_specs.cache_clear(), catalogue.advice_specs.cache_clear()


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def local_ray():
    """A real two-worker Ray cluster that touches nothing beyond loopback. Yields its address."""
    from loopback_ray import loopback_cluster

    with loopback_cluster(2) as address:
        yield address
