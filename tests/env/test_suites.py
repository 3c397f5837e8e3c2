"""The frozen suites and their training distributions."""

import json
import lzma
import shutil
from collections import Counter

import gymnasium
import numpy as np
import pytest

from helpers import assert_mean
from stochmatch_baselines import bound
from stochmatch_env import UNLIMITED, InputError, Padding, generate, suite
from stochmatch_env.generators.mixtures import MIXTURES
from stochmatch_env.suites import FOLDER, PROTOCOLS, Entry, Yardstick, rounded, write_suite
from stochmatch_env.suites.storage import read_suite

# Papers cite these. If one changes, put the suite back and give the changed one a new version.
RELEASED = {
    "commit-tiny-v1": "1b92c0bb4241c444",
    "commit-medium-v1": "0eb59b30f58ae0ee",
    "commit-large-v1": "03906c0401d300d8",
    "kidney-v1": "3b08156eb731f33f",
    "rounds-v1": "2a1602aa737aeca2",
    "online-v1": "7227525f4852c1c4",
    "query-v1": "455cba9e1a4ddf13",
    "screening-v1": "319c7fd4bd8485e3",
    "markets-v1": "4fe6fbe9ce677e8d",
    "online-v2": "eed492e01ec221e4",
    "screening-v2": "dc374188ed9a0e52",
    "arrivals-v1": "539e988d0a5d2d0c",
    "turnover-v1": "f8b6d4c315ddafea",
}


def _structure(instance):
    """Complete graphs share their edges, so the order of their chances counts too."""
    is_complete = instance.name.startswith("assortative")
    return instance.edges.tobytes(), instance.p.argsort().tobytes() if is_complete else None


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_released_suite_never_changes(name):
    assert suite(name).fingerprint[:16] == RELEASED[name]


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_suite_has_distinct_instances_of_each_family_that_fit_its_training_distribution(name):
    played, (padding, families) = suite(name), MIXTURES[name]
    assert Counter(played.families) == dict.fromkeys(families, PROTOCOLS[name].graphs)
    assert len(set(played)) == len(played)
    assert played[-2:] == played.instances[-2:]
    assert all(size <= room for size, room in zip(Padding.of(*played), padding, strict=True))
    assert all(each.value > 0 and each.proven <= (each.half_width == 0) for each in played.yardsticks)


@pytest.mark.filterwarnings("ignore:.*is out of date")
@pytest.mark.parametrize("name", PROTOCOLS)
def test_the_training_distribution_has_the_suites_settings_and_none_of_its_instances(name):
    played = suite(name)
    env, drawn = gymnasium.make(played.env_id).unwrapped, []
    for seed in range(60):
        env.reset(seed=seed)
        drawn.append(env.instance)
    assert env.model == played.model
    assert {each.name for each in drawn} == set(played.families)
    assert not set(map(_structure, drawn)) & set(map(_structure, played))
    batch = gymnasium.make_vec(played.env_id, 2).reset(seed=0)[0]
    assert all(np.array_equal(batch[field][0], value) for field, value in env.reset(seed=0)[0].items())


def test_yardsticks_are_what_the_solver_and_the_bounds_give_today():
    tiny = suite("commit-tiny-v1")
    for instance, yardstick in zip(tiny[::5], tiny.yardsticks[::5], strict=True):
        assert yardstick == ("optimum", pytest.approx(bound(instance, "optimum").value), 0, True)
    for name in "commit-medium-v1", "kidney-v1", "rounds-v1", "online-v1", "query-v1", "screening-v1":
        played = suite(name)
        for instance, yardstick in zip(played[::9], played.yardsticks[::9], strict=True):
            assert 0.6 < yardstick.value / bound(instance, "lp", model=played.model).value <= 1 + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("name", ["query-v1", "rounds-v1", "kidney-v1"])
def test_a_yardstick_is_called_proven_only_if_it_reaches_a_proven_bound(name):
    played = suite(name)
    instance, yardstick = next(each for each in zip(played, played.yardsticks, strict=True) if each[1].kind == "best")
    assert yardstick.proven == (yardstick.value > 0.999 * bound(instance, "best", model=played.model).value)


def test_the_families_are_as_the_manual_says():
    medium = dict(zip(suite("commit-medium-v1").families, suite("commit-medium-v1"), strict=True))
    assert (medium["unweighted"].w == 1).all()
    assert (medium["patient"].patience == UNLIMITED).all()
    assert medium["long"].patience.min() >= 5
    assert medium["hubs"].degree.max() > 1.5 * medium["weighted"].degree.max()
    assert (medium["dense"].degree == 12).all()
    assert medium["dense"].p.max() <= 0.15
    assert {round(each.p[0], 2) for each in suite("kidney-v1") if each.kidney} == {0.49, 0.09}


@pytest.mark.parametrize("generator", ["heavy", "market", "saidman", "screening-v1"])
def test_an_instance_is_stored_to_four_decimals(generator, tmp_path):
    drawn = generate(generator, seed=0)
    entries = [Entry(rounded(drawn), "family", Yardstick("lp", 1 / 3, 0.0, True))]
    write_suite(tmp_path, "mine", entries)
    assert read_suite(tmp_path, "mine") == entries
    for field, value in drawn.__getstate__().items():
        stored = getattr(entries[0].instance, field)
        assert stored == (pytest.approx(value, abs=5e-5, nan_ok=True) if isinstance(value, np.ndarray) else value)


def nudged(data):
    numbers = json.loads(lzma.decompress(data))
    numbers[3]["p"][0] += 1e-4
    return lzma.compress(json.dumps(numbers).encode())


@pytest.mark.parametrize(
    ("suffix", "damage", "cause"),
    [
        ("xz", nudged, "weighted-3 does not match its fingerprint"),
        ("xz", lambda data: data[:-40], "damaged"),
        ("json", lambda data: data[:-40], "damaged"),
        ("json", lambda data: data.replace(b"suite/1", b"suite/2"), "stochmatch-suite/2"),
    ],
)
def test_a_damaged_suite_is_refused(suffix, damage, cause, tmp_path):
    for path in FOLDER.glob("query-v1.*"):
        shutil.copy(path, tmp_path)
    path = tmp_path / f"query-v1.{suffix}"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        read_suite(tmp_path, "query-v1")


def test_unknown_names_get_the_known_ones():
    with pytest.raises(InputError, match="did you mean 'kidney-v1'"):
        suite("kidney")
    with pytest.raises(InputError, match="must be a name"):
        suite(["kidney-v1"])
    with pytest.raises(InputError, match="likely-patient"):
        generate("kidney-v1", family="hubs")


def test_a_pool_that_is_too_large_is_drawn_again(monkeypatch):
    monkeypatch.setitem(MIXTURES, "query-v1", MIXTURES["query-v1"]._replace(padding=Padding(50, 45)))
    assert max(generate("query-v1", family="kidney", seed=seed).num_edges for seed in range(30)) <= 45


@pytest.mark.slow
def test_hubs_draw_their_first_edge_by_the_power_law_and_can_fill_a_graph():
    pull = np.arange(1, 5) ** -0.75
    u, v = np.triu_indices(4, 1)
    firsts = np.array([generate("hubs", seed=seed, vertices=4, edges=3).edges[0] for seed in range(3000)])
    assert_mean((firsts[:, :1] == u) & (firsts[:, 1:] == v), pull[u] * pull[v] / (pull[u] @ pull[v]))
    assert (generate("hubs", seed=0, vertices=40, edges=780).degree == 39).all()
    assert generate("hubs", seed=0, vertices=0).num_edges == 0
