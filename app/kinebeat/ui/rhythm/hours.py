"""The hourly table."""

from kinebeat.study.rhythm.hourly import Hours, hourly
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import stack
from kinebeat.ui.tabs import Tab
from kinebeat.ui.workspace import Workspace

_RATES = {"lowest_bpm": "Lowest (bpm)", "mean_bpm": "Mean (bpm)", "highest_bpm": "Highest (bpm)"}
_COUNTS = {
    "beats": "Beats",
    "aes": "AES",
    "aes_couplets": "AES couplets",
    "aes_runs": "AES runs",
    "ves": "VES",
    "ves_couplets": "VES couplets",
    "ves_runs": "VES runs",
    "pauses": "Pauses",
}


class HoursTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._hours = Hours()
        columns = [
            Column("From", lambda time_s: workspace.time_text(time_s) if workspace.session.is_open else ""),
            Column("Analysable (min)", "{:.1f}".format),
            *(Column(title, "{:.0f}".format, stretch=True) for title in _RATES.values()),
            *(Column(title, lambda n: f"{n:,}" if n else "·", stretch=True) for title in _COUNTS.values()),
        ]
        self.table = Table(workspace, "Hourly table", columns)
        self.table.setToolTip("Click an hour to see its start on the Review page")
        self.table.chosen.connect(lambda row: workspace.show_strip(float(self._hours.start_s[row])))
        self.setLayout(stack(table_card("Hour by hour", self.table), margin=8))

    def refresh(self) -> None:
        self.compute(hourly, self._present)

    def step(self, by: int) -> None:
        self.table.step(by)

    def _present(self, hours: Hours) -> None:
        self._hours = hours
        values = [
            hours.start_s,
            hours.analysable_s / 60,
            *(getattr(hours, name) for name in _RATES | _COUNTS),
        ]
        self.table.set_rows(list(zip(*(column.tolist() for column in values), strict=True)))
