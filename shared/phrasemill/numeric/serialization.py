"""Serialization by msgpack, extended to dataclasses and one-dimensional arrays of numbers."""

from dataclasses import is_dataclass
from typing import Any

import msgpack
import numpy as np

_ARRAY = 1  # msgpack extension type: three bytes of NumPy type code, such as `<u2`, then the data.


def serialize(value: object) -> bytes:
    return bytes(msgpack.packb(value, default=_pack_other))


def deserialize(data: bytes) -> Any:
    """Read what `serialize` wrote. Tuples come back as lists."""
    return msgpack.unpackb(data, ext_hook=_unpack_array)


def _pack_other(value: object) -> Any:
    if is_dataclass(value):
        return vars(value)
    if not isinstance(value, np.ndarray) or value.ndim != 1 or value.dtype.kind not in "uif":
        raise TypeError(f"a message cannot carry {type(value).__name__}, only columns of numbers")
    data = b"".join((value.dtype.str.encode(), np.ascontiguousarray(value).data))
    return msgpack.ExtType(_ARRAY, data)


def _unpack_array(_: int, data: bytes) -> Any:
    # Copied, since Numba would compile every kernel again for arrays that are read-only.
    return np.frombuffer(data, data[:3].decode(), offset=3).copy()
