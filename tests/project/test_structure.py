"""The shape of the source: who imports whom, and who knows a model by name."""

import ast
from importlib.util import resolve_name

import networkx

from helpers import ALL_ENV_IDS, ROOT

LAYERS = ["stochmatch_env", "baselines/stochmatch_baselines", "agents/stochmatch_agents", "scripts/stochmatch_cli"]
PACKAGES = [layer.rpartition("/")[2] for layer in LAYERS]
FILES = {
    ".".join(path.relative_to((ROOT / layer).parent).with_suffix("").parts): path
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}
TREES = {name: ast.parse(path.read_text()) for name, path in FILES.items()}


def folder(module):
    return module.rpartition(".")[0]


def imported_by(module):
    """The modules that it names anywhere, a folder standing as its `__init__`."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), folder(module))
            inner = (f"{base}.{alias.name}" for alias in node.names)
            names = [name if {name, f"{name}.__init__"} & FILES.keys() else base for name in inner]
        else:
            continue
        yield from (f"{name}.__init__" if f"{name}.__init__" in FILES else name for name in names)


IMPORTS = {(module, target) for module in FILES for target in imported_by(module)}
OWN_IMPORTS = {(module, target) for module, target in IMPORTS if target in FILES}


def layer(module):
    return PACKAGES.index(module.partition(".")[0])


def test_imports_point_one_way():
    assert len(OWN_IMPORTS) > 400
    assert [pair for pair in OWN_IMPORTS if layer(pair[0]) < layer(pair[1])] == []


def test_no_folders_import_one_another_in_a_circle():
    def unit(module):
        """A file at the top of a package counts by itself."""
        return module if folder(module) in PACKAGES else folder(module)

    graph = networkx.DiGraph((unit(a), unit(b)) for a, b in OWN_IMPORTS if unit(a) != unit(b))
    assert list(networkx.simple_cycles(graph, length_bound=4)) == []
    assert networkx.is_directed_acyclic_graph(graph)


def test_packages_use_one_another_through_their_folders_lists_of_names():
    crossing = {pair for pair in OWN_IMPORTS if layer(pair[0]) != layer(pair[1])}
    assert crossing
    assert {pair for pair in crossing if folder(pair[1]) not in PACKAGES and not pair[1].endswith(".__init__")} == set()


def test_only_training_imports_torch():
    heavy = "torch", "stable_baselines3", "sb3_contrib"
    users = {module for module, target in IMPORTS if target.startswith((*heavy, "stochmatch_agents.training"))}
    assert users
    assert not [module for module in users if ".runtime." in module or layer(module) < 2]


def test_nothing_outside_a_models_folders_compares_its_name():
    def names_a_model(node):
        return any(isinstance(part, ast.Constant) and part.value in ALL_ENV_IDS for part in ast.walk(node))

    found = [
        f"{module}: {ast.unparse(node)}"
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if ".models." not in module
        and isinstance(node, ast.Compare | ast.MatchValue)
        and names_a_model(node)
        and "options" not in ast.unparse(node)  # "rounds" is also a setting.
    ]
    assert names_a_model(ast.parse("name == 'online'"))
    assert found == []
