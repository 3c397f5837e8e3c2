"""A suite's files. `NAME.json` lists each instance's family, fingerprint and yardstick; `NAME.xz` has their numbers.

The numbers are stored rather than drawn again, so no change to NumPy or to our generators can reach them.
"""

import json
import lzma
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import write_atomically
from ..instances.base import BaseInstance
from ..instances.graph import Instance, as_graph
from ..instances.pool import KidneyPool
from ..instances.screening import ScreeningPool
from ..instances.vertex_attributes import stated_values

FORMAT = "stochmatch-suite/1"
FOLDER = Path(__file__).parent / "frozen"
_DECIMALS = 4


class Yardstick(NamedTuple):
    """What a score on one of a suite's instances is divided by: the optimum, or else the tightest bound.

    Attributes:
        kind: "optimum", or the kind of bound.
        value: the bound, or the mean of its samples.
        half_width: of that mean's 95% interval.
        proven: whether it is certain that no policy's mean exceeds it. If not, it is an estimate of such a value.

    Examples:
        >>> from stochmatch_env import suite
        >>> yardstick = suite("commit-tiny-v1").yardsticks[0]
        >>> yardstick.kind, yardstick.half_width
        ('optimum', 0.0)
    """

    kind: str
    value: float
    half_width: float
    proven: bool


class Entry(NamedTuple):
    instance: BaseInstance
    family: str
    yardstick: Yardstick


def _listed(values: Array) -> list[float | None]:
    return [None if np.isnan(value) else round(value, _DECIMALS) for value in values.tolist()]


def _numbers(instance: BaseInstance) -> dict[str, Any]:
    numbers = {"vertices": instance.num_vertices, "ends": instance.edges.T.tolist(), "p": _listed(instance.p)}
    if isinstance(instance, ScreeningPool):
        numbers |= {"altruists": np.flatnonzero(instance.altruist).tolist(), "cpra": _listed(instance.cpra)}
        return numbers | {"caps": {"max_cycle": instance.max_cycle, "max_chain": instance.max_chain}}
    rates = as_graph(instance).rates
    numbers |= {"w": _listed(instance.w), "patience": instance.patience.tolist(), "kidney": instance.kidney}
    numbers |= {name: values for name, values in stated_values(instance).items() if name in instance.vertex_attributes}
    return numbers | {"rates": None if rates is None else _listed(rates)}


def _instance(numbers: dict[str, Any], name: str) -> BaseInstance:
    edges, caps = np.transpose(numbers.pop("ends")), numbers.pop("caps", None)
    if caps:
        return KidneyPool(edges, name=name, **numbers).to_screening(**caps)
    return Instance(edges, name=name, **numbers)


def rounded(instance: BaseInstance) -> BaseInstance:
    """The instance as it will be read back."""
    return _instance(_numbers(instance), instance.name)


def write_suite(folder: Path, name: str, entries: Sequence[Entry]) -> None:
    numbers = json.dumps([_numbers(entry.instance) for entry in entries], separators=(",", ":"))
    write_atomically(folder / f"{name}.xz", lzma.compress(numbers.encode()))
    lines = (
        json.dumps({"name": each.name, "family": family, "fingerprint": each.fingerprint} | yardstick._asdict())
        for each, family, yardstick in entries
    )
    listing = ",\n ".join(lines)
    write_atomically(folder / f"{name}.json", f'{{"format": "{FORMAT}", "instances": [\n {listing}\n]}}\n')


def read_suite(folder: Path, name: str) -> list[Entry]:
    try:
        index = json.loads((folder / f"{name}.json").read_bytes())
        if index["format"] != FORMAT:
            raise ValueError(f"its format is {index['format']!r}")
        stored = json.loads(lzma.decompress((folder / f"{name}.xz").read_bytes()))
        return [_entry(row, numbers) for row, numbers in zip(index["instances"], stored, strict=True)]
    except (OSError, ValueError, KeyError, TypeError, lzma.LZMAError) as error:
        raise InputError(f"the suite {name} is damaged ({error}): install stochmatch again") from None


def _entry(row: dict[str, Any], numbers: dict[str, Any]) -> Entry:
    instance = _instance(numbers, row["name"])
    if instance.fingerprint != row["fingerprint"]:
        raise ValueError(f"{instance.name} does not match its fingerprint")
    return Entry(instance, row["family"], Yardstick(**{field: row[field] for field in Yardstick._fields}))
