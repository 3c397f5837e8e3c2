"""Reading and writing instances."""

from .atomic import check_writable, write_atomically
from .building.options import ReadOptions, expects_pool
from .building.vertex_table import vertex_table_beside
from .decoding.document import Document
from .decoding.json_tree import JsonTree
from .formats.catalogue import FORMATS, format_names
from .formats.native import to_json
from .histories import History, ParsedHistory, read_history
from .loading import Loaded, prepare_file, read_file
from .preparation import prepare
from .saving import table_text
from .sides import EVERY_VERTEX, Sides, two_sides
from .summary import summarize

__all__ = [
    "EVERY_VERTEX",
    "FORMATS",
    "Document",
    "History",
    "JsonTree",
    "Loaded",
    "ParsedHistory",
    "ReadOptions",
    "Sides",
    "check_writable",
    "expects_pool",
    "format_names",
    "prepare",
    "prepare_file",
    "read_file",
    "read_history",
    "summarize",
    "table_text",
    "to_json",
    "two_sides",
    "vertex_table_beside",
    "write_atomically",
]
