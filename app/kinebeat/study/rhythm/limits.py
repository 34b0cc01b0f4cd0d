"""What counts as a pause, as slow and as fast. A study keeps its own."""

from dataclasses import asdict, dataclass

from kinebeat.study.content.edit import Edit
from kinebeat.study.study import Study
from kinebeat.study.views.view import View


@dataclass(frozen=True)
class Limits:
    pause_s: float = 2.0
    bradycardia_bpm: float = 45.0
    tachycardia_bpm: float = 120.0
    sustained_s: float = 15.0
    """How long a rate must stay beyond its limit to be an episode."""


def limits_of(view: View) -> Limits:
    return Limits(**view.content.settings.get("limits", {}))


def limits_edit(study: Study, limits: Limits) -> Edit:
    return study.setting_edit("Set the limits for episodes", {"limits": asdict(limits)})
