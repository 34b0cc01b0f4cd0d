"""Why an alert is believed, in words: what the leads show, and what the wearer does."""

import numpy as np

from kinebeat.study.views.movement import GRADES, grade, movement_during
from kinebeat.study.views.view import View

_NUMBERS = dict(enumerate(("one", "two", "three", "four", "five", "six"), 1))
_MOSTLY = 0.5


def grounds(view: View, kind: str, start_s: float, end_s: float, doubtful: bool) -> str:
    """Such as "all three leads quiet, wearer still". Empty with no signal."""
    leads = view.detections.leads
    if not leads:
        return ""
    if doubtful:
        shown = "the ECG falls silent, as in asystole or when an electrode comes off"
    else:
        sound = [lead for lead in leads if _faulty_share(view, lead, start_s, end_s) < _MOSTLY]
        shown = _of_leads(sound or list(leads[:1]), leads, "quiet" if kind == "pause" else "oscillating")
    return ", ".join([shown, *_wearer(view, start_s, end_s)])


def _of_leads(sound: list[str], leads: tuple[str, ...], state: str) -> str:
    if len(leads) == 1:
        return f"the one lead analysed is {state}"
    if len(sound) == len(leads):
        return f"{'both' if len(leads) == 2 else f'all {_NUMBERS.get(len(leads), len(leads))}'} leads {state}"
    rest = "the other" if len(leads) - len(sound) == 1 else "the others"
    return f"{', '.join(sound)} {state}, {rest} unreadable"


def _faulty_share(view: View, lead: str, start_s: float, end_s: float) -> float:
    faults = view.detections.faults_of(lead)
    within_s = np.minimum(faults.end_s, end_s) - np.maximum(faults.start_s, start_s)
    return float(within_s.clip(0).sum()) / max(end_s - start_s, 1e-9)


def _wearer(view: View, start_s: float, end_s: float) -> list[str]:
    """By the accelerometer alone: the ECG cannot vouch for itself."""
    moving = movement_during(view, np.array([start_s]), np.array([end_s]))
    words = dict(zip(GRADES, ("still", "moving", "moving hard"), strict=True))
    return [f"wearer {words[GRADES[grade(moving.level)[0]]]}"] if np.isfinite(moving.acceleration[0]) else []
