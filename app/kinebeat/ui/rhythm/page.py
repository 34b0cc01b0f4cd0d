"""The Rhythm page, which only holds its tabs."""

from kinebeat.ui.tabs import TabbedPage
from kinebeat.ui.workspace import Workspace

TABS = {
    "Trends": "trends:TrendsTab",
    "Episodes": "episodes:EpisodesTab",
    "Diary": "diary:DiaryTab",
    "RR intervals": "intervals:IntervalsTab",
    "Full disclosure": "disclosure:DisclosureTab",
    "Hourly table": "hours:HoursTab",
    "QT and ST": "waves:WavesTab",
    "Variability": "variability:VariabilityTab",
}


class RhythmPage(TabbedPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "kinebeat.ui.rhythm", TABS)
