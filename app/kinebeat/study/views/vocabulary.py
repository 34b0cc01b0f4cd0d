"""The names that a study gives to activities."""

from collections.abc import Sequence

from kinebeat.study.content.settings import ACTIVITIES
from kinebeat.study.views.view import View

PAPER_ACTIVITIES = (
    "still",
    "walking",
    "running",
    "turning",
    "stairs up",
    "stairs down",
    "arm movement",
    "twisting",
    "sitting",
    "standing",
    "lying supine",
    "lying left",
    "lying right",
    "yawning",
)


def activities(view: View, usual: Sequence[str] = ()) -> list[str]:
    """The study's own list, or else the user's usual one, or else the paper's."""
    return list(ACTIVITIES.of(view.content.settings) or usual or PAPER_ACTIVITIES)
