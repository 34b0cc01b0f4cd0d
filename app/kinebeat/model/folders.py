"""Where Kinebeat's own files are: the resources that it ships, and the folders of each user."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]


def resource(*parts: str) -> Path:
    """A preset, icon, model or page: inside an installed package, or at the top of a checkout."""
    installed = _PACKAGE / "resources"
    root = installed if installed.is_dir() else _PACKAGE.parents[1] / "resources"
    return root.joinpath(*parts)


def user_folder(kind: Literal["cache", "config", "data", "log"]) -> Path:
    """Created if need be, and readable by its user alone. `KINEBEAT_HOME` moves all under one root."""
    home = os.environ.get("KINEBEAT_HOME")
    standard = getattr(platformdirs, f"user_{kind}_path")
    folder: Path = Path(home, kind) if home else standard("kinebeat", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
