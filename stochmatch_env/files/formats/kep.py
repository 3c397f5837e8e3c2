"""kep_solver's JSON, schemas 1 to 3, and its XML. A recipient and all of her donors become one vertex with her id."""

from typing import Any, NamedTuple

from ...text.numerals import parse_number
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL
from ..decoding.document import Document
from ..decoding.json_tree import JsonTree, Place
from ..decoding.xml_tree import Element

_NEWEST_SCHEMA = 3
_BLOOD_KEYS, _CPRA_KEYS = ("bloodtype", "bloodgroup"), ("cPRA", "pra")


class _Match(NamedTuple):
    place: Any
    recipient: str
    score: float | str


class _Donor(NamedTuple):
    place: Any
    name: str
    partners: list[str]
    matches: list[_Match]
    blood_type: str


def read_json(content: Content) -> InstanceBuilder:
    tree = content.tree
    root, builder = tree.root, InstanceBuilder(content, POOL, tree.line)
    schema = tree.get(root, (), "schema", "a whole number", 1 if "data" in root else 2)
    if schema > _NEWEST_SCHEMA:
        raise tree.error(("schema",), f"kep_solver schema {schema} is newer than this release reads ({_NEWEST_SCHEMA})")
    section, paired, outgoing = (
        ("data", "sources", "matches") if schema < 2 else ("donors", "paired_recipients", "outgoing_transplants")
    )
    ignored, donors, recipients = root.keys() - {"schema", section, "recipients"}, [], []
    facts: dict[str, dict[str, Any]] = {}
    for place, donor in tree.objects(tree.get(root, (), section, "a list or an object"), (section,)):
        ignored |= donor.keys() - {"id", "altruistic", paired, outgoing, *_BLOOD_KEYS}
        listed = enumerate(tree.get(donor, place, paired, "a list", []))
        partners = [str(tree.expect(partner, (*place, paired, i), "an id")) for i, partner in listed]
        if partners and donor.get("altruistic") is True:
            raise tree.error(place, "a donor is marked altruistic but has a recipient")
        matches = []
        for where, match in tree.objects(tree.get(donor, place, outgoing, "a list", []), (*place, outgoing)):
            ignored |= match.keys() - {"recipient", "score"}
            score = tree.get(match, where, "score", "text" if isinstance(match.get("score"), str) else "a number")
            matches.append(_Match(where, str(tree.get(match, where, "recipient", "an id")), score))
        donors.append(_Donor(place, _own_id(tree, donor, place), partners, matches, _blood_type(donor)))
    for place, recipient in tree.objects(tree.get(root, (), "recipients", "a list or an object", []), ("recipients",)):
        ignored |= recipient.keys() - {"id", *_BLOOD_KEYS, *_CPRA_KEYS}
        recipients.append((place, _own_id(tree, recipient, place)))
        facts[recipients[-1][1]] = {
            "cpra": next((recipient[key] for key in _CPRA_KEYS if recipient.get(key) not in (None, "")), None),
            "heading": "cPRA (%)" if schema >= 2 else "",  # The first schema has fractions.
            "blood_types": _blood_type(recipient),
        }
    _add_recipients(builder, donors, recipients if "recipients" in root else None)
    _add_donors(builder, donors)
    for name, known in facts.items():
        builder.describe(name, **known)
    tree.document.ignore("the fields", ignored)
    return builder


def _blood_type(person: dict[str, Any]) -> str:
    return next((person[key] for key in _BLOOD_KEYS if isinstance(person.get(key), str)), "")


def _own_id(tree: JsonTree, person: dict[str, Any], place: Place) -> str:
    is_keyed = isinstance(place[-1], str) and "id" not in person
    return str(place[-1] if is_keyed else tree.get(person, place, "id", "an id"))


def read_xml(content: Content) -> InstanceBuilder:
    document, builder, donors = content.document, InstanceBuilder(content, POOL), []
    ignored = {child.tag for child in content.xml.children} - {"entry"}
    for entry in content.xml.all("entry"):
        ignored |= {child.tag for child in entry.children} - {"sources", "matches", "altruistic", *_BLOOD_KEYS}
        partners = [source.value for sources in entry.all("sources") for source in sources.children]
        matches = [
            _Match(match.line, _child(document, match, "recipient"), _child(document, match, "score"))
            for listed in entry.all("matches")
            for match in listed.children
        ]
        blood_type = _blood_type({child.tag: child.value for child in entry.children})
        donors.append(_Donor(entry.line, entry.required(document, "donor_id"), partners, matches, blood_type))
    if not donors:
        raise document.error(content.xml.line, "expected kep_solver's XML, with an <entry> for each donor")
    _add_recipients(builder, donors, None)
    _add_donors(builder, donors)
    document.ignore("the elements", ignored)
    return builder


def _child(document: Document, element: Element, tag: str) -> str:
    values = [child.value for child in element.all(tag)]
    if len(values) != 1 or not values[0]:
        raise document.error(element.line, f"the {element.tag} needs one {tag}")
    return values[0]


def _add_recipients(builder: InstanceBuilder, donors: list[_Donor], declared: list[tuple[Any, str]] | None) -> None:
    for donor in donors:
        if len(donor.partners) > 1:
            raise builder.error(donor.place, "a donor with several recipients is not supported")
        if donor.partners and donor.partners[0] not in builder.index:
            builder.add_vertex(donor.place, donor.partners[0])
    for place, name in declared or ():
        if name not in builder.index:
            builder.add_vertex(place, name, role="unpaired")
    for match in (match for donor in donors for match in donor.matches):
        if match.recipient not in builder.index:
            if declared is not None:
                raise builder.error(match.place, f"unknown recipient {match.recipient!r}")
            builder.add_vertex(match.place, match.recipient, role="unpaired")
    if count := len(builder.roles["unpaired"]):
        first = list(builder.index)[builder.roles["unpaired"][0]]
        builder.document.mention(
            f"recipients without a donor can only end chains; there are {count}, such as {first!r}"
        )


def _score(builder: InstanceBuilder, match: _Match) -> float:
    try:
        score = parse_number(match.score.strip(), ".") if isinstance(match.score, str) else match.score
    except ValueError as error:
        raise builder.error(match.place, f"the score {error}") from None
    if not score >= 0:
        raise builder.error(match.place, f"the score must be at least 0, not {score}")
    return score


def _add_donors(builder: InstanceBuilder, donors: list[_Donor]) -> None:
    recipients, seen = set(builder.index), set[str]()
    blood_types, within = dict[str, list[str]](), set[str]()
    for donor in donors:
        if donor.name in seen:
            raise builder.error(donor.place, f"the donor {donor.name!r} is listed twice")
        seen.add(donor.name)
        if donor.partners:
            source = donor.partners[0]
        else:
            source = f"donor {donor.name}" if donor.name in recipients else donor.name
            builder.add_vertex(donor.place, source, role="altruist")
        blood_types.setdefault(source, []).append(donor.blood_type)
        scores: dict[str, float] = {}
        for match in donor.matches:
            target, score = match.recipient, _score(builder, match)
            if scores.get(target, score) != score:
                raise builder.error(match.place, f"this donor already has another score for {target!r}")
            if source == target:
                within.add(source)
            elif target not in scores:
                builder.add_edge(match.place, [source, target], None, score, donor.name)
            scores[target] = score
    for name, types in blood_types.items():
        builder.describe(name, donor_blood_types="/".join(types) if any(types) else "")
    builder.document.ignore("matches within the pairs", within)
