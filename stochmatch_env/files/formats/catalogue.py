"""The formats that can be read. The help, the manual's table and the refusals follow from these rows."""

from collections.abc import Callable
from typing import NamedTuple

from ...errors import InputError, option
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import ROSTER
from ..decoding.foreign import YAML_REFUSAL, YAML_SUFFIXES, looks_like_yaml
from ..tables.columns import EDGE_ROLES
from ..tables.layout import NoHeaderError, by_headings, has_header_of_edges
from . import (
    arc_lists,
    delorme,
    edge_list,
    gexf,
    graphml,
    kep,
    matrix_market,
    native,
    networkx_formats,
    node_link,
    pajek,
    preflib,
    records,
    roster,
)


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Content], bool]
    read: Callable[[Content], InstanceBuilder]
    notes: str
    is_tabular: bool = False  # Whether --columns and --vertices apply.
    has_attributes: bool = False  # Whether --columns may name those.


def _is_table(content: Content) -> bool:
    """A header shows that whatever stands above it is a title, even one that opens as another format does."""
    may_be_markup = content.opening.startswith(("{", "<", "[{", "[\n")) and not content.is_named_table
    return bool(content.document.sheets) or (not may_be_markup and has_header_of_edges(content.document))


TABLE = Format(
    "a table",
    (".csv", ".tsv", ".xlsx"),
    _is_table,
    edge_list.read,
    "One edge or arc a row, or a matrix. Any text that is in no other format is tried as one",
    is_tabular=True,
)
FORMATS = (
    TABLE,
    Format(
        "JSON records",
        (".json", ".jsonl"),
        records.recognises,
        records.read,
        "A list of objects, or one object a line. It is read as a table whose headings are the keys",
        is_tabular=True,
    ),
    Format(
        "our JSON",
        (".json",),
        lambda content: content.json_has("format"),
        native.read,
        "Graphs, sets and kidney pools, with nothing lost",
    ),
    Format(
        "node-link JSON",
        (".json",),
        lambda content: content.json_has("nodes"),
        node_link.read,
        "From networkx or D3: `nodes`, and `links` or `edges` whose ends are ids, names or positions",
        has_attributes=True,
    ),
    Format(
        "GraphML",
        (".graphml",),
        lambda content: content.xml_root_is("graphml"),
        graphml.read,
        "From networkx, Gephi or igraph. Hyperedges, nested graphs and entity declarations are refused",
        has_attributes=True,
    ),
    Format(
        "GEXF",
        (".gexf",),
        lambda content: content.xml_root_is("gexf"),
        gexf.read,
        "From Gephi or networkx. Nodes go by their labels, if those all differ. Times are ignored",
        has_attributes=True,
    ),
    Format(
        "GML",
        (".gml",),
        networkx_formats.is_gml,
        networkx_formats.read_gml,
        "Nodes go by their labels, if those all differ",
        has_attributes=True,
    ),
    Format(
        "Pajek",
        (".net",),
        pajek.recognises,
        pajek.read,
        "One network's `*Edges` and `*Arcs`, or their lists. An edge's value is the attribute `weight`",
        has_attributes=True,
    ),
    Format(
        "a networkx edge list",
        (),
        networkx_formats.is_edge_list,
        networkx_formats.read_edge_list,
        "Lines such as `a b {'p': 0.5}`",
        has_attributes=True,
    ),
    Format(
        "Matrix Market",
        (".mtx",),
        matrix_market.recognises,
        matrix_market.read,
        "Two-sided unless it is square. Without a line of sizes it needs `--columns`",
        is_tabular=True,
    ),
    Format(
        "PrefLib",
        (".wmd",),
        preflib.recognises,
        preflib.read,
        "A pool, current or legacy, also from KidneyExchange.jl. Altruists are known by name, or from a `.dat` beside "
        "the file. Weight-0 arcs into them are dummies",
    ),
    Format(
        "kidney_solver",
        (".input",),
        arc_lists.recognises,
        arc_lists.read,
        "A pool. Altruists come from an `.ndds` beside it, or else follow its arcs. Vertex probabilities are ignored",
    ),
    Format(
        "Delorme's layout",
        (),
        delorme.recognises,
        delorme.read,
        "A pool: `Nr_Pairs`, then rows of `id,is_altruist,…`, then rows of `(from,to),1,score`",
    ),
    Format(
        "kep_solver JSON",
        (".json",),
        lambda content: content.json_has("data", "donors"),
        kep.read_json,
        "A pool, in schemas 1 to 3. A recipient and her donors become one vertex with her id. "
        "Matches within a pair are ignored",
    ),
    Format(
        "kep_solver XML",
        (".xml",),
        lambda content: content.xml_root_is("data"),
        kep.read_xml,
        "A pool, read as its JSON is",
    ),
)
_ROSTER = Format("a roster", (), lambda content: False, roster.read, "")  # It is a table, read only when asked for.
_COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}
_SHARED_SUFFIXES = ".json", ".xml"  # Many formats have these, so they do not say which reader's errors would help.


