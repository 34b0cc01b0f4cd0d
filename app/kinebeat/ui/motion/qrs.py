"""The ECG with its motion artifact cancelled, and the beat detectors side by side."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from kinebeat.analysis.beats.gcc_phat_references import OFFSET_S
from kinebeat.model.arrays import Floats
from kinebeat.model.clock import format_length
from kinebeat.model.parameters import choices
from kinebeat.model.progress import Progress
from kinebeat.study.motion import qrs
from kinebeat.study.recordings.analysing import sensor_clocks
from kinebeat.ui.dialogs.detector_options import DetectorOptions
from kinebeat.ui.motion.overlay import CANCELLERS, DETECTORS, Overlay
from kinebeat.ui.motion.stretch_tab import StretchTab, TimePlot
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import button, label, row, stack
from kinebeat.ui.workspace import Workspace

_COUNT = "{:,}".format
_CANCELLER_COLUMNS = (
    Column("Method", stretch=True),
    Column("dB", "{:+.1f}".format, "The change in power during movement. Removing heartbeat lowers it too."),
)
_DETECTOR_COLUMNS = (
    Column("Detector", tip="“Cleaned” runs after the paper's subspace cancellation", stretch=True),
    Column("Beats", _COUNT),
    Column("Missed", _COUNT, "Beats of the study that it did not find"),
    Column("Extra", _COUNT, "Its beats that the study does not have"),
    Column("VES lost", _COUNT, "VES among the missed beats"),
    Column("± bpm", "{:.2f}".format, "The mean difference in heart rate over 8 s"),
)
_RATE_POINTS = 1500


@dataclass(frozen=True, eq=False)
class _Compared:
    result: qrs.InMotion
    columns: dict[str, np.ndarray]
    time_s: Floats
    rates: dict[str, Floats]


class QrsTab(StretchTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._span_s: tuple[float, float] | None = None
        self.overlay = Overlay(workspace)
        tip = "Click to show that moment above. Drag to choose a stretch."
        self.rate = TimePlot(workspace, "Heart rate", "Rate (bpm)", tip)
        self.rate.clicked.connect(lambda time_s, _: self.overlay.go_to(time_s))
        self.rate.dragged.connect(self.stretch.choose)
        self.templates = Plot(workspace, "QRS templates", "From the main peak (ms)", "Relative size")
        self.cancellers = Table(workspace, "Power reduction", _CANCELLER_COLUMNS)
        self.cancellers.chosen.connect(self.overlay.choose)
        self.detectors = Table(workspace, "Detectors", _DETECTOR_COLUMNS)
        self.note = label(role="muted", wrap=True)
        options = button(
            "Choose the detector…",
            lambda: DetectorOptions(workspace).open(),
            "Analyse the study with another",
        )
        self.overlay.dragged.connect(self.stretch.choose)
        tables = (
            (table_card("Detectors against the study’s beats", self.detectors), 19),
            (table_card("Power reduction", self.cancellers), 9),
        )
        self.setLayout(
            stack(
                row(self.stretch, self.again, None, self.overlay.controls, options),
                (row((self.overlay, 34), (self.templates, 9), spacing=8), 6),
                (row((self.rate, 22), *tables, spacing=8), 5),
                self.note,
                margin=8,
            )
        )
        self.reset()

    def refresh(self) -> None:
        view, recording = self.workspace.session.view, self.workspace.session.recording
        span_s = self.stretch.span_s
        if span_s != self._span_s:
            self.reset()
        self._span_s = span_s
        self.overlay.show_within(span_s)

        def work(progress: Progress) -> _Compared:
            inputs = (span_s, recording, view.counted_beats, sensor_clocks(view, recording))
            result = view.reuse("qrs", inputs, lambda: qrs.measure(view, recording, span_s, progress))
            start_s = qrs.rate_windows(span_s)
            start_s = start_s[:: len(start_s) // _RATE_POINTS + 1]
            rates = {name: qrs.heart_rate(beats_s, start_s) for name, beats_s in result.found_s.items()}
            return _Compared(
                result, qrs.detector_columns(view, result), start_s + qrs.RATE_WINDOW_S / 2, rates
            )

        self.run("Comparing the detectors", work, self._present)

    def step(self, by: int) -> None:
        self.overlay.turn(by)

    def show_nothing(self, why: str) -> None:
        super().show_nothing(why)
        self._span_s = None
        self.overlay.mark({})
        self.note.setText(" ")

    def _present(self, compared: _Compared) -> None:
        result, (names, *figures) = compared.result, compared.columns.values()
        titles = [DETECTORS[name][0] for name in names]
        self.detectors.set_rows(list(zip(titles, *(values.tolist() for values in figures), strict=True)))
        self.overlay.mark(result.found_s)
        self._show_cancelled(result.cancelled)
        self.rate.clear()
        self.rate.empty.setText(f"This needs {qrs.RATE_WINDOW_S:g} s with beats in them.")
        for name, rate in compared.rates.items():
            if np.isfinite(rate).any():
                self.rate.line(compared.time_s, rate, *DETECTORS[name])
        self.rate.item.setXRange(*result.span_s, padding=0.003)
        self.templates.clear()
        self.templates.empty.setText("This needs a few clear beats in or near the stretch.")
        members, shapes = result.templates.members, result.templates.shapes
        for number, shape in enumerate(shapes):
            self.templates.line(1000 * OFFSET_S, shape, colour=number, width=1 if number else 2.5)
        headings = (f"template_{number + 1}_of_{count}_beats" for number, count in enumerate(members))
        self.templates.numbers = {"offset_ms": 1000 * OFFSET_S, **dict(zip(headings, shapes, strict=True))}

    def _show_cancelled(self, cancelled: qrs.Cancelled | None) -> None:
        reduction_db = cancelled.reduction_db if cancelled else {}
        self.cancellers.set_rows([(CANCELLERS[method], value) for method, value in reduction_db.items()])
        adding = f"{qrs.NEEDS_SENSOR} Use File > Add Accelerometer or Video."
        self.cancellers.empty = qrs.NEEDS_MOVEMENT if cancelled else adding
        self.cancellers.viewport().update()
        detector = self.workspace.session.view.detections.parameters.beat_detector
        note = f"The study’s beats come from “{choices('beat_detector')[detector]}”, with your corrections."
        if cancelled and reduction_db:
            axis, subspaces = Counter(cancelled.axes).most_common(1)[0][0], np.median(cancelled.subspaces)
            note += f" Movement lasts {format_length(cancelled.moving_s)}."
            note += f" The usual axis is {axis}, with {subspaces:.0f} subspaces."
            note += " Cancelling lowers the power, but in our trials it made the ECG no more readable."
        self.note.setText(note)
