"""Reading and writing instances."""

from .atomic import check_writable, write_atomically
from .document import Document
from .formats import FORMATS, format_names
from .histories import History, read_history
from .json_tree import JsonTree
from .loading import Loaded, read_file
from .native import to_json
from .preparation import prepare
from .reading import Reading, expects_pool
from .saving import table_text
from .summary import summarize
from .vertex_table import vertex_table_beside

__all__ = [
    "FORMATS",
    "Document",
    "History",
    "JsonTree",
    "Loaded",
    "Reading",
    "check_writable",
    "expects_pool",
    "format_names",
    "prepare",
    "read_file",
    "read_history",
    "summarize",
    "table_text",
    "to_json",
    "vertex_table_beside",
    "write_atomically",
]