def format_names() -> str:
    *others, last = (format.name for format in FORMATS)
    return f"{', '.join(others)} or {last}"


def read_content(content: Content) -> tuple[Format, InstanceBuilder]:
    """The content decides the format. The name decides only where that fails, as in a damaged file."""
    format, builder = _read_roster(content) if content.reading.as_ == ROSTER else _read_by_format(content)
    content.check_names_found()
    return format, builder


def _read_by_format(content: Content) -> tuple[Format, InstanceBuilder]:
    document = content.document
    format = next((each for each in FORMATS if each.recognises(content)), None)
    if document.suffix in _COMPANIONS and (document.suffix == ".ndds" or format is None):
        main = _COMPANIONS[document.suffix]
        if document.suffix == ".ndds" or document.beside(main):
            raise document.error(None, f"give the {main} file, and this one is read along with it")
    if format is None and (document.suffix in _SHARED_SUFFIXES or content.opening[:1] in "{<"):
        if content.json_has(*native.SHAPES):
            raise document.error(1, f'the field "format" is missing: add "format": "{native.FORMAT}"')
        if content.opening[:1] in "{<" and not content.is_named_table:
            raise _unknown(content, "export its edges as a table, or as a JSON list of records")
    format = format or _by_name(content)
    if not format.is_tabular:
        if content.reading.vertices is not None:
            raise document.error(None, f"a vertex table goes only with a table, and this is {format.name}")
        if (content.reading.roles or content.reading.names) and not format.has_attributes:
            document.mention(f"{option('columns')} has no effect on {format.name}")
    for name in "matrix", "sheet":
        if format is not TABLE and getattr(content.reading, name):
            document.mention(f"{option(name)} has no effect on {format.name}")
    try:
        return format, format.read(content)
    except NoHeaderError:
        if content.is_named_table:
            raise
        if looks_like_yaml(content.opening):
            raise document.error(None, YAML_REFUSAL) from None
        raise _unknown(content, f"if it is a table, name its columns, such as {option('columns', 'u,v,p')}") from None


def _read_roster(content: Content) -> tuple[Format, InstanceBuilder]:
    reading = content.reading
    for name in "vertices", "matrix":
        if getattr(reading, name):
            raise content.document.error(None, f"a roster lists its own people, and takes no {option(name)}")
    if reading.roles or reading.names_for(EDGE_ROLES):
        example = option("columns", "id=NAME,cpra=NAME")
        raise content.document.error(None, f"a roster has no columns of edges: name a vertex's, as in {example}")
    return _ROSTER, _ROSTER.read(content)


def _by_name(content: Content) -> Format:
    """For text that no format recognises."""
    document = content.document
    if document.suffix in YAML_SUFFIXES:
        raise document.error(None, YAML_REFUSAL)
    named = [each for each in FORMATS if document.suffix in each.suffixes and document.suffix not in _SHARED_SUFFIXES]
    is_table = not named or content.reading.columns or content.reading.matrix or by_headings(document, ("u", "v"), ())
    return TABLE if is_table else named[0]


def _unknown(content: Content, advice: str) -> InputError:
    return content.document.error(None, f"this is none of the known formats ({format_names()}); {advice}")
