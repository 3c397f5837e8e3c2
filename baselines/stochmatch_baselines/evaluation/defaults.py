"""What a table holds when the user names nothing: the default specs that are quick on the instance."""

from collections.abc import Iterable
from functools import cache

from stochmatch_env import BaseInstance, Model

from ..catalogue import bounds_of, policies_of
from ..methods.spec import MethodSpec


class DefaultMethods:
    """Specs that share a cost function, as a policy and its bound may, have it computed once."""

    def __init__(self, instance: BaseInstance, model: Model) -> None:
        self.instance, self.model = instance, model
        self._cost = cache(lambda function, instance, model: function(instance, model))

    def is_quick(self, spec: MethodSpec) -> bool:
        return spec.cost is None or self._cost(spec.cost, *spec.sees(self.instance, self.model)) <= 1

    def fits(self, spec: MethodSpec) -> bool:
        """Whether it knows the rules in use, suits the instance, and is quick."""
        if spec.unsupported(self.instance, self.model):
            return False
        return (spec.suits is None or spec.suits(*spec.sees(self.instance, self.model))) and self.is_quick(spec)

    def policies(self, exact: bool) -> list[str]:
        defaults = self._defaults(policies_of(self.model.name).values())
        specs = [spec for spec in defaults if not exact or spec.is_deterministic(self.instance)]
        return sorted((spec.name for spec in specs), key=lambda name: name == "optimal")

    def bounds(self) -> list[str]:
        return [spec.name for spec in self._defaults(bounds_of(self.model.name).values())]

    def _defaults(self, specs: Iterable[MethodSpec]) -> list[MethodSpec]:
        return [spec for spec in specs if spec.default and self.fits(spec)]
