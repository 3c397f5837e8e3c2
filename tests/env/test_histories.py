"""What a history's outcomes mean, and what the command says of them."""

import warnings

import pytest

from stochmatch_baselines.advice.tally import HistoryRules, Tally
from stochmatch_env import InputError, KidneyPool, Notice, save
from stochmatch_env.files import read_history
from stochmatch_env.models.screening import read_results

# Three swaps that share no pair.
POOL = KidneyPool([(0, 1), (1, 0), (2, 3), (3, 2), (4, 5), (5, 4)], vertices="abcdef", p=0.5)


def tally(instance, path):
    return Tally(instance, read_history(path, None), HistoryRules(in_order=True))


def history(write, first, second):
    return write("h.csv", f"donor,recipient,outcome\na,b,{first}\nc,d,{second}\ne,f,\n")


@pytest.mark.filterwarnings("error::stochmatch_env.Notice", "ignore:in this model")
@pytest.mark.parametrize(
    "words", ["success failure", "Compatible Incompatible", "passed failed", "PASS FAIL", "accepted declined"]
)
def test_words_for_a_pass_and_a_failure(write, words):
    path = history(write, *words.split())
    assert read_results(POOL.to_screening(), path).tolist() == [1, 0, -1, 0, 0, 0]
    assert tally(POOL.to_instance(), path).outcome.tolist() == [1, -1, 0]


@pytest.mark.filterwarnings("ignore:in this model")
@pytest.mark.parametrize("words", ["1 0", "Yes No", "TRUE FALSE", "present absent"])
def test_a_coding_that_a_laboratory_would_reverse_has_a_warning(write, words):
    path = history(write, *words.split())
    with pytest.warns(Notice, match="read as passed.*positive crossmatch"):
        assert read_results(POOL.to_screening(), path).tolist() == [1, 0, -1, 0, 0, 0]
    with pytest.warns(Notice, match="read as passed.*positive crossmatch"):
        tally(POOL.to_instance(), path)


@pytest.mark.filterwarnings("error::stochmatch_env.Notice")
def test_there_is_no_such_warning_for_other_graphs_or_for_triples(write):
    tally(POOL.to_instance().replace(kidney=False), history(write, 1, 0))
    read_results(POOL.to_screening(), [("a", "b", True)])


def test_a_refusal_does_not_suggest_1_and_0(write):
    with pytest.raises(InputError, match="a positive crossmatch is a failure") as refusal:
        read_results(POOL.to_screening(), history(write, "positive", "negative"))
    assert "1" not in str(refusal.value).partition("line 2")[2]


@pytest.mark.parametrize("flags", [[], ["--model", "screening", "--rounds", 0]])
def test_the_command_counts_the_outcomes(cli, write, flags):
    warnings.simplefilter("ignore")
    save(POOL, "pool.json")
    write("h.csv", "u,v,outcome\nb,a,\nd,c,\nf,e,\na,b,passed\nc,d,passed\ne,f,failed\n")
    assert "read h.csv: 2 passed, 1 failed, 3 untested" in cli("advise", "pool.json", "--history", "h.csv", *flags).err
