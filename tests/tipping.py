"""A toy model, as a third party would write it: one probe, which costs a fee and earns both ends' tips too."""

from stochmatch_baselines import Advice, AdviceSpec, BoundSpec, Policy, PolicySpec, Probe
from stochmatch_env import Game, InputError, ModelSpec, Payoff, Setting, VertexAttribute

ENTRY_POINTS = """
[stochmatch.models]
tipping = tipping:MODEL
[stochmatch.policies]
best-paid = tipping:POLICY
[stochmatch.bounds]
best-pay = tipping:BOUND
[stochmatch.advice]
tipping = tipping:ADVICE
"""


def pay(instance):
    return instance.w + instance.vertex_attribute("tip")[instance.edges].sum(axis=1)


class Tipping(Game):
    def _start(self, chance):
        self.mask[: self.instance.num_edges], self.over = 1, False

    def _choose(self, edge, chance):
        self.over = True
        success, _ = self._flip(edge, edge, chance)
        paid, fee = pay(self.instance)[edge], self.model.fee
        return Payoff((paid if success else 0) - fee, self.instance.p[edge] * paid - fee)

    def _pass(self, chance):
        self.over = True
        return Payoff()


class BestPaid(Policy):
    deterministic = True

    def __init__(self, instance):
        self.edge = int((instance.p * pay(instance)).argmax())

    def act(self, observation):
        return self.edge


def best_pay(instance, model):
    return max((instance.p * pay(instance)).max() - model.fee, 0)


def untried_by_pay(instance, model, history):
    tried = [{row.u, row.v} for row in history]
    probes = []
    for edge, (p, paid) in enumerate(zip(instance.p, pay(instance), strict=True)):
        u, v = instance.edge_ids(edge)
        if {u, v} not in tried:
            probes.append(Probe(u, v, p, paid, p * paid - model.fee))
    probes.sort(key=lambda probe: -probe.value)
    return Advice("best-paid", probes, 0.0, probes[0].value, 0.0, probes[0].value)


def check_fee(fee):
    if fee < 0:
        raise InputError("fee must be at least 0")


MODEL = ModelSpec(
    "tipping",
    "Tipping-v0",
    Tipping,
    settings=(Setting("fee", 0, check_fee, optional_rule=True),),
    attributes=(VertexAttribute("tip", 0, headings=("gratuity",)),),
)
RULES = "tip", "fee"
POLICY = PolicySpec("best-paid", BestPaid, ("tipping",), default=True, supports=RULES)
BOUND = BoundSpec("best-pay", best_pay, ("tipping",), default=True, supports=RULES)
ADVICE = AdviceSpec("tipping", untried_by_pay, ("tipping",), supports=RULES)
