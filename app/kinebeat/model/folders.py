"""The per-user folders. `KINEBEAT_HOME` moves all of them under one root."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def user_folder(kind: Literal["cache", "config", "data", "log"]) -> Path:
    """The folder of that kind, created if need be and readable by its user alone."""
    home = os.environ.get("KINEBEAT_HOME")
    standard = getattr(platformdirs, f"user_{kind}_path")
    folder: Path = Path(home, kind) if home else standard("kinebeat", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
