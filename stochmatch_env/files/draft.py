"""Collects what a reader finds, and reports the instance's own checks against the file's lines."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core import InputError, ItemError
from ..instances.graph import Instance
from ..instances.pool import KidneyPool
from ..instances.sets import SetInstance
from .document import Document

_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")


class Draft:
    """Each item has a place, which `locate` turns into a line number when a message needs one."""

    def __init__(self, document: Document, locate: Callable[[Any], int] = int) -> None:
        self.document, self.vertex_document, self.locate = document, document, locate
        self.name = document.path.stem
        self.index: dict[str, int] = {}
        self.closed = False  # Whether every vertex has been declared.
        self.patience: list[Any] = []
        self.rates: list[float | None] = []
        self.roles: dict[str, list[int]] = {"pair": [], "altruist": [], "unpaired": []}
        self.members: list[list[int]] = []
        self.p: list[Any] = []
        self.w: list[float] = []
        self._spellings, self._caseless, self._case_mentioned = dict[str, str](), dict[str, str](), False
        self._places: dict[str, list[Any]] = {"vertex": [], "edge": []}

    def error(self, place: Any, cause: str) -> InputError:
        return self.document.error(self.locate(place), cause)

    def add_vertex(
        self, place: Any, name: str, patience: Any = None, rate: float | None = None, role: str = "pair"
    ) -> None:
        if name in self.index:
            earlier = self.locate(self._places["vertex"][self.index[name]])
            raise self.vertex_document.error(self.locate(place), f"the id {name!r} is already on line {earlier}")
        if rate != rate:
            raise self.vertex_document.error(self.locate(place), "rate is not a number (NaN)")
        self.roles[role].append(len(self.index))
        self.index[name] = len(self.index)
        self.patience.append(patience)
        self.rates.append(rate)
        self._places["vertex"].append(place)

    def add_edge(self, place: Any, names: list[str], p: float | None, w: float) -> None:
        for name in names:
            if name not in self.index:
                if self.closed:
                    raise self.error(place, f"unknown vertex {name!r}")
                self._check_spelling(place, name)
                self.add_vertex(place, name)
        self.members.append([self.index[name] for name in names])
        self.p.append(p)
        self.w.append(w)
        self._places["edge"].append(place)

    def _check_spelling(self, place: Any, name: str) -> None:
        """Without a list of vertices, a slip would silently make two of one."""
        visible = name if name.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFC", name))
        visible = " ".join(visible.split())
        if (twin := self._spellings.setdefault(visible, name)) != name:
            raise self.error(place, f"{name!a} and {twin!a} look alike but differ: spell them the same")
        if (twin := self._caseless.setdefault(visible.casefold(), name)) != name and not self._case_mentioned:
            self._case_mentioned = True
            self.document.mention(f"ids that differ only in case are different vertices, such as {twin!r} and {name!r}")

    def graph(self, kidney: bool = False) -> Instance:
        pairs = self._merge_repeats(directed=False)
        fields = {"vertices": list(self.index), "rates": self.rates, "name": self.name, "kidney": kidney}
        return self._build(Instance, pairs, self.p, self.w, self.patience, **fields)

    def sets(self) -> SetInstance:
        fields = {"vertices": list(self.index), "name": self.name}
        return self._build(SetInstance, self.members, self.p, self.w, self.patience, **fields)

    def pool(self) -> KidneyPool:
        known = any(p is not None for p in self.p)
        if known and None in self.p:
            raise self.error(self._places["edge"][self.p.index(None)], "p is missing, though other arcs have one")
        arcs = self._merge_repeats(directed=True)
        fields = {"vertices": list(self.index), "altruists": self.roles["altruist"], "unpaired": self.roles["unpaired"]}
        return self._build(KidneyPool, arcs, scores=self.w, p=self.p if known else None, name=self.name, **fields)

    def _build(self, kind: Any, *arguments: Any, **fields: Any) -> Any:
        try:
            return kind(*arguments, **fields)
        except ItemError as error:
            document = self.vertex_document if error.kind == "vertex" else self.document
            raise document.error(self.locate(self._places[error.kind][error.index]), error.cause) from None
        except InputError as error:
            raise self.document.error(None, str(error), type(error)) from None

    def _merge_repeats(self, directed: bool) -> np.ndarray:
        """Drop exact repeats, and refuse conflicting ones."""
        pairs, places = np.array(self.members, np.int64).reshape(-1, 2), self._places["edge"]
        codes = (pairs if directed else np.sort(pairs)) @ [len(self.index), 1]
        _, first, which = np.unique(codes, return_index=True, return_inverse=True)
        if len(first) == len(pairs):
            return pairs
        repeats = np.flatnonzero(first[which] != np.arange(len(pairs)))
        for later, earlier in zip(repeats, first[which[repeats]], strict=True):
            if (self.p[later], self.w[later]) != (self.p[earlier], self.w[earlier]):
                u, v = (list(self.index)[end] for end in pairs[later])
                cause = f"{u!r} to {v!r} is already on line {self.locate(places[earlier])} with other values"
                raise self.error(places[later], cause)
        self.document.mention(
            f"{len(repeats)} repeated edges count once, the first on line {self.locate(places[repeats[0]])}"
        )
        first.sort()
        self.p, self.w, self._places["edge"] = ([values[e] for e in first] for values in (self.p, self.w, places))
        return pairs[first]
