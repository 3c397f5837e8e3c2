"""The rounds model's control variate: the commit model's stars, whose lists are cut to the rounds that remain."""

from stochmatch_env import BaseInstance, Model

from ..commit.control_variate import StarControlVariate

_ROUND_WORK, _EDGE_WORK = 100_000.0, 5000.0  # Of a matching.


class RoundControlVariate(StarControlVariate):
    def __init__(self, instance: BaseInstance, model: Model) -> None:
        super().__init__(instance, model)
        self.work += min(model.rounds, instance.num_edges) * (_ROUND_WORK + _EDGE_WORK * instance.num_edges)
