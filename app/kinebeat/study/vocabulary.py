"""The names that a study gives to activities."""

from kinebeat.study.view import View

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


def activities(view: View) -> list[str]:
    return list(view.content.settings.get("activities", PAPER_ACTIVITIES))
