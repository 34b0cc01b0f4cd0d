"""The Motion page, which only holds its tabs."""

from kinebeat.ui.tabs import TabbedPage
from kinebeat.ui.workspace import Workspace

TABS = {
    "Sync": "sync:SyncTab",
    "Impact": "impact:ImpactTab",
    "Treadmill": "treadmill:TreadmillTab",
    "Activities": "activities:ActivitiesTab",
    "Artifact spectra": "spectra:SpectraTab",
    "QRS in motion": "qrs:QrsTab",
}


class MotionPage(TabbedPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "kinebeat.ui.motion", TABS)
        workspace.sync_wanted.connect(lambda: self.turn_to("Sync"))
