import json
import shutil

import numpy as np
import pytest
import torch

from helpers import ROOT
from stochmatch_agents.runtime import bundles
from stochmatch_agents.training.network import checkpoints
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_baselines import evaluate, make_policy
from stochmatch_env import InputError, generate, load

STORED = ROOT / "tests/stored/agent-1"


def edit(folder, **changes):
    (folder / "agent.json").write_text(json.dumps(json.loads((folder / "agent.json").read_text()) | changes))


def weights(folder):
    return next(folder.glob("*.safetensors"))


def rewrite(folder, name, value):
    manifest, arrays = bundles.read_bundle(folder)
    changed = arrays | {name: np.full_like(arrays["embed.bias"], value)}
    bundles.write_bundle(folder, {"network": manifest["network"]}, changed)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: weights(f).write_bytes(weights(f).read_bytes()[:-4] + b"oops"), "checksum"),
        (lambda f: weights(f).unlink(), "missing"),
        (lambda f: (f / "agent.json").unlink(), "not a stochmatch checkpoint"),
        (lambda f: (f / "agent.json").write_text('{"format": "stoch'), "truncated"),
        (lambda f: edit(f, format="other/1"), "not a stochmatch checkpoint"),
        (lambda f: edit(f, format="stochmatch-agent/5"), "newer"),
        (lambda f: edit(f, sha256="../../elsewhere"), "missing"),
        (lambda f: rewrite(f, "embed.bias", np.nan), "not finite"),
        (lambda f: rewrite(f, "surplus", 0.0), "does not describe"),
        (lambda f: edit(f, network=None), "does not describe"),
        (
            lambda f: edit(f, network={"architecture": "graph", "model": "commit", "width": 9, "depth": 1}),
            "does not describe",
        ),
        (lambda f: edit(f, network={"architecture": "graph", "model": "commit", "width": 10**9, "depth": 1}), "limit"),
    ],
)
def test_damaged_checkpoints_get_a_clear_error(tmp_path, damage, cause):
    damage(shutil.copytree(STORED, tmp_path / "copy"))
    with pytest.raises(InputError, match=cause):
        make_policy(tmp_path / "copy", generate("k4"))


def test_foreign_files_and_other_models_are_refused(tmp_path):
    torch.save({"weight": torch.zeros(1)}, tmp_path / "model.zip")
    with pytest.raises(InputError, match="not a stochmatch checkpoint"):
        make_policy(tmp_path / "model.zip", generate("k4"))
    with pytest.raises(InputError, match="train --model rounds"):
        make_policy(STORED, generate("k4"), model="rounds")


def test_checkpoints_of_format_1_keep_their_behaviour():
    assert evaluate(load(STORED / "instance.json"), str(STORED), exact=True).mean == pytest.approx(1.136663675)


def test_a_kill_between_the_two_files_leaves_the_old_checkpoint(tmp_path, monkeypatch):
    old, write = GraphNetwork(width=4, depth=1), bundles.write_atomically
    checkpoints.save_network(old, tmp_path)

    def die_at_the_manifest(path, content):
        if path.name == "agent.json":
            raise KeyboardInterrupt
        write(path, content)

    monkeypatch.setattr(bundles, "write_atomically", die_at_the_manifest)
    with pytest.raises(KeyboardInterrupt):
        checkpoints.save_network(GraphNetwork(width=4, depth=1), tmp_path)
    assert torch.equal(checkpoints.load_network(tmp_path).embed.weight, old.embed.weight)


def test_the_shipped_weights_are_small():
    files = list((ROOT / "agents/stochmatch_agents/pretrained").glob("*/*"))
    assert len(files) == 10
    assert sum(file.stat().st_size for file in files) < 1_000_000
