"""Help that lists the models, bounds, generators, suites and formats. They are imported only when it is shown."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand


def _choices() -> dict[str, Iterable[str]]:
    from stochmatch_baselines import bound_specs
    from stochmatch_env.files import FORMATS
    from stochmatch_env.games import SPECS
    from stochmatch_env.generators import GENERATORS
    from stochmatch_env.suites import PROTOCOLS

    return {
        "{models}": SPECS,
        "{bounds}": dict.fromkeys(spec.name for spec in bound_specs()),
        "{generators}": GENERATORS,
        "{suites}": PROTOCOLS,
        "{formats}": [format.name for format in FORMATS],
    }


class ListingCommand(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        for placeholder, names in _choices().items():
            *others, last = names
            for parameter in self.params:
                if text := getattr(parameter, "help", None):
                    parameter.help = text.replace(placeholder, f"{', '.join(others)} or {last}")  # type: ignore[attr-defined]
        super().format_help(ctx, formatter)
