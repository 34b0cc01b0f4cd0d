"""How large a recording may be. Readers check a header against these before they allocate."""

from pathlib import Path

from kinebeat.model.errors import KinebeatError

DAY_S = 86_400
MAX_DURATION_S = 31 * DAY_S
MAX_FS = 20_000
MAX_CHANNELS = 256
FREELY_UNPACKED_BYTES = 64 * 2**20
MAX_PACKING = 100
"""Recordings pack about 5 to 1, and deflate reaches 1000 to 1."""


def check_packing(path: Path, unpacked_bytes: int, packed_bytes: int) -> None:
    """Refuse a small file that unpacks to something huge."""
    if unpacked_bytes > FREELY_UNPACKED_BYTES + MAX_PACKING * packed_bytes:
        raise KinebeatError(
            f"{path.name}: it unpacks to over {MAX_PACKING} times its size, "
            "which is past the limit for a recording."
        )


def check_size(path: Path, *, channels: int, fs: float, samples: float) -> None:
    """Refuse a recording past the limits. `samples` is the count in one channel at the rate `fs`."""
    if channels > MAX_CHANNELS:
        cause = f"it has {channels} channels, and the limit is {MAX_CHANNELS}"
    elif not fs > 0:
        cause = f"its sampling rate is given as {fs:g} Hz, which is not above 0"
    elif fs > MAX_FS:
        cause = f"its sampling rate is {fs:g} Hz, and the limit is {MAX_FS} Hz"
    elif samples < 0:
        cause = "its length is given as a negative number"
    elif not samples <= MAX_DURATION_S * fs:
        cause = f"it lasts longer than the limit of {MAX_DURATION_S // DAY_S} days"
    else:
        return
    raise KinebeatError(f"{path.name}: {cause}.")
