"""What the report says in words: the finding, the settings, and what each name and column means."""

from stochmatch_baselines import Comparison, bound_specs, paired_difference, policy_specs

from .tables import setting
from .terminal import Row, margin, number

_COLUMNS = {
    "±95%": "half the width of the mean's 95% confidence interval; an exact mean has none",
    "episodes": "how many were played",
    "probes": "the edges that an average episode tries",
    "crossmatches": "the single arcs that an average episode tests; a swap has two",
    "decision": "the policy's time to choose one action",
}
_SHOWN_SETTINGS = {
    "patience": "patience {}",
    "failure_rate": "failure rate {}",
    "failure_by_cpra": "failure rates by cPRA ({})",
    "other_failure": "other failures {}",
    "probability": "probability {}",
    "max_cycle": "cycles of up to {}",
    "max_chain": "chains of up to {}",
}
_USUAL = {"max_cycle": 2, "max_chain": 0}


def heading(comparisons: list[Comparison], settings: Row) -> str:
    model, labels = comparisons[0].model, list(dict.fromkeys(each.label for each in comparisons))
    parts = [setting(model)]
    given = {name: value for name, value in settings.items() if value is not None and value != _USUAL.get(name)}
    parts += [phrase.format(given[name]) for name, phrase in _SHOWN_SETTINGS.items() if name in given]
    subject = comparisons[0].instance.name if len(labels) == 1 else f"{len(labels)} files"
    return f"{subject}: {', '.join(parts)}"


def unit(comparison: Comparison, settings: Row) -> str:
    instance = comparison.instance
    if instance.kidney:
        return "points of score" if settings.get("scores") else "transplants"
    return "matches" if (instance.w == 1).all() else "units of weight"


def finding(comparison: Comparison, settings: Row) -> str:
    """One sentence. It names the policy that the certificate does, if there is one."""
    scores, certificate = comparison.scores, comparison.certificate()
    if not scores:
        return "No policy could be scored."
    name = certificate.policy if certificate else comparison.leader
    best = scores[name]
    error = f" ± {margin(best.half_width)}" if best.episodes else ""
    sentence = f"The policy {name} earns {number(best.mean)}{error} {unit(comparison, settings)} on average"
    if others := [other for other in scores if other != name]:
        second = max(others, key=lambda other: scores[other].mean)
        gap = paired_difference(best, scores[second])
        is_clear = gap.mean > gap.half_width + 1e-9 * best.mean
        sentence += f", {gap.mean:.3g} more than {second}" if is_clear else f", which cannot be told from {second}"
    claim = str(certificate or "")
    return f"{sentence}; {claim[0].lower()}{claim[1:]}" if claim else f"{sentence}."


def policy_meanings(names: list[str], model: str) -> dict[str, str]:
    specs = {spec.name: spec for spec in policy_specs() if model in spec.models}
    meanings = {}
    for name in names:
        spec = specs.get(name.removesuffix("+greedy").partition(":")[0])
        meaning = "A checkpoint or policy of your own" if spec is None else spec.summary or "A plug-in's policy"
        meaning += f" ({spec.source})" if spec and spec.source else ""
        meanings[name] = meaning + ("; then greedily, by p·w" if name.endswith("+greedy") else "")
    return meanings


def bound_meanings(comparison: Comparison) -> dict[str, str]:
    summaries = {spec.name: spec.summary for spec in bound_specs() if comparison.model.name in spec.models}
    meanings = {}
    for kind, bound in comparison.bounds.items():
        status = "proven" if bound.proven else f"sampled, ± {margin(bound.half_width)}"
        meanings[kind] = f"{number(bound.value)} ({status}). {summaries.get(kind, '')}"
    return meanings


def column_meanings(headings: list[str], comparison: Comparison, settings: Row) -> dict[str, str]:
    meanings = {"mean": f"what an episode earns on average, in {unit(comparison, settings)}"}
    if comparison.bounds:
        meanings[f"/{next(iter(comparison.bounds))} and the like"] = "the mean as a share of that bound"
    return meanings | {name: meaning for name, meaning in _COLUMNS.items() if name in headings}


SHARE = {"share": "a policy's expected reward on an instance, divided by the lowest of these that is known for it"}
TERMS = {
    "p, w": "an edge's chance of existing, and what it is worth if it is matched",
    "patience": "how many failed probes a vertex tolerates",
    "LP": "a linear program that relaxes the problem, and so is worth at least as much as any policy",
}
