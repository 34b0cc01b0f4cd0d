"""Two hints to glibc's allocator. They change no result, and do nothing on other systems."""

import ctypes
import sys

import numpy as np

_LARGE_BLOCK_BYTES = 30 * 2**20


def reuse_blocks() -> None:
    """Once it has freed a block this large, glibc reuses smaller ones instead of mapping each afresh."""
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)


def give_back() -> None:
    """Return what is free to the system. Each thread keeps its own, which for a month is a gigabyte."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
