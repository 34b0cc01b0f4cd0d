"""The errors whose message is meant for the user."""

from pathlib import Path
from typing import Literal


class KinebeatError(Exception):
    """Bad input, or a request that cannot be met. The message names the file and the cause."""


class NeedsInputError(KinebeatError):
    """A file leaves something open that only the user can settle. The message names the flag to pass."""

    def __init__(self, message: str, missing: Literal["fs", "channels"] = "fs") -> None:
        super().__init__(message)
        self.missing = missing
        self.path: Path | None = None


def describe(error: BaseException) -> str:
    if isinstance(error, KinebeatError):
        return str(error)
    if isinstance(error, OSError):
        return f"{f'{error.filename}: ' if error.filename else ''}{error.strerror or error}."
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    return f"Kinebeat failed unexpectedly: {error!r}"
