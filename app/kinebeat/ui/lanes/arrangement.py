"""Which lanes a study gets, from top to bottom. One with nothing to show is left out."""

from kinebeat.ui.lanes.activity_lane import ActivityLane
from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.ecg_lane import EcgLane, shown_leads
from kinebeat.ui.lanes.error_lane import ErrorLane
from kinebeat.ui.lanes.event_lane import EventLane
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.rr_lane import RrLane
from kinebeat.ui.lanes.sensor_lane import SensorLane
from kinebeat.ui.lanes.time_axis import TimeAxis
from kinebeat.ui.workspace import Workspace

OPTIONAL_LANES = {"lane/sensors": "Accelerometer Lanes", "lane/rr": "RR Lane", "lane/error": "Error Lane"}
"""Each preference that hides a lane, with its menu entry."""


def review_lanes(workspace: Workspace) -> list[Lane]:
    view, recording = workspace.session.view, workspace.session.recording
    wanted = {name: workspace.preferences.get(name, True) for name in OPTIONAL_LANES}
    lanes: list[Lane] = [EventLane(workspace), BeatLane(workspace)]
    if recording.leads:
        lanes.append(EcgLane(workspace, shown_leads(workspace)))
    if view.marks("activity"):
        lanes.append(ActivityLane(workspace))
    if wanted["lane/sensors"]:
        lanes += [SensorLane(workspace, sensor) for sensor in recording.sensors]
    if wanted["lane/rr"] and len(view.beats) > 1:
        lanes.append(RrLane(workspace))
    if wanted["lane/error"] and len(view.detections.traces) and recording.leads and not view.scope.blind:
        lanes.append(ErrorLane(workspace))
    return [*lanes, TimeAxis(workspace)]
