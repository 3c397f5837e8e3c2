"""What the options say of a pool's chances, dropouts and priorities, in place of what its file says."""

from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import notify, option
from ...instances import people
from ...instances.vertex_attributes import DROPOUT, PRIORITY
from .options import LoadOptions


def with_programme(arcs: Array, arguments: dict[str, Any], options: LoadOptions) -> dict[str, Any]:
    """The arguments of a `KidneyPool`, with the options applied. In those given, some arcs' `p` may be None."""
    name, ids, changes = arguments["name"], arguments["vertices"], dict[str, Any]()
    cpra = people.checked_cpra(arguments["cpra"], len(ids))
    if options.failure_by_cpra is not None:
        p = np.array(np.broadcast_to(np.array(arguments["p"], float), len(arcs)))
        gaps = _to_fill(name, np.isnan(p))
        known = people.cpra_of(arcs[gaps, 1], cpra, ids, "failure rates")
        p[gaps] = people.chances_by_cpra(known, options.failure_by_cpra, options.other_failure or 0.0)
        changes["p"] = p
    if options.dropout is not None:
        changes[DROPOUT.name] = options.dropout
    if options.priority_by_cpra is not None:
        changes[PRIORITY.name] = people.priorities(arcs, cpra, ids, options.priority_by_cpra)
    for flag, attribute in ("dropout", DROPOUT.name), ("priority_by_cpra", PRIORITY.name):
        if attribute in changes and attribute in arguments:
            notify(f"{name}: {option(flag)} overrides the vertices' own")
    return arguments | changes


def _to_fill(name: str, is_missing: Array) -> Array:
    """The arcs without a chance; or all of them, if each has one."""
    if is_missing.all():
        return is_missing
    if gaps := np.count_nonzero(is_missing):
        notify(f"{name}: {option('failure_by_cpra')} gives the probabilities of the {gaps:,} arcs that have none")
        return is_missing
    notify(f"{name}: {option('failure_by_cpra')} overrides the arcs' own probabilities")
    return ~is_missing
