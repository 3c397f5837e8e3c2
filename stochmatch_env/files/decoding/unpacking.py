"""A file's bytes, unpacked if need be, within the limit on size."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from pathlib import Path

from ...errors import InputError, TooLargeError

MAX_BYTES = 1 << 30
PACKED_SUFFIXES = ".gz", ".xz", ".bz2"
_PACKERS = {rb"\x1f\x8b": gzip.open, rb"\xfd7zXZ": lzma.open, rb"BZh[1-9]1AY&SY": bz2.open}
_CHUNK = 1 << 24


def check_bytes(size: int, when: str = "") -> None:
    if size > MAX_BYTES:
        raise TooLargeError(f"the file is above the limit of {MAX_BYTES >> 20:,} MB{when}")


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in PACKED_SUFFIXES else path


def read_bytes(path: Path) -> bytes:
    """Its errors do not name the file."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_bytes(size)
            data = file.read(size + 1 if size else MAX_BYTES + 1)  # A pipe has no size.
    except TooLargeError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    check_bytes(len(data))
    for mark, opener in _PACKERS.items():
        if re.match(mark, data):
            try:
                with opener(io.BytesIO(data)) as stream:  # type: ignore[operator]
                    return _read_within_limit(stream)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the packed file is damaged or truncated: {error}") from None
    return data


def _read_within_limit(stream: io.BufferedIOBase) -> bytes:
    unpacked = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_bytes(unpacked.tell() + len(chunk), " once unpacked")
        unpacked.write(chunk)
    return unpacked.getvalue()
