"""kep_solver's JSON, schemas 1 to 3. A recipient and all of her donors become one vertex with her id."""

from typing import Any

from ..instances.pool import KidneyPool
from .draft import Draft
from .json_tree import JsonTree, Place

_NEWEST_SCHEMA = 3


def read(tree: JsonTree) -> KidneyPool:
    root, draft = tree.root, Draft(tree.document, tree.line)
    schema = tree.get(root, (), "schema", "a whole number", 1 if "data" in root else 2)
    if schema > _NEWEST_SCHEMA:
        raise tree.error(("schema",), f"kep_solver schema {schema} is newer than this release reads ({_NEWEST_SCHEMA})")
    section, paired, outgoing = (
        ("data", "sources", "matches") if schema < 2 else ("donors", "paired_recipients", "outgoing_transplants")
    )
    ignored = root.keys() - {"schema", section, "recipients"}
    donors = list(tree.objects(tree.get(root, (), section, "a list or an object"), (section,)))
    partners = [_partner(tree, donor, place, paired) for place, donor in donors]
    for (place, _), partner in zip(donors, partners, strict=True):
        if partner is not None and partner not in draft.index:
            draft.add_vertex(place, partner)
    for place, recipient in tree.objects(tree.get(root, (), "recipients", "a list or an object", []), ("recipients",)):
        ignored |= recipient.keys() - {"id"}
        if (name := _own_id(tree, recipient, place)) not in draft.index:
            draft.add_vertex(place, name, role="unpaired")
    for place, donor in donors:
        for where, match in tree.objects(tree.get(donor, place, outgoing, "a list", []), (*place, outgoing)):
            if (name := str(tree.get(match, where, "recipient", "an id"))) not in draft.index:
                if "recipients" in root:
                    raise tree.error(where, f"unknown recipient {name!r}")
                draft.add_vertex(where, name, role="unpaired")
    if count := len(draft.roles["unpaired"]):
        first = list(draft.index)[draft.roles["unpaired"][0]]
        tree.document.mention(f"recipients without a donor can only end chains; there are {count}, such as {first!r}")

    recipients, seen = set(draft.index), set[str]()
    arcs: dict[tuple[str, str], tuple[float, Place]] = {}
    for (place, donor), source in zip(donors, partners, strict=True):
        ignored |= donor.keys() - {"id", "altruistic", paired, outgoing}
        if (name := _own_id(tree, donor, place)) in seen:
            raise tree.error(place, f"the donor {name!r} is listed twice")
        seen.add(name)
        if source is None:
            source = f"donor {name}" if name in recipients else name
            draft.add_vertex(place, source, role="altruist")
        scores: dict[str, float] = {}
        for where, match in tree.objects(tree.get(donor, place, outgoing, "a list", []), (*place, outgoing)):
            ignored |= match.keys() - {"recipient", "score"}
            target, score = (
                str(tree.get(match, where, "recipient", "an id")),
                tree.get(match, where, "score", "a number"),
            )
            if not score >= 0:
                raise tree.error(where, f"the score must be at least 0, not {score}")
            if scores.setdefault(target, score) != score:
                raise tree.error(where, f"this donor already has another score for {target!r}")
            if score > arcs.get((source, target), (-1,))[0]:
                arcs[source, target] = score, where
    for (source, target), (score, where) in arcs.items():
        if source != target:
            draft.add_edge(where, [source, target], None, score)
    tree.document.ignore("matches within the pairs", {source for source, target in arcs if source == target})
    tree.document.ignore("the fields", ignored)
    return draft.pool()


def _own_id(tree: JsonTree, person: dict[str, Any], place: Place) -> str:
    return (
        place[-1] if isinstance(place[-1], str) and "id" not in person else str(tree.get(person, place, "id", "an id"))
    )


def _partner(tree: JsonTree, donor: dict[str, Any], place: Place, field: str) -> str | None:
    partners = tree.get(donor, place, field, "a list", [])
    if len(partners) > 1:
        raise tree.error(place, "a donor with several recipients is not supported")
    if partners and donor.get("altruistic") is True:
        raise tree.error(place, "a donor is marked altruistic but has a recipient")
    return str(tree.expect(partners[0], (*place, field, 0), "an id")) if partners else None
