"""A model from outside the packages, with its own setting, vertex attribute and advice."""

import json
import pickle
import shutil
import subprocess
import sys

import gymnasium
import networkx as nx
import pytest
from gymnasium.utils.env_checker import check_env

import tipping
from stochmatch_baselines import (
    Experiment,
    OutsideModelError,
    PolicySpec,
    advise,
    bound,
    evaluate,
    make_policy,
    register_method,
)
from stochmatch_env import (
    InputError,
    Instance,
    KidneyPool,
    Model,
    ModelSpec,
    SetInstance,
    VertexAttribute,
    load,
    load_pool,
    register_model,
    save,
)

pytestmark = pytest.mark.usefixtures("registered")
EDGES = {"edges": [(0, 1), (1, 2)], "p": [0.5, 0.25], "w": [4, 4], "vertices": ["a", "b", "c"]}
TIPS = [0, None, 12]  # With them, the edges earn 0.5 · 4 = 2 and 0.25 · 16 = 4.
DOCUMENT = {
    "format": "stochmatch/2",
    "vertices": [{"id": "a"}, {"id": "b"}, {"id": "c", "tip": 12}],
    "edges": [{"u": "a", "v": "b", "p": 0.5, "w": 4}, {"u": "b", "v": "c", "p": 0.25, "w": 4}],
}


@pytest.fixture
def registered(clean_tables):
    register_model(tipping.MODEL)
    for method in tipping.POLICY, tipping.BOUND, tipping.ADVICE:
        register_method(method)


def test_the_setting_and_the_attribute_reach_the_game():
    graph = Instance(**EDGES, tip=TIPS)
    assert evaluate(graph, "best-paid", model="tipping", exact=True).mean == 4
    assert evaluate(graph, "best-paid", model=Model("tipping", fee=0.5), exact=True).mean == 3.5
    env = gymnasium.make("Tipping-v0", instance=graph, fee=1, reward="expected")
    check_env(env.unwrapped)
    env.reset(seed=0)
    assert pickle.loads(pickle.dumps(env)).step(1)[1] == 3


def test_a_bare_option_is_a_setting_whose_default_is_none():
    register_model(ModelSpec("roomy", "Roomy-v0", Model().spec.game, options=("room",)))
    assert Model("roomy").room is None
    assert gymnasium.make("Roomy-v0", room=2).unwrapped.model.room == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model("tipping", fee=-1), "fee must be at least 0"),
        (lambda: Model("commit", fee=1), "has no fee: choose the model tipping"),
        (lambda: Model("tipping", fe=1), "fee"),
        (lambda: Instance(**EDGES, tip=[0, -1, 0]), "tip must be a number from 0"),
        (lambda: Instance(**EDGES, tip=[1, 2]), r"one for each vertex \(3\)"),
        (lambda: evaluate(Instance(**EDGES, tip=1), "greedy"), "have a tip, which the commit model lacks"),
        (lambda: bound(Instance(**EDGES, tip=1)), "tip"),
        (lambda: gymnasium.make_vec("StochMatch-v0", 2, instance=Instance(**EDGES, tip=1)).reset(), "have a tip"),
    ],
)
def test_what_would_be_ignored_or_is_out_of_range_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("attribute", [VertexAttribute("tip", 1), VertexAttribute("wait", 0, ("timeout",))])
def test_an_attributes_name_and_headings_cannot_be_taken_twice(attribute):
    with pytest.raises(InputError, match=r"tip|timeout"):
        register_model(ModelSpec("other", "Other-v0", tipping.Tipping, attributes=(attribute,)))


@pytest.mark.parametrize(("tip", "fee", "rule"), [(TIPS, 0, "tip"), (0, 1, "fee")])
def test_a_method_that_lacks_a_rule_is_refused_and_left_out_of_default_tables(tip, fee, rule):
    register_method(PolicySpec("unaware", tipping.BestPaid, ("tipping",), default=True))

    def default_table(graph, model):
        experiment = Experiment(model, exact=True)
        experiment.add(graph)
        return set(experiment.run()[0].scores)

    graph, model = Instance(**EDGES, tip=tip), Model("tipping", fee=fee)
    with pytest.raises(OutsideModelError, match=f"unaware does not support {rule}"):
        make_policy("unaware", graph, model=model)
    assert default_table(graph, model) == {"best-paid"}
    assert default_table(Instance(**EDGES), Model("tipping")) == {"best-paid", "unaware"}


