"""A JSON list of records, as data frames and web services write it. It is a table whose headings are the keys."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ...errors import option
from ...text.numerals import reads_either_way
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..decoding.json_tree import JsonTree
from ..tables.layout import Layout
from ..tables.table import Table
from . import edge_list
from .edge_header import with_roles

_LIST_START = re.compile(r'\[\s*\{\s*"')
_LINES_START = re.compile(r'\{\s*".*\}[ \t]*\n\s*\{\s*"')  # JSON Lines has a record on each line, and no brackets.
_RECORD_END = re.compile(r"\}(?=[ \t]*\n\s*\{)")


class _Records(Table):
    def __init__(self, content: Content, tree: JsonTree) -> None:
        self._records = [record for _, record in tree.objects(tree.root, ())]
        self._lines = tree.item_lines()
        keys = list(dict.fromkeys(key for record in self._records for key in record))
        numbers = (repr(value) for record in self._records for value in record.values() if type(value) is float)
        content.document.true_numbers = set(filter(reads_either_way, numbers))
        super().__init__(content.document, Layout(",", 1, keys), {})

    def whole_rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, record in zip(self._lines, self._records, strict=True):
            yield line, [_cell(record.get(key)) for key in self.headings]


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)


def recognises(content: Content) -> bool:
    return bool(_LIST_START.match(content.opening) or _LINES_START.match(content.opening))


def read(content: Content) -> InstanceBuilder:
    document = content.document
    if content.reading.roles:
        raise document.error(
            None, f"records have keys, not positions: name them, such as {option('columns', 'u=KEY,v=KEY,p=KEY')}"
        )
    if content.opening.startswith("{"):
        document = document.with_text("[" + _RECORD_END.sub("},", document.text) + "]")
    table = _Records(content, JsonTree(document, "a list"))
    return edge_list.read_table(content, with_roles(content, table))
