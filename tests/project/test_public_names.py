"""Every public name is documented and typed, and earlier releases' pickles still find their classes."""

import doctest
import inspect
import pickle
import pkgutil
import re
import typing

import pytest

import stochmatch_agents
import stochmatch_baselines
import stochmatch_env
from helpers import ROOT
from stochmatch_env.generators.catalogue import GENERATORS, GraphName
from stochmatch_env.suites import PROTOCOLS

PUBLIC = {
    name: getattr(package, name)
    for package in (stochmatch_env, stochmatch_baselines, stochmatch_agents)
    for name in package.__all__
}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("stochmatch") and callable(thing)


DOCUMENTED = [name for name, thing in PUBLIC.items() if is_ours(thing)]


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch, clean_tables):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(PUBLIC[name]):
        runner.run(test)
    assert ">>>" in PUBLIC[name].__doc__
    assert runner.tries
    assert not runner.failures


@pytest.mark.parametrize("name", [name for name in DOCUMENTED if not inspect.isclass(PUBLIC[name])])
def test_a_function_documents_its_arguments_and_names_public_types(name):
    function, signature = PUBLIC[name], inspect.signature(PUBLIC[name])
    assert [p for p in signature.parameters if not re.search(rf"^ +\**{p}: ", function.__doc__, re.MULTILINE)] == []
    assert signature.return_annotation is None or "Returns:" in function.__doc__
    assert signature.return_annotation is not typing.Any
    assert set(re.findall(r"stochmatch_[\w.]+\.(\w+)", str(signature))) <= PUBLIC.keys()


def test_generate_is_typed_for_every_generator_of_graphs():
    assert set(typing.get_args(GraphName)) == GENERATORS.keys() - {"sets", "saidman", "programme", *PROTOCOLS}


@pytest.mark.parametrize(
    "path", [path for file in sorted(ROOT.glob("tests/stored/classes-*.txt")) for path in file.read_text().split()]
)
def test_classes_are_still_found_under_their_released_paths(path):
    name = path.partition(":")[2]
    assert pkgutil.resolve_name(path) is PUBLIC.get(name, pkgutil.resolve_name(path))


def test_released_policies_earn_what_they_did():
    """Those whose state has changed since. Each was stored with its model, instance and mean on fixed coins."""
    for model, instance, policy, mean in pickle.loads((ROOT / "tests/stored/policies-1.pickle").read_bytes()):
        for each in policy, pickle.loads(pickle.dumps(policy)):
            score = stochmatch_baselines.evaluate(instance, each, model=model, episodes=20, reward="realized")
            assert score.mean == pytest.approx(mean)


def test_released_pickles_load():
    model, bound, spec, policy = pickle.loads((ROOT / "tests/stored/objects-1.pickle").read_bytes())
    assert model == stochmatch_env.Model("rounds", 2)
    assert bound == stochmatch_baselines.Bound("lp", 2.0)
    assert spec == stochmatch_baselines.PolicySpec("mine", "module:factory")
    assert stochmatch_baselines.evaluate(stochmatch_env.generate("path"), policy, exact=True).mean == 1
