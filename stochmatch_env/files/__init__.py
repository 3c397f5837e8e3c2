"""Reading and writing instances."""

from .atomic import check_writable, write_atomically
from .document import Document
from .edge_list import table_text, vertex_table_beside
from .formats import prepare, read_item
from .json_tree import JsonTree
from .native import to_json
from .summary import summarize

__all__ = [
    "Document",
    "JsonTree",
    "check_writable",
    "prepare",
    "read_item",
    "summarize",
    "table_text",
    "to_json",
    "vertex_table_beside",
    "write_atomically",
]
