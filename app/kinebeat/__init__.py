"""Kinebeat: ambulatory ECG beside movement and video. These names are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kinebeat.api.analysing import analyze
    from kinebeat.api.learning import evaluate, tune
    from kinebeat.api.recordings import Recording, read_recording
    from kinebeat.api.reporting import report, summary
    from kinebeat.api.studies import Study, import_labels, open_study
    from kinebeat.api.syncing import sync
    from kinebeat.formats.presets import load_preset
    from kinebeat.model.errors import KinebeatError
    from kinebeat.model.parameters import Parameters

__all__ = [
    "KinebeatError",
    "Parameters",
    "Recording",
    "Study",
    "analyze",
    "evaluate",
    "import_labels",
    "load_preset",
    "open_study",
    "read_recording",
    "report",
    "summary",
    "sync",
    "tune",
]

_HOMES = {
    "api.analysing": ("analyze",),
    "api.learning": ("evaluate", "tune"),
    "api.recordings": ("Recording", "read_recording"),
    "api.reporting": ("report", "summary"),
    "api.syncing": ("sync",),
    "api.studies": ("Study", "import_labels", "open_study"),
    "formats.presets": ("load_preset",),
    "model.errors": ("KinebeatError",),
    "model.parameters": ("Parameters",),
}


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that a command pays only for what it needs."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"kinebeat.{module}"), name)
    raise AttributeError(f"module 'kinebeat' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
