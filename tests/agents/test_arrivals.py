"""The online agent: its prices, its end games, and how it fares with windows and stock."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given
from scipy.stats import poisson

from helpers import ENV_IDS, brute_online, timed_markets
from stochmatch_agents.runtime.agent import Agent
from stochmatch_agents.runtime.inputs import Inputs, network_input
from stochmatch_agents.runtime.models.online_end_games import OnlineEndGames
from stochmatch_agents.training.graphs.curriculum import Curriculum
from stochmatch_agents.training.network.checkpoints import save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import scorer_of
from stochmatch_baselines import OutsideModelError, advise, bound, evaluate, make_policy, paired_difference
from stochmatch_baselines.graphs import piece_of
from stochmatch_baselines.methods import stack
from stochmatch_baselines.models.online import OnlineSolver
from stochmatch_baselines.pricing import mean_field, states_of
from stochmatch_env import Instance, Model, generate
from stochmatch_env.models.online import market_of

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
ONLINE = Model("online")


def first_observation(market, seed=0, **options):
    return gymnasium.make(ENV_IDS["online"], instance=market, **options).reset(seed=seed)[0]


def prices(*observations):
    return mean_field.forecast(states_of(stack(observations))).price


@given(timed_markets(items=1))
def test_a_single_item_is_priced_at_its_optimal_value(market):
    market = market.replace(capacity=1)
    observation = first_observation(market)
    later = OnlineSolver(market).value_after(np.ones(market.num_vertices, int), observation["arrivals_left"][0])
    assert prices(observation)[0, 0] == pytest.approx(later, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(("patience", "price"), [(1, 0.5 - 0.3), (2, 0.5 - 0.5 * 0.3), (None, 0.5 - 0.5 * 0.3)])
def test_the_last_buyer_prices_an_item_by_what_it_adds_to_her_list(patience, price):
    steps = [1, 1, 1, 2]
    market = Instance(
        [(0, 2), (0, 3), (1, 3)],
        0.5,
        [1, 1, 0.6],
        [None, None, 1, patience],
        rates=[None, None, 1, 1],
        first_step=steps,
        last_step=[2, 2, 1, 2],
    )
    observation = first_observation(market)
    alone = observation | {"patience": observation["patience"] * [1, 0, 1, 1]}
    assert prices(observation, alone)[:, 0] == pytest.approx([price, 0.5])
    offers = mean_field.forecast(states_of(stack([observation]))).offers[0]
    assert offers == pytest.approx([0, 1, 0 if patience == 1 else 0.5])


@pytest.mark.parametrize("stock", [2, 5, 40, 3000])
def test_the_chance_that_stock_lasts_is_nearly_poissons(stock):
    for mean in stock + np.sqrt(stock) * np.array([-1, 0, 1, 3]):
        assert mean_field._is_below(stock, mean) == pytest.approx(poisson.cdf(stock - 1, mean), abs=0.004)


def test_a_price_falls_with_the_stock():
    market = generate("market", seed=0, rate=6, capacity=5)
    observation = first_observation(market)
    by_stock = prices(*(observation | {"capacity": np.minimum(observation["capacity"], left)} for left in (1, 2, 5)))
    assert (np.diff(by_stock[:, np.unique(market_of(market).item)], axis=0) < 0).all()


def test_scores_do_not_depend_on_the_unit_of_the_weights_or_on_padding():
    market = generate("geom", seed=0, capacity=(1, 2))
    scaled = market.replace(w=1000 * market.w)
    plain = make_policy("network", market, model=ONLINE).scores(first_observation(market))
    padded = first_observation(scaled, max_vertices=40, max_edges=70)
    other = make_policy("network", scaled, model=ONLINE).scores(padded)
    assert other[: market.num_edges] == pytest.approx(plain[:-1], abs=1e-2)


@given(timed_markets())
def test_end_games_are_optimal(market):
    untrained = scorer_of(GraphNetwork("online", 4, 1, hints=True, markets=True))
    agent = Agent(market, ONLINE, untrained, shortcuts=[OnlineEndGames(market, 22)])
    assert evaluate(market, agent, model=ONLINE, exact=True).mean == pytest.approx(brute_online(market))


def test_end_games_without_windows_are_optimal_and_wait_until_they_are_small():
    market = generate("market", seed=1, vertices=6, edges=6, capacity=(1, 2))
    untrained = scorer_of(GraphNetwork("online", 4, 1, hints=True, markets=True))
    agent = Agent(market, ONLINE, untrained, shortcuts=[OnlineEndGames(market, 22)])
    assert evaluate(market, agent, model=ONLINE, exact=True).mean == pytest.approx(brute_online(market))
    large = generate("er", seed=0, buyers=60, items=30)
    assert OnlineEndGames(large, 22)(first_observation(large)) == []


@given(timed_markets())
def test_the_network_plays_awkward_markets(market):
    assert 0 <= evaluate(market, "network", model=ONLINE, exact=True).mean <= brute_online(market) + 1e-6


@pytest.mark.parametrize(
    ("generator", "options"), [("er", {}), ("geom", {}), ("ba", {"items": 5, "degree": 3, "capacity": (1, 3)})]
)
def test_the_network_alone_is_nearly_optimal_and_beats_the_lps_prices(generator, options):
    markets = [generate(generator, seed=seed, **options) for seed in range(4)]
    network, priced = (
        sum(evaluate(each, name, model=ONLINE, episodes=300).mean for each in markets) for name in ("network", "priced")
    )
    assert network > max(priced, 0.99 * sum(bound(each, "optimum", model=ONLINE).value for each in markets))


@pytest.mark.slow
@pytest.mark.parametrize("edges", [2000, 12_000])
def test_on_a_market_of_equal_sure_sales_no_rule_is_ahead_of_the_agent(edges):
    market = generate("market", seed=0, vertices=400, edges=edges, p=1, w=1)
    agent, *rules = (evaluate(market, name, model=ONLINE, episodes=8) for name in ("agent", "priced", "least-demanded"))
    assert min(paired_difference(agent, rule).mean for rule in rules) > -0.003 * agent.mean


def test_a_network_from_before_windows_gets_the_lps_prices_and_refuses_windows(tmp_path):
    market = generate("market", seed=0, rate=2, vertices=12, edges=24)
    priced, inputs = make_policy("priced", market), Inputs("online", hints=True)
    seen = [first_observation(market, seed) for seed in range(20)]
    _, margin, _, reach, _ = network_input(stack(seen), inputs).view.edge_extras
    price = priced.prices.at(int(seen[0]["arrivals_left"][0]))[market_of(market).item]
    assert margin[0] * market.w == pytest.approx(np.maximum(market.w - price, -2 * market.w), abs=0.06)
    assert (
        np.mean([np.append(row, 0.5).argmax() == priced.act(each) for row, each in zip(reach, seen, strict=True)]) > 0.8
    )
    other = first_observation(generate("market", seed=1, rate=2, vertices=12, edges=24))
    assert network_input(stack([other, seen[0]]), inputs).view.edge_extras[1][1] == pytest.approx(margin[0])

    save_network(GraphNetwork("online", 4, 1, hints=True), tmp_path)
    with pytest.raises(OutsideModelError, match="does not see first_step"):
        make_policy(str(tmp_path), generate("er", seed=0), model=ONLINE)


def test_a_piece_of_a_market_keeps_its_types_chances():
    market = generate("er", seed=0, buyers=30, items=15)
    piece = piece_of(market, np.random.default_rng(0), 12, 20)
    kept = [market.ids.index(name) for name in piece.ids]
    assert market_of(piece).arrivals.chances == pytest.approx(market_of(market).arrivals.chances[kept])


@pytest.mark.parametrize("has_attributes", [True, False])
def test_the_mixture_has_windows_and_stock_only_for_a_network_that_sees_them(has_attributes):
    graphs, rng = Curriculum(ONLINE, None, small=True), np.random.default_rng(0)
    graphs.has_attributes = has_attributes
    met = {name for _ in range(40) for name in graphs(rng).vertex_attributes}
    assert met == ({"capacity", "first_step", "last_step"} if has_attributes else set())


def test_advice_on_a_larger_market_comes_from_the_agent():
    market = generate("market", seed=0, vertices=120, edges=400, capacity=2)
    advice = advise(market, model=ONLINE, buyer=market.ids[-1], step=1, estimate=False)
    assert advice.method == "agent"
    assert advice.played in ("network", "mean-field")
