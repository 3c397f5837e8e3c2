import pytest

from stochmatch_agents.runtime.models import ModelAdapter
from stochmatch_baselines import advise, bound, evaluate
from stochmatch_env import InputError, generate

PATH = generate("path").replace(patience=[1, 2, 2, 1])


def test_exact_advice_on_the_path():
    start, later = advise(PATH), advise(PATH, [("b", "a", False)])
    assert (start.method, start.expected_final, start.remaining_bound) == (
        "exact",
        pytest.approx(1.81),
        pytest.approx(1.81),
    )
    assert [(probe.u, probe.v, round(probe.value, 9)) for probe in start.probes] == [
        ("a", "b", 1.81),
        ("c", "d", 1.81),
        ("b", "c", 1),
    ]
    assert later.expected_final == pytest.approx(1)
    assert len(later.probes) == 2
    done = advise(PATH, [("a", "b", True), ("c", "d", True)])
    assert (done.probes, done.earned, done.expected_final, done.remaining_bound) == ([], 2, 2, 0)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,b,no\na,b,yes", "probed before"),
        ("a,b,1\nb,c,1", "'b' is already matched"),
        ("a,b,0\nb,c,0", "cannot fail"),
        ("a,b,0\na,d,1", "no edge"),
        ("a,b,0\nC,d,1", "unknown vertex 'C': did you mean 'c'"),
        ("a,b,0\nc,d,maybe", "outcome"),
    ],
)
def test_impossible_histories_are_refused_with_their_line(write, rows, cause):
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        advise(PATH, write("h.csv", f"u,v,outcome\n{rows}\n"))


def test_patience_runs_out():
    with pytest.raises(InputError, match="entry 2: 'b' has no patience"):
        advise(PATH.replace(patience=1), [("a", "b", False), ("b", "c", True)])


@pytest.mark.slow
def test_large_graphs_get_the_agent_or_else_a_baseline(monkeypatch):
    instance = generate(seed=0, vertices=30, edges=80)
    by_agent = advise(instance, episodes=20)
    monkeypatch.setattr("stochmatch_agents.entry_points.adapter_for", lambda model: ModelAdapter(cost=lambda *_: 2))
    by_baseline = advise(instance, episodes=20)
    assert by_baseline.method != "agent"
    assert by_agent.method == "agent"
    assert by_baseline.expected_final == pytest.approx(evaluate(instance, by_baseline.method, episodes=20).mean)
    for advice in by_agent, by_baseline:
        assert advice.half_width > 0
        assert len(advice.probes) == 5
        assert advice.remaining_bound == bound(instance).value
