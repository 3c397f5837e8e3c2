"""A file to be read as an instance, parsed at most once while its format is being found."""

from functools import cached_property

from ..decoding.document import Document
from ..decoding.json_tree import JsonTree
from ..decoding.xml_tree import Element, parse_xml
from .options import ReadOptions

TABLE_SUFFIXES = ".csv", ".tsv"
_OPENING = 100_000


class Content:
    def __init__(self, document: Document, reading: ReadOptions) -> None:
        self.document, self.reading = document, reading
        self.opening = document.text[:_OPENING].lstrip()
        self.is_named_table = document.suffix in TABLE_SUFFIXES or bool(document.sheets)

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
