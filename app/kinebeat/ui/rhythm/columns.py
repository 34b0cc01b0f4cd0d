"""The columns that the lists of episodes and of beats share."""

import numpy as np

from kinebeat.model.arrays import Floats, Ints
from kinebeat.study.views.movement import GRADES, Moving, grade
from kinebeat.ui.lanes.event_lane import paint_status
from kinebeat.ui.lanes.painting.drawing import stamp
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.review.queue_list import paint_movement
from kinebeat.ui.rhythm.listing import Cells
from kinebeat.ui.workspace import Workspace

STATUS_WORDS = ("Unreviewed", "Confirmed", "Rejected")
"""By `Status`."""


def time_cells(workspace: Workspace, time_s: Floats, status: Ints) -> Cells:
    return Cells(
        time_s,
        lambda row: workspace.time_text(time_s[row]),
        1.4,
        lambda painter, at, row: paint_status(painter, at, status[row], theme().px(13)),
    )


def number_cells(values: np.ndarray, form: str, weight: float = 1.0) -> Cells:
    return Cells(
        values,
        lambda row: form.format(values[row]) if np.isfinite(values[row]) else "–",
        weight,
        is_number=True,
    )


def movement_columns(moving: Moving) -> dict[str, Cells]:
    """Those of which anything is known."""
    level = moving.level
    grades = grade(level)
    columns = {
        "Impact": number_cells(moving.impact, "{:.1f}× rest"),
        "Acceleration": number_cells(moving.acceleration, "{:.1f} m/s²", 1.2),
        "Movement": Cells(
            level,
            lambda row: (*GRADES, "–")[grades[row]],
            1.2,
            lambda painter, at, row: stamp(painter, at, theme().px(12), paint_movement, int(grades[row])),
        ),
    }
    return {title: cells for title, cells in columns.items() if np.isfinite(cells.values).any()}
