"""The worklist: a folder's recordings in a window of its own, analysed in the background."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from kinebeat.formats.presets import load_preset
from kinebeat.model.clock import format_length
from kinebeat.study.recordings.batch_analysis import Request
from kinebeat.study.review.worklist import NEW, SIGNED, UNREADABLE, Row, analysed, columns_of, read_folder
from kinebeat.ui.parts.saving import as_csv, ask_and_save
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import button, label, row, stack
from kinebeat.ui.state.jobs import Jobs
from kinebeat.ui.workspace import Workspace

_COUNT = "{:,.0f}".format
_COLUMNS = {
    "name": Column("Recording"),
    "state": Column("State"),
    "duration_s": Column("Length", format_length),
    "open_alerts": Column("Open alerts", _COUNT, "Undecided pauses and possible VT/VF"),
    "beats": Column("Beats", _COUNT),
    "mean_bpm": Column("Mean bpm", _COUNT),
    "ves": Column("VES", _COUNT),
    "aes": Column("AES", _COUNT),
    "pauses": Column("Pauses", _COUNT),
    "af_burden_percent": Column("AF (%)", "{:.1f}".format),
    "message": Column("Message", stretch=True),
}


class Worklist(QWidget):
    """It has workers of its own, which go on while studies are opened and closed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, Qt.WindowType.Window)
        self._workspace, self.jobs = workspace, Jobs(self, workspace.notices.report)
        self.folder = Path()
        self.rows: list[Row] = []
        self._arriving: list[Row] = []
        self._failed: dict[str, Row] = {}
        self._done, self._analysing = 0, ""
        self.table = Table(workspace, "Worklist", list(_COLUMNS.values()))
        self.table.doubleClicked.connect(self._open_chosen)
        self.status, self._bar = label(role="muted"), QProgressBar(maximum=1000, textVisible=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setMaximumWidth(160)
        self.analyse = button("", self._toggle, "It goes on in the background while you review")
        self.open = button("Open", self._open_chosen, "Enter", "primary")
        self.next = button("Next Unsigned (F8)", self.open_next)
        self.save = button("Save as CSV…", lambda: ask_and_save(workspace, "Worklist", ".csv", self.csv))
        tools = row(self.open, self.next, self.analyse, self._bar, (self.status, 1), self.save, spacing=8)
        self.setLayout(stack(tools, (self.table, 1), margin=10))
        self.addAction(workspace.commands["next_recording"])
        self.resize(1040, 520)
        self._trickle = QTimer(self, interval=400)
        self._trickle.timeout.connect(lambda: self._show(list(self._arriving)))
        self.jobs.changed.connect(self._show_progress)
        workspace.session.opened.connect(self._read)
        workspace.session.saved.connect(lambda: self._read() if self.isVisible() else None)

    def show_folder(self, folder: Path) -> None:
        if folder != self.folder:
            self.jobs.cancel("analysis")
            self.folder, self._failed = folder, {}
            self._show([])
        self.setWindowTitle(f"{folder.name}: worklist – Kinebeat")
        self.show()
        self.activateWindow()
        self.table.setFocus()
        self._read()

    def csv(self) -> bytes:
        return as_csv(columns_of([self.rows[number] for number in self.table.order]))

    def open_next(self) -> None:
        """The next unsigned one after the open study, in the order on show."""
        order, here = self.table.order, self._open_row
        after = order.index(here) + 1 if here is not None else 0
        for number in order[after:] + order[: max(after - 1, 0)]:
            if self.rows[number].state not in (SIGNED, UNREADABLE):
                self._open(number)
                return
        self._workspace.notices.say("No other recording in the worklist awaits review")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open_chosen()
        elif event.key() == Qt.Key.Key_Escape:
            self.hide()

    @property
    def _open_row(self) -> int | None:
        session = self._workspace.session
        if not session.is_open:
            return None
        path = session.study.path
        own = {str(each.resolve()) for each in (path, session.study.sources[0].locate(path.parent)) if each}
        return next((number for number, each in enumerate(self.rows) if each.path in own), None)

    @property
    def _waiting(self) -> list[Row]:
        """The open study is analysed by its own window."""
        here = self._open_row
        return [self.rows[n] for n in self.table.order if self.rows[n].state == NEW and n != here]

    def _read(self) -> None:
        self._arriving = arriving = list[Row]()
        if not self.rows:
            self._trickle.start()
        self.jobs.start(
            "list",
            "Reading the folder",
            lambda step: read_folder(self.folder, step, arriving.append),
            self._listed,
        )

    def _listed(self, rows: list[Row]) -> None:
        self._trickle.stop()
        self._show([self._failed.get(each.path, each) if each.state == NEW else each for each in rows])

    def _show(self, rows: list[Row]) -> None:
        chosen = self.rows[self.table.current].name if self.table.current is not None else None
        self.rows, names = rows, [each.name for each in rows]
        self.table.empty = "Reading the folder…" if "list" in self.jobs.running else "No recording was found."
        self.table.set_rows([[getattr(each, name) for name in _COLUMNS] for each in rows])
        self.table.select(names.index(chosen) if chosen in names else 0)
        self._show_progress()

    def _toggle(self) -> None:
        self._done = 0
        self.jobs.cancel("analysis") if "analysis" in self.jobs.running else self._analyse_next()

    def _analyse_next(self) -> None:
        if first := next(iter(self._waiting), None):
            preset = load_preset(self._workspace.preset_for_new)
            request = Request() if first.path not in first.files else Request(adjust=lambda _: preset)
            self._analysing = first.name
            self.jobs.start(
                "analysis", "Analysing", partial(analysed, first, request), partial(self._analysed, first)
            )

    def _analysed(self, old: Row, new: Row) -> None:
        self._done += 1
        if new.state in (NEW, UNREADABLE):
            new = self._failed[old.path] = replace(new, state=UNREADABLE)
        self._show([new if each.path == old.path else each for each in self.rows])
        self._analyse_next()
        if "list" in self.jobs.running or "analysis" not in self.jobs.running:
            self._read()

    def _show_progress(self) -> None:
        job, waiting = self.jobs.running.get("analysis"), len(self._waiting)
        listing = self.jobs.running.get("list") if self._trickle.isActive() else None
        self.analyse.setText("Stop" if job else f"Analyse {waiting:,} New" if waiting else "Analyse All")
        self.analyse.setEnabled(bool(job or waiting) and not listing)
        self._bar.setVisible(bool(job or listing))
        if job:
            total = self._done + max(waiting, 1)
            self._bar.setValue(round(1000 * (self._done + job.fraction) / total))
            self.status.setText(f"Analysing {self._analysing}, {self._done + 1} of {total}")
        elif listing:
            self._bar.setValue(round(1000 * listing.fraction))
            self.status.setText(listing.title)
        else:
            self.status.setText(
                f"{sum(each.state == SIGNED for each in self.rows):,} of {len(self.rows):,} signed"
            )

    def _open_chosen(self) -> None:
        if self.table.current is not None:
            self._open(self.table.current)

    def _open(self, number: int) -> None:
        self.table.select(number)
        self.hide()
        self._workspace.window.activateWindow()
        self._workspace.open_wanted.emit([Path(self.rows[number].path)])