def test_an_attribute_at_its_default_changes_no_fingerprint_or_file(tmp_path):
    plain, stated, tipped = (Instance(**EDGES, **more) for more in ({}, {"tip": [0, None, 0]}, {"tip": TIPS}))
    assert stated == plain
    assert stated.fingerprint == plain.fingerprint != tipped.fingerprint
    for name, graph in ("plain", plain), ("stated", stated), ("tipped", tipped):
        save(graph, tmp_path / f"{name}.json")
    assert (tmp_path / "stated.json").read_text() == (tmp_path / "plain.json").read_text()
    assert json.loads((tmp_path / "plain.json").read_text())["format"] == "stochmatch/1"
    assert json.loads((tmp_path / "tipped.json").read_text())["format"] == "stochmatch/2"


@pytest.mark.parametrize(
    "make",
    [
        lambda: Instance(**EDGES, tip=TIPS),
        lambda: SetInstance([(0, 1, 2)], p=0.5, tip=TIPS),
        lambda: KidneyPool([(0, 1), (1, 0), (1, 2), (2, 1)], p=0.5, tip=TIPS),
    ],
)
def test_an_attribute_survives_a_file_and_a_pickle(make, tmp_path):
    item = make()
    save(item, tmp_path / "item.json")
    for again in (
        (load_pool if isinstance(item, KidneyPool) else load)(tmp_path / "item.json"),
        pickle.loads(pickle.dumps(item)),
    ):
        assert again.vertex_attribute("tip").tolist() == [0, 0, 12]


def test_an_attribute_is_read_from_a_vertex_table_and_from_a_graph(write, tmp_path):
    edges = write("edges.csv", "u,v,p,w\na,b,0.5,4\nb,c,0.25,4\n")
    graph = Instance(**EDGES, tip=TIPS).to_networkx()
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    for read in (
        load(edges, vertices=write("people.csv", "id,Gratuity\nc,12\na,\nb,0\n")),
        Instance.from_networkx(graph),
        load(tmp_path / "graph.graphml"),
    ):
        assert dict(zip(read.ids, read.vertex_attribute("tip"), strict=True)) == {"a": 0, "b": 0, "c": 12}


def test_a_file_whose_attribute_no_model_declares_is_refused(write):
    with pytest.raises(InputError, match="stamina"):
        load(write("graph.json", json.dumps(DOCUMENT).replace("tip", "stamina")))


def test_advice_comes_from_the_model():
    advice = advise(Instance(**EDGES, tip=TIPS), [("b", "c", False)], model=Model("tipping", fee=0.5))
    assert [(probe.u, probe.v, probe.value) for probe in advice.probes] == [("a", "b", 1.5)]


def test_a_pool_model_does_not_get_the_screening_models_advice(cli, tmp_path):
    screening = Model("screening").spec
    register_model(ModelSpec("pooled", "Pooled-v0", screening.game, screening.options, from_pool=screening.from_pool))
    pool = KidneyPool([(0, 1), (1, 0)], p=0.5)
    save(pool, tmp_path / "pool.json")
    assert "pooled" in cli("advise", "pool.json", "--model", "pooled", "--round-size", 1, status=2).err
    with pytest.raises(OutsideModelError, match="pooled"):
        advise(pool.to_screening(), model=Model("pooled", round_size=1))


@pytest.mark.slow
def test_an_installed_model_works_through_a_file_and_the_command(write, tmp_path):
    """The command runs in a process of its own, which knows the model only by its entry points."""
    (tmp_path / "tipping-1.dist-info").mkdir()
    write("tipping-1.dist-info/METADATA", "Name: tipping\nVersion: 1\n")
    write("tipping-1.dist-info/entry_points.txt", tipping.ENTRY_POINTS)
    shutil.copy(tipping.__file__, tmp_path)
    write("graph.json", json.dumps(DOCUMENT))
    write("history.csv", "u,v,outcome\nb,c,failure\n")

    def run(command, *words):
        words = command, "graph.json", "--model", "tipping:fee=0.5", "--json", *words
        out = subprocess.check_output([sys.executable, "-m", "stochmatch_cli", *words], cwd=tmp_path)
        return json.loads(out)["results"]

    assert [(row["policy"], row["mean"]) for row in run("evaluate", "--exact")] == [("best-paid", 3.5)]
    assert run("bound", "--kind", "best-pay")[0]["value"] == 3.5
    assert [probe["value"] for probe in run("advise")[0]["probes"]] == [3.5, 1.5]
    assert [probe["value"] for probe in run("advise", "--history", "history.csv")[0]["probes"]] == [1.5]
