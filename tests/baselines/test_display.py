"""Figures as text, the counts that reports lead with, and what a notebook shows."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochmatch_baselines import Experiment, evaluate, run_benchmark
from stochmatch_baselines.formatting import number, plus_minus
from stochmatch_env import Instance, KidneyPool, Model, SetInstance, generate

HOSTILE = "<b>$x$&"
SVG = "{http://www.w3.org/2000/svg}"
POOL = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 0)], vertices=[HOSTILE, "b", "c"])


@pytest.mark.parametrize(
    ("value", "half_width", "text"),
    [
        (10810.24, 0.033, "10,810 ± 1"),
        (2.98371, 0, "2.9837"),
        (2, 0, "2"),
        (100, 0, "100"),
        (1.23456, 0.111, "1.23 ± 0.12"),
    ],
)
def test_a_figure_and_its_margin_end_at_the_same_place(value, half_width, text):
    assert plus_minus(value, half_width) == text


def test_figures_that_differ_by_floating_point_error_read_the_same():
    assert number(3.6629500000000004) == number(3.6629499999999995)
    assert plus_minus(3.6629500000000004, 0) == plus_minus(3.6629499999999995, 0)


@given(st.floats(1e-3, 1e9), st.floats(1e-6, 0.5))
def test_a_margin_is_never_rounded_down(value, share):
    shown, margin = (float(part.replace(",", "")) for part in plus_minus(value, value * share).split(" ± "))
    assert margin >= value * share * (1 - 1e-8)
    assert abs(shown - value) <= margin


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("model", "policy"),
    [
        (Model(), "greedy"),
        (Model(), "network"),
        (Model("rounds", 2), "round-greedy"),
        (Model("online"), "priced"),
        (Model("query", 2, 2), "adaptive"),
    ],
)
def test_with_equal_weights_the_matches_are_the_reward_over_the_weight(model, policy):
    instance = generate("market", seed=1, vertices=6, edges=7, w=3)
    exact = evaluate(instance, policy, model=model, exact=True)
    assert exact.matches == pytest.approx(exact.mean / 3)
    for name in policy, "random":
        sampled = evaluate(instance, name, model=model, episodes=400, reward="realized")
        assert sampled.matches == pytest.approx(sampled.mean / 3)
        assert sampled.matches_half_width == pytest.approx(sampled.half_width / 3, rel=0.01)
        assert name == "random" or abs(sampled.probes - exact.probes) <= 1.5 * sampled.probes_half_width + 1e-9


@pytest.mark.parametrize(
    ("instance", "lines"),
    [
        (Instance([(0, 1), (1, 2)], 0.5, vertices=[HOSTILE, "b", "c"]), 2),
        (Instance(np.zeros((0, 2), int), 0.5, vertices=[HOSTILE, "b", "c"]), 0),
        (SetInstance([(0, 1, 2), (1,)], 0.5, vertices=[HOSTILE, "b", "c"]), 2),
        (POOL, 4),
        (POOL.to_screening(0.5), 4),
        (POOL.to_instance(0.5, max_cycle=3), 4),
    ],
)
def test_a_notebook_shows_an_instances_picture(instance, lines):
    picture = ElementTree.fromstring(instance._repr_svg_())
    assert (len(picture.findall(f"{SVG}path")), len(picture.findall(f"{SVG}circle"))) == (lines, 3)
    assert HOSTILE in [text.text for text in picture.findall(f"{SVG}text")]


def test_an_instance_that_is_too_large_to_draw_shows_as_text():
    assert generate(vertices=200, edges=3001)._repr_svg_() is None


def test_a_notebook_shows_a_comparisons_table_with_the_best_first():
    experiment = Experiment(policies=["greedy", "matching"], bounds=["optimum"], exact=True)
    experiment.add(generate("path").renamed(HOSTILE))
    shown = experiment.run()[0]._repr_html_()
    assert re.findall(r'"(?:policy|mean)">(.*?)<', shown) == ["matching", "1.8000", "greedy", "1.0000"]
    assert "No policy earns more than 0.56% above matching." in shown
    assert "&lt;b&gt;$x$&amp;" in shown


def test_a_notebook_shows_a_leaderboards_table_and_its_ties():
    shown = run_benchmark("kidney-v1", ["matching", "greedy", "greedy-expected"], episodes=2)._repr_html_()
    assert re.findall(r'"policy">(.*?)<', shown) == ["greedy", "greedy-expected", "matching"]
    assert "Tied with greedy, as far as these intervals show: greedy-expected." in shown
