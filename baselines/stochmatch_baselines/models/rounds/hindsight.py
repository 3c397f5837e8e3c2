"""A sampled bound where people come and go, by information relaxation (Brown, Smith and Sun, 2010).

Reveal who comes and goes, but not which edges exist. Between two rounds, charge the player for what she leaves of each
vertex that is there, times the *surprise* in its worth: what the worth turns out to be, less its mean given the past.
A real policy decides what to leave before the surprise is known, so its charges average to 0, for any guess at the
worth. The best that can be done in hindsight is at most the value of `timed_program`, with the charges in its gains.

The worth is the mean-field price, moved by each neighbour who comes just then or is still to come. It is 0 once the
vertex has left. So the player gains little from knowing that someone will stay, or that a good partner is on her way.
"""

import numpy as np

from stochmatch_env import Instance, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int, option
from stochmatch_env.models.rounds import calendar_of
from stochmatch_env.packing import membership
from stochmatch_env.randomness import Purpose, stream

from ...estimation.control_variates import apply_control_variates
from ...estimation.rare_events import greatest_swing
from ...estimation.statistics import MAX_EPISODES, MISSABLE, with_allowance
from ...graphs.structure import gains
from ...methods.bound import Bound, SampleRequest
from ...pricing.waiting import MOST_CELLS, outlook_before
from .presence import draw_stays, hazards
from .timed_program import Probes, possible_probes, size_of, timed_program

_MAX_SIZE = 10_000_000  # Of one sample's program.
_SAMPLES = 24, 1000  # Their range, by default.
_WORK, _SAMPLE_WORK, _ENTRY_WORK = 6e9, 5e6, 300.0  # In the units of `evaluation.budget`.
_CROWDING = 0.35  # On a vertex's own offers, among which a newcomer must stand out.
_PRIOR = np.array([0.0, 1.0, 0.0])  # For the control variates.


class _Relaxation:
    """Row t of a table is about round t. A *slot* is an edge as one of its ends sees it: first ends come first."""

    def __init__(self, instance: Instance, model: Model) -> None:
        self.instance, self.model, self.calendar = instance, model, calendar_of(instance, model.rounds)
        self.outlook = outlook = outlook_before(instance, model)
        nobody = np.zeros((2, instance.num_vertices))
        self.comes, self.stays = np.array([nobody, *hazards(self.calendar, model.rounds)]).transpose(1, 0, 2)
        self.ends = instance.edges[outlook.edge]
        owner, self.other = self.ends.T.ravel(), self.ends[:, ::-1].T.ravel()
        self.owners = membership(owner[:, None], instance.num_vertices)

        # What a neighbour adds to the worth if she comes just then, and if she is still to come after that.
        surplus = np.tile(outlook.surplus.clip(0), 2)
        net = _share(surplus, outlook.offers[:, self.other])
        self.if_new = _share(net, _CROWDING * outlook.offers[:, owner]) / instance.capacity[owner].clip(1)
        self.if_to_come, self.mean_there = np.zeros(surplus.shape), outlook.arrives.copy()
        for t in range(model.rounds, 0, -1):
            comes = self.comes[t, self.other]
            later = comes * self.if_new[t] + (1 - comes) * (1 - outlook.taken[t, owner]) * self.if_to_come[t]
            self.if_to_come[t - 1] = self.stays[t, owner] * later
        for t in range(1, model.rounds + 1):
            self.mean_there[t] += self.mean_there[t - 1] * self.stays[t]
        self.base = np.zeros(self.stays.shape)
        self.base[1:] = outlook.price[:-1] / np.where(self.stays[1:] > 0, self.stays[1:], np.inf)
        self.base -= self._from_neighbours(outlook.arrives, 1 - outlook.arrives.cumsum(0))

    def _from_neighbours(self, new: Array, to_come: Array) -> Array:
        return (self.owners @ (self.if_new * new[:, self.other] + self.if_to_come * to_come[:, self.other]).T).T

    def sample(self, rng: np.random.Generator) -> tuple[float, Array]:
        """The value of one realization, and control variates for its luck."""
        instance, outlook, steps = self.instance, self.outlook, np.arange(self.model.rounds + 1)[:, None]
        first, last = draw_stays(self.calendar, rng)
        there, to_come = (first <= steps) & (steps <= last), (first > steps) | (first > last)
        new, was_to_come = there & (first == steps), np.vstack([to_come[:1], to_come[:-1]])
        worth = there * (self.base + self._from_neighbours(new, to_come))
        mean_new = was_to_come * self.comes
        mean = self.stays * (self.base + self._from_neighbours(mean_new, was_to_come - mean_new))
        surprise = there[:-1] * (worth - mean)[1:]  # Row t is for what round t leaves.
        charges = np.vstack([surprise[::-1].cumsum(0)[::-1], np.zeros(instance.num_vertices)])  # From that round on.
        if_idle = float(charges[0] @ instance.capacity)

        arrivals = (new - outlook.arrives) * (outlook.price + outlook.offers / 2) @ instance.capacity
        pairs = there[:, self.ends].all(2) - self.mean_there[:, self.ends].prod(2)
        controls = np.array([if_idle, arrivals.sum(), (pairs * outlook.surplus.clip(0)).sum()])
        return self._best(possible_probes(instance, first, last), charges) - if_idle, controls

    def _best(self, probes: Probes, charges: Array) -> float:
        """A probe saves the charges on what it uses up."""
        ends, p = self.instance.edges[probes.edge], self.instance.p[probes.edge, None]
        used = p + (1 - p) * self.outlook.failure_share[ends]
        gain = gains(self.instance)[probes.edge] + (used * charges[probes.step[:, None], ends]).sum(1)
        if not (pays := gain > 0).any():
            return 0.0
        paying = Probes(probes.edge[pays], probes.step[pays])
        return timed_program(self.instance, self.model, paying, gain[pays]).solve().value


def _share(own: Array, rivals: Array) -> Array:
    return own * own / (own + rivals).clip(1e-300)


def turnover_hindsight(instance: Instance, model: Model, request: SampleRequest) -> Bound:
    stays = draw_stays(calendar_of(instance, model.rounds), stream(request.seed, Purpose.PLANNING))
    size, cells = size_of(instance, *stays), (model.rounds + 1) * (instance.num_edges + instance.num_vertices + 1)
    if size > _MAX_SIZE or cells > MOST_CELLS:
        cause = "hindsight cannot follow so many edges through so many rounds"
        raise TooLargeError(f"{cause}: use {option('kind', 'best')}")
    if request.episodes is None:
        count = int(np.clip(_WORK // (_SAMPLE_WORK + _ENTRY_WORK * size), *_SAMPLES))
    else:
        count = check_int("episodes", request.episodes, 2, MAX_EPISODES)
    relaxation, rng = _Relaxation(instance, model), stream(request.seed, Purpose.BOUND)
    values, controls = map(np.array, zip(*(relaxation.sample(rng) for _ in range(count)), strict=True))
    unseen = MISSABLE * greatest_swing(instance, own_weight=False) / count
    mean, stderr, half_width = with_allowance(apply_control_variates(values, controls, _PRIOR), unseen)
    return Bound("hindsight", mean, False, stderr, half_width, count)
