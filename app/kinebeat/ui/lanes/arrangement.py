"""Which lanes a study gets, from top to bottom. One with nothing to show is left out."""

from kinebeat.ui.lanes.activity_lane import ActivityLane
from kinebeat.ui.lanes.beat_lane import BeatLane
from kinebeat.ui.lanes.ecg_lane import EcgLane, shown_leads
from kinebeat.ui.lanes.error_lane import ErrorLane
from kinebeat.ui.lanes.event_lane import EventLane
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.motion_lanes import BetaLane, GammaLane, ImpactLane
from kinebeat.ui.lanes.rr_lane import RrLane
from kinebeat.ui.lanes.sensor_lane import SensorLane
from kinebeat.ui.lanes.time_axis import TimeAxis
from kinebeat.ui.workspace import Workspace

OPTIONAL_LANES = {
    "lane/sensors": ("Accelerometer Lanes", True),
    "lane/rr": ("RR Lane", True),
    "lane/error": ("Error Lane", True),
    "lane/impact": ("Impact Lane", False),
    "lane/beta": ("Acceleration (β) Lanes", False),
    "lane/gamma": ("Displacement (γ) Lanes", False),
}
"""Each preference that shows a lane, with its menu entry and whether it is on at first."""


def review_lanes(workspace: Workspace) -> list[Lane]:
    view, recording = workspace.session.view, workspace.session.recording
    wanted = {name: workspace.preferences.get(name, on) for name, (_, on) in OPTIONAL_LANES.items()}
    lanes: list[Lane] = [EventLane(workspace), BeatLane(workspace)]
    if recording.leads:
        lanes.append(EcgLane(workspace, shown_leads(workspace)))
    if view.marks("activity"):
        lanes.append(ActivityLane(workspace))
    if wanted["lane/sensors"]:
        lanes += [SensorLane(workspace, sensor) for sensor in recording.sensors]
    if wanted["lane/impact"] and recording.leads and not view.scope.blind:
        lanes.append(ImpactLane(workspace))
    for name, kind in (("lane/beta", BetaLane), ("lane/gamma", GammaLane)):
        lanes += [kind(workspace, sensor) for sensor in recording.sensors if wanted[name]]
    if wanted["lane/rr"] and len(view.beats) > 1:
        lanes.append(RrLane(workspace))
    if wanted["lane/error"] and len(view.trace) and recording.leads and not view.scope.blind:
        lanes.append(ErrorLane(workspace))
    return [*lanes, TimeAxis(workspace)]
