"""Any instance as plain data, exactly, so that an environment's spec can be stored as JSON and needs no file."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..instances.base import BaseInstance
from ..instances.graph import Instance
from ..instances.screening import ScreeningPool
from ..instances.sets import Exchanges, SetInstance

FORMAT = "stochmatch-instance-data/1"
_KINDS = {kind.__name__: kind for kind in (Instance, SetInstance, Exchanges, ScreeningPool)}


def as_plain_data(instance: BaseInstance) -> dict[str, Any] | BaseInstance:
    """An instance of a user's own class stays as it is."""
    if type(instance) not in _KINDS.values():
        return instance
    fields = {name: _plain(value) for name, value in instance.__getstate__().items()}
    return {"format": FORMAT, "kind": type(instance).__name__, "fingerprint": instance.fingerprint, "fields": fields}


def from_plain_data(data: Mapping[str, Any]) -> BaseInstance:
    if data["format"] != FORMAT:
        raise InputError(f"the stored instance has the format {data['format']!r}, not {FORMAT!r}: upgrade stochmatch")
    try:
        instance = object.__new__(_KINDS[data["kind"]])
        instance.__setstate__({name: _restored(value) for name, value in data["fields"].items()})
        if instance.fingerprint != data["fingerprint"]:
            raise ValueError("it does not match its fingerprint")
    except (KeyError, TypeError, ValueError, zlib.error) as error:
        raise InputError(f"the stored instance is damaged ({error}): give its file as instance=") from None
    return instance


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        packed = base64.b64encode(zlib.compress(value.tobytes())).decode()
        return {"dtype": value.dtype.str, "shape": list(value.shape), "bytes": packed}
    return list(value) if isinstance(value, tuple) else value


def _restored(value: Any) -> Any:
    if isinstance(value, Mapping):
        unpacked = zlib.decompress(base64.b64decode(value["bytes"]))
        return np.frombuffer(unpacked, value["dtype"]).reshape(value["shape"])
    return tuple(value) if isinstance(value, list) else value
