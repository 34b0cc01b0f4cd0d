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
