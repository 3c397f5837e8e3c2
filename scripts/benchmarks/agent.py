"""The agent's time for a decision, and what sharing one pass among several probes costs in value."""

from stochmatch_baselines import evaluate, make_policy, paired_difference
from stochmatch_env import Model, generate
from stochmatch_env.core import Coins, new_game

from .timing import Rows, timed


def measure() -> Rows:
    yield "Edges", "One full pass", "Per decision", "With a pass for every probe", "Value against that"
    for vertices, episodes in (50, 50), (1000, 8), (10_000, 2):
        instance = generate(seed=0, vertices=vertices, edges=3 * vertices)
        agent, game = make_policy("agent", instance), new_game(instance, Model())
        game.start(Coins(0))
        full = min(timed(agent.scores, game.observe())[0] for _ in range(5))  # type: ignore[attr-defined]
        shared, comparison = evaluate(instance, agent, episodes=episodes), ("", "")
        if vertices == 1000:
            single = evaluate(instance, "agent:stride=none", episodes=episodes)
            gap = paired_difference(shared, single)
            comparison = (
                f"{single.seconds_per_decision * 1e3:.1f} ms",
                f"{gap.mean / single.mean:+.2%} ± {gap.half_width / single.mean:.2%}",
            )
        yield f"{3 * vertices:,}", f"{full * 1e3:.1f} ms", f"{shared.seconds_per_decision * 1e3:.1f} ms", *comparison
