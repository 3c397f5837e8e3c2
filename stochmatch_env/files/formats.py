"""Choosing a reader or writer for a file."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import InputError, file_path, notify, whole, wrong_type
from ..instances.base import BaseInstance
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.pool import KidneyPool
from ..instances.sets import SetInstance
from . import arc_lists, edge_list, graphml, kep, native
from .atomic import check_writable, write_atomically
from .document import Document
from .json_tree import JsonTree

FilePath = str | os.PathLike[str]
_COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}
_READERS: dict[str, Callable[[Document], BaseInstance | KidneyPool]] = {
    ".wmd": arc_lists.read_wmd,
    ".input": arc_lists.read_input,
    ".graphml": graphml.read,
}
_DELIMITERS = {".csv": ",", ".tsv": "\t"}


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Readers make millions of objects and no garbage, so the cycle collector would only rescan them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read(path: FilePath, vertices: FilePath | None = None, encoding: str | None = None) -> BaseInstance | KidneyPool:
    """Whatever the file holds, as it stands."""
    document = Document(path, encoding)
    suffix, opening = document.path.suffix.lower(), document.text[:10_000].lstrip()[:1]
    if suffix not in (*_DELIMITERS, *_COMPANIONS, *_READERS, ".json"):
        suffix = {"{": ".json", "<": ".graphml"}.get(opening, ".csv")
    if suffix in _DELIMITERS:
        return edge_list.read(document, None if vertices is None else file_path("vertices", vertices))
    if vertices is not None:
        raise document.error(None, "a vertex table goes only with a CSV or TSV edge list")
    if suffix in _COMPANIONS:
        raise document.error(None, f"give the {_COMPANIONS[suffix]} file, and this one is read along with it")
    if suffix in _READERS:
        return _READERS[suffix](document)
    tree = JsonTree(document)
    return kep.read(tree) if "format" not in tree.root and tree.root.keys() & {"data", "donors"} else native.read(tree)


def prepare(
    item: BaseInstance | KidneyPool,
    *,
    patience: int | None = None,
    failure_rate: float | None = None,
    max_cycle: int = 2,
    max_chain: int = 0,
    scores: bool = False,
) -> BaseInstance:
    """Apply `load`'s options."""
    if isinstance(item, KidneyPool):
        return item.to_instance(
            failure_rate, patience=patience, max_cycle=max_cycle, max_chain=max_chain, scores=scores
        )
    if (failure_rate, max_cycle, max_chain, scores) != (None, 2, 0, False):
        notify(
            f"{item.name} is not a kidney pool, so the failure rate, scores, and cycle and chain limits do not apply"
        )
    if patience is None:
        return item
    whole("patience", patience)
    if isinstance(item, Instance):
        return item.replace(
            patience=patience if item.rates is None else np.where(np.isnan(item.rates), UNLIMITED, patience)
        )
    return SetInstance(item.edges, item.p, item.w, patience, vertices=item.ids, name=item.name)


def load(
    path: FilePath,
    *,
    patience: int | None = None,
    failure_rate: float | None = None,
    max_cycle: int = 2,
    max_chain: int = 0,
    scores: bool = False,
    vertices: FilePath | None = None,
    encoding: str | None = None,
) -> Any:
    """Read an instance from any supported file.

    Args:
        patience: replaces every vertex's own (in a market, every buyer's).
        failure_rate, max_cycle, max_chain, scores: for a kidney pool, as in `KidneyPool.to_instance`.
        vertices: a table of `id`, `patience` and `rate` to go with an edge list.
        encoding: for text that is not Unicode or Windows-1252.
    """
    item = read(path, vertices, encoding)
    try:
        return prepare(
            item, patience=patience, failure_rate=failure_rate, max_cycle=max_cycle, max_chain=max_chain, scores=scores
        )
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def load_pool(path: FilePath, *, encoding: str | None = None) -> KidneyPool:
    """Read a kidney pool as a directed graph."""
    item = read(path, encoding=encoding)
    if not isinstance(item, KidneyPool):
        raise InputError(f"{path}: this is not a kidney pool")
    return item


def save(item: BaseInstance | KidneyPool, path: FilePath) -> None:
    """Write .json; or .csv or .tsv, with the vertex table beside it as NAME.vertices.csv."""
    if not isinstance(item, BaseInstance | KidneyPool):
        raise wrong_type("what is saved", item, "an instance or a kidney pool")
    path = file_path("the file", path)
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_atomically(path, native.write(item))
    elif suffix not in _DELIMITERS:
        raise InputError(f"{path}: the name must end in .json, .csv or .tsv")
    elif not isinstance(item, Instance):
        raise InputError(f"{path}: an edge list holds only a graph: save as JSON, or give a pool a failure rate")
    else:
        edges, vertices = edge_list.write(item, _DELIMITERS[suffix])
        check_writable(path)
        write_atomically(edge_list.vertex_table_beside(path), vertices)
        write_atomically(path, edges)
