"""Choosing a reader or writer for a file."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ..core import BaseInstance, InputError, file_path, notify, whole, wrong_type
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.pool import KidneyPool
from ..instances.sets import AnyInstance, SetInstance
from . import arc_lists, edge_list, graphml, kep, native
from .atomic import check_writable, write_atomically
from .document import Document
from .json_tree import JsonTree

FilePath = str | os.PathLike[str]
_COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}
_READERS: dict[str, Callable[[Document], AnyInstance | KidneyPool]] = {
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
def read_item(
    path: FilePath, vertices: FilePath | None = None, encoding: str | None = None
) -> AnyInstance | KidneyPool:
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
    item: AnyInstance | KidneyPool,
    *,
    patience: int | None = None,
    failure_rate: float | None = None,
    max_cycle: int = 2,
    max_chain: int = 0,
    scores: bool = False,
) -> AnyInstance:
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
) -> AnyInstance:
    """Read an instance from any supported file. Whatever is ignored is mentioned in a `Notice`.

    Args:
        path: our JSON, an edge list, GraphML or a kidney pool.
        patience: replaces every vertex's own (in a market, every buyer's).
        failure_rate: for a kidney pool, the chance that an arc fails.
        max_cycle: for a kidney pool, the most pairs in a cycle.
        max_chain: for a kidney pool, the most transplants in a chain.
        scores: for a kidney pool, count the file's scores rather than transplants.
        vertices: a table of `id`, `patience` and `rate` to go with an edge list.
        encoding: for text that is not Unicode or Windows-1252.

    Returns:
        An `Instance`; a `SetInstance` for a file of sets; `Exchanges` for a pool with chains or longer cycles.

    Raises:
        InputError: with the line and the cause, if the file is unreadable, wrong or ambiguous.
        TooLargeError: past a limit on the file or the instance.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("edges.csv").write_text("u,v,p\\nAnn,Bo,0.9\\nBo,Cy,50%\\n")
        >>> load("edges.csv", patience=1).p.tolist()
        [0.9, 0.5]
    """
    item = read_item(path, vertices, encoding)
    try:
        return prepare(
            item, patience=patience, failure_rate=failure_rate, max_cycle=max_cycle, max_chain=max_chain, scores=scores
        )
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def load_pool(path: FilePath, *, encoding: str | None = None) -> KidneyPool:
    """Read a kidney pool as a directed graph.

    Args:
        path: a file in any of the kidney formats.
        encoding: for text that is not Unicode or Windows-1252.

    Returns:
        The pool, with its arcs, altruists and scores.

    Raises:
        InputError: if the file is unreadable or wrong, or holds something else.

    Examples:
        >>> save(KidneyPool([(0, 1), (1, 0)]), "pool.json")
        >>> load_pool("pool.json")
        KidneyPool('pool', 2 vertices, 2 arcs)
    """
    item = read_item(path, encoding=encoding)
    if not isinstance(item, KidneyPool):
        raise InputError(f"{path}: this is not a kidney pool")
    return item


def save(item: BaseInstance | KidneyPool, path: FilePath) -> None:
    """Write an instance or a pool, atomically.

    Args:
        item: a graph, a `SetInstance` or a kidney pool.
        path: a .json file; or for a graph a .csv or .tsv file, whose vertex table goes in NAME.vertices.csv.

    Raises:
        InputError: if the format cannot hold the item, or the file cannot be written.

    Examples:
        >>> graph = Instance([(0, 1)], 0.5)
        >>> save(graph, "graph.json")
        >>> load("graph.json") == graph
        True
    """
    if not isinstance(item, BaseInstance | KidneyPool):
        raise wrong_type("what is saved", item, "an instance or a kidney pool")
    path = file_path("the file", path)
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_atomically(path, native.to_json(item))
    elif suffix not in _DELIMITERS:
        raise InputError(f"{path}: the name must end in .json, .csv or .tsv")
    elif not isinstance(item, Instance):
        raise InputError(f"{path}: an edge list holds only a graph: save as JSON, or give a pool a failure rate")
    else:
        edges, vertices = edge_list.write(item, _DELIMITERS[suffix])
        check_writable(path)
        write_atomically(edge_list.vertex_table_beside(path), vertices)
        write_atomically(path, edges)
