"""What counts as a pause, as slow and as fast. A study keeps its own."""

from kinebeat.study.content.edit import Edit
from kinebeat.study.content.settings import LIMITS, Limits
from kinebeat.study.study import Study
from kinebeat.study.views.view import View


def limits_of(view: View) -> Limits:
    return LIMITS.of(view.content.settings)


def limits_edit(study: Study, limits: Limits) -> Edit:
    return study.setting_edit("Set the limits for episodes", LIMITS.to(limits))
