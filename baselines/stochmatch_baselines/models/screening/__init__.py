"""The screening model's policies and bounds."""

from ...methods.shared_specs import BLUM, MAX_LP_EDGES, RANDOM, optimal_spec, optimum_spec, quick_up_to
from ...methods.spec import AdviceSpec, BoundSpec, MethodSpec, PolicySpec
from .optimal import solving_cost

_QUICK_ARCS = 30_000
_TINY_ARCS = 60


def _policy(name: str, factory: str, arcs: int = _QUICK_ARCS, **texts: str | bool) -> PolicySpec:
    usual = {"default": True, "deterministic": True, "cost": quick_up_to(arcs)}
    return PolicySpec(name, f"{__name__}.{factory}", **usual | texts)  # type: ignore[arg-type]


CONTROL_VARIATE = f"{__name__}.control_variate:ScreeningControlVariate"
METHODS: tuple[MethodSpec, ...] = (
    PolicySpec("no-tests", f"{__name__}.rounds:NoTests", summary="Carries out the best plan untested", default=True),
    RANDOM,
    _policy("plan-arcs", "simple:PlanArcs", summary="Tests the arcs of the best plan on what is known"),
    _policy(
        "packings",
        "simple:Packings",
        summary="Tests one best plan after another, each without the earlier ones' exchanges, whatever the results",
        source=f"{BLUM} §7",
        needs_settings=True,
    ),
    _policy("frequent", "simple:Frequent", summary="Tests the arcs that the best plans of sampled outcomes use most"),
    _policy(
        "information",
        "information:Information",
        _TINY_ARCS,
        summary="Greedily, the test that adds most to the best plan's expected value; small pools only",
        source="McElfresh et al.",
    ),
    _policy("planner", "planner:Planner", summary="The same on the LP, in batches; optimal where that is quick"),
    optimal_spec(
        f"{__name__}.optimal:ScreeningOptimal", "Tries every set of tests in every round; tiny pools only", solving_cost
    ),
    BoundSpec("lp", f"{__name__}.bounds:lp_bound", summary="A flow of transplants with at most p on each arc"),
    BoundSpec(
        "best",
        f"{__name__}.bounds:best_bound",
        summary="The optimum where that is quick, and else lp",
        cost=quick_up_to(MAX_LP_EDGES),
    ),
    BoundSpec(
        "omniscient",
        f"{__name__}.bounds:omniscient_bound",
        summary="The expected best plan when every result is known",
        default=True,
        deterministic=False,
    ),
    optimum_spec(f"{__name__}.optimal:optimum", solving_cost),
    AdviceSpec(
        "crossmatches",
        "stochmatch_baselines.advice.crossmatches:next_crossmatches",
        summary="This round's crossmatches, and the best plan",
    ),
)
