"""A file to be read as an instance, parsed at most once while its format is being found."""

from collections.abc import Sequence
from functools import cached_property

from ...errors import option, unknown
from ..decoding.document import Document
from ..decoding.json_tree import JsonTree
from ..decoding.xml_tree import Element, parse_xml
from ..tables.columns import EDGE_ROLES, SKIP, Names, among
from .options import LoadOptions

TABLE_SUFFIXES = ".csv", ".tsv"
_OPENING = 100_000


class Content:
    def __init__(self, document: Document, reading: LoadOptions) -> None:
        self.document, self.reading = document, reading
        self.opening = document.text[:_OPENING].lstrip()
        self.is_named_table = document.suffix in TABLE_SUFFIXES or bool(document.sheets)
        self._headings: list[str] = []  # Of every table so far.
        self._unfound = [*reading.names_for([SKIP]), *reading.vertex_names]

    @cached_property
    def tree(self) -> JsonTree:
        return JsonTree(self.document)

    @cached_property
    def xml(self) -> Element:
        return parse_xml(self.document)

    def json_has(self, *keys: str) -> bool:
        """Whether it is a JSON object with one of these keys. A table's title may open with a brace too."""
        is_json = self.opening.startswith("{") and (self.opening[1:].lstrip()[:1] == '"' or not self.is_named_table)
        is_json |= self.opening.startswith("[") and self.document.suffix == ".json"
        return is_json and any(key in self.tree.root for key in keys)

    def xml_root_is(self, tag: str) -> bool:
        marks = ("<?xml", f"<{tag}") if self.is_named_table else "<"
        return self.opening.startswith(marks) and self.xml.tag == tag

    def edge_names(self, headings: Sequence[str]) -> Names:
        """What --columns says of a table of edges with these headings."""
        return [*self.reading.names_for(EDGE_ROLES), *self._take(self.reading.names_for([SKIP]), headings)]

    def vertex_names(self, headings: Sequence[str]) -> Names:
        """The same for a table of vertices."""
        return self._take([*self.reading.vertex_names, *self.reading.names_for([SKIP])], headings)

    def _take(self, names: Names, headings: Sequence[str]) -> Names:
        found = among(names, headings)
        self._headings += filter(None, headings)
        self._unfound = [each for each in self._unfound if each not in found]
        return found

    def check_names_found(self) -> None:
        """A column to skip may be in either table, so a misspelt one shows only when both have been read."""
        for role, name in self._unfound:
            if role != SKIP and name in self._headings:
                cause = f"{option('columns', f'{role}={name}')} is for a vertex table, and none has that column"
                raise self.document.error(None, f"{cause}: give one with {option('vertices')}")
            raise self.document.error(None, str(unknown(f"column in {option('columns')}", name, self._headings)))
