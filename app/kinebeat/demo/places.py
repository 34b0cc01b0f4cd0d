"""Where the demo's files lie."""

from dataclasses import dataclass
from pathlib import Path

from kinebeat.model.folders import user_folder


@dataclass(frozen=True)
class DemoFiles:
    recording: Path
    video: Path
    study: Path
    """Where the window keeps its study; there is no such file before it has opened the demo."""


def demo_files() -> DemoFiles:
    """The folder's number rises when the recording changes, so that no older one is taken for it."""
    folder = user_folder("data") / "demo-2"
    return DemoFiles(*(folder / f"simulated-subject{ending}" for ending in (".edf", ".mp4", ".kinebeat.h5")))
