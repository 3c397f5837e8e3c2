"""`stochmatch policies`."""

import textwrap
from typing import Annotated

from typer import Option

from ..flags import Json
from ..output.terminal import print_json


def run(
    model: Annotated[str | None, Option(help="Only the policies of this model.")] = None,
    json: Json = False,
) -> None:
    """List the policies, with their sources and guarantees.

    A policy is a rule for choosing which edge of a graph to probe next. A guarantee is the least that it is proven
    to earn on average.
    """
    from stochmatch_baselines.catalogue import policies_of, policy_specs
    from stochmatch_env import Model
    from stochmatch_env.escaping import printable

    specs = policy_specs() if model is None else list(policies_of(Model(model).name).values())
    if json:
        fields = "models", "summary", "source", "guarantee"
        print_json([{"policy": spec.name} | {name: getattr(spec, name) for name in fields} for spec in specs])
        return
    for spec in specs:
        print(printable(f"{spec.name} ({', '.join(spec.models)})"))
        for label, text in ("", spec.summary), ("Source: ", spec.source), ("Guarantee: ", spec.guarantee):
            if text:
                print(
                    textwrap.fill(printable(f"{label}{text}"), 100, initial_indent="    ", subsequent_indent="      ")
                )
    print("\nOptions follow a colon, as in sampling:samples=500.")
    print("In the commit model, NAME+greedy plays NAME until it stops, and then goes on as greedy-expected.")
