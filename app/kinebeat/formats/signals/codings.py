"""The ways in which recorders pack whole numbers into bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kinebeat.model.arrays import Ints


@dataclass(frozen=True)
class Coding:
    """`group_samples` numbers fill `group_bytes` bytes. `decode` takes whole groups."""

    group_bytes: int
    group_samples: int
    decode: Callable[[bytes], Ints]

    def samples_in(self, size_bytes: int) -> int:
        return max(size_bytes, 0) * self.group_samples // self.group_bytes


def plain(dtype: str) -> Coding:
    """Numbers of a NumPy type, one after another."""
    return Coding(np.dtype(dtype).itemsize, 1, lambda data: np.frombuffer(data, dtype))


def _decode_24(data: bytes) -> Ints:
    # Each number is read with the byte before it, which the shift drops while it keeps the sign.
    return np.ndarray((len(data) // 3,), "<i4", b"\0" + data, strides=(3,)) >> 8


def _decode_212(data: bytes) -> Ints:
    groups = np.frombuffer(data, np.dtype([("word", "<i2"), ("byte", "u1")]))
    words = groups["word"].copy()
    numbers = np.empty((len(groups), 2), np.int16)
    numbers[:, 0] = words << 4 >> 4
    numbers[:, 1] = words >> 12 << 8 | groups["byte"]
    return numbers.ravel()


def _decode_310(data: bytes) -> Ints:
    first, second = np.frombuffer(data, "<i2").reshape(-1, 2).T
    return np.column_stack([first << 5 >> 6, second << 5 >> 6, second >> 11 << 5 | first >> 11 & 31]).ravel()


def _decode_311(data: bytes) -> Ints:
    words = np.frombuffer(data, "<i4")
    return np.column_stack([words << shift >> 22 for shift in (22, 12, 2)]).ravel()


INT16 = plain("<i2")
INT24 = Coding(3, 1, _decode_24)
OFFSET_8 = Coding(1, 1, lambda data: np.frombuffer(data, np.int8) ^ np.int8(-128))
OFFSET_16 = Coding(2, 1, lambda data: np.frombuffer(data, "<i2") ^ np.int16(-32768))
PACKED_212 = Coding(3, 2, _decode_212)
PACKED_310 = Coding(4, 3, _decode_310)
PACKED_311 = Coding(4, 3, _decode_311)
